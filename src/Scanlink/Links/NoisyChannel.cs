using Scanlink.Bits;
using static Scanlink.ScanlinkException;

namespace Scanlink.Links;

/// <summary>What a receiver puts out while the signal is gone.</summary>
public enum DropoutFill
{
    /// <summary>Random bits.</summary>
    Noise,

    /// <summary>Zeros.</summary>
    Zeros,

    /// <summary>Ones.</summary>
    Ones,

    /// <summary>Nothing: the bits are missing from the recording.</summary>
    Cut,
}

/// <summary>The faults of a simulated link. Each ratio is the chance that the fault starts at any one bit.</summary>
public sealed record Impairments
{
    /// <summary>The same seed gives the same faults on any machine.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Single flipped bits.</summary>
    public double ErrorRatio { get; init; }

    /// <summary>Bursts, in which every bit is random.</summary>
    public double BurstRatio { get; init; }

    /// <summary>The length of a burst.</summary>
    public long BurstBits { get; init; } = 32;

    /// <summary>Clock slips, which lose a bit or repeat it with equal chance.</summary>
    public double SlipRatio { get; init; }

    /// <summary>Dropouts.</summary>
    public double DropoutRatio { get; init; }

    /// <summary>The length of a dropout.</summary>
    public long DropoutBits { get; init; } = 100_000;

    /// <summary>What takes the place of a dropout's bits.</summary>
    public DropoutFill DropoutFill { get; init; }
}

/// <summary>Spoils the bits that are written to it, in the same way however they are cut into pieces.</summary>
public sealed class NoisyChannel : ForwardStream
{
    private readonly Stream _output;
    private readonly Impairments _impairments;
    private readonly BitWriter _bits = new();
    private readonly Fault _errors,
        _bursts,
        _slips,
        _dropouts;
    private long _burstEnd,
        _dropoutEnd;

    /// <summary>Makes a channel that writes to <paramref name="output"/> and leaves it open.</summary>
    /// <exception cref="ScanlinkException">A ratio or length is out of range.</exception>
    public NoisyChannel(Stream output, Impairments impairments)
        : base(FileAccess.Write)
    {
        ArgumentNullException.ThrowIfNull(impairments);
        RequireSetting(
            impairments is { BurstBits: > 0 and < 1L << 60, DropoutBits: > 0 and < 1L << 60 },
            "a burst or dropout must be at least one bit long"
        );
        _output = output;
        _impairments = impairments;

        // Each kind draws its own numbers, so adding one kind of fault leaves the others where they were.
        _errors = new Fault(impairments.ErrorRatio, impairments.Seed, 1);
        _bursts = new Fault(impairments.BurstRatio, impairments.Seed, 2);
        _slips = new Fault(impairments.SlipRatio, impairments.Seed, 3);
        _dropouts = new Fault(impairments.DropoutRatio, impairments.Seed, 4);
    }

    /// <summary>Bits taken in.</summary>
    public long Bits { get; private set; }

    /// <summary>Single errors made.</summary>
    public long Errors => _errors.Count;

    /// <summary>Bursts started.</summary>
    public long Bursts => _bursts.Count;

    /// <summary>Slips made.</summary>
    public long Slips => _slips.Count;

    /// <summary>Dropouts started.</summary>
    public long Dropouts => _dropouts.Count;

    /// <inheritdoc/>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        for (long start = Bits, end = start + (8L * buffer.Length); Bits < end; )
        {
            long next = Math.Min(
                Math.Min(Math.Min(_errors.Next, _bursts.Next), Math.Min(_slips.Next, _dropouts.Next)),
                end
            );
            long at = Bits - start;
            if (next > Bits && Bits >= Math.Max(_burstEnd, _dropoutEnd))
            {
                _bits.Append(buffer, at, next - Bits);
                Bits = next;
            }
            else
            {
                Spoil((ulong)(buffer[(int)(at >> 3)] >> (int)(~at & 7)) & 1);
                Bits++;
            }
        }

        _output.Write(_bits.WholeBytes);
        _bits.DropWholeBytes();
    }

    /// <summary>Ends the recording, with ones to make up the last byte. Disposing does this too.</summary>
    public void Complete()
    {
        _bits.PadToByteWithOnes();
        Write([]);
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing && _bits.Length > 0 && _output.CanWrite)
        {
            Complete();
        }

        base.Dispose(disposing);
    }

    private void Spoil(ulong bit)
    {
        _burstEnd = _bursts.Strikes(Bits) ? Bits + _impairments.BurstBits : _burstEnd;
        _dropoutEnd = _dropouts.Strikes(Bits) ? Bits + _impairments.DropoutBits : _dropoutEnd;
        bit ^= (_errors.Strikes(Bits) ? 1UL : 0) ^ (Bits < _burstEnd ? _bursts.Toss() : 0);
        int copies = _slips.Strikes(Bits) ? 2 * (int)_slips.Toss() : 1;
        if (Bits < _dropoutEnd)
        {
            bit = _impairments.DropoutFill switch
            {
                DropoutFill.Noise => _dropouts.Toss(),
                DropoutFill.Ones => 1,
                _ => 0,
            };
            copies = _impairments.DropoutFill == DropoutFill.Cut ? 0 : copies;
        }

        for (; copies > 0; copies--)
        {
            _bits.Write(bit, 1);
        }
    }

    /// <summary>When one kind of fault strikes.</summary>
    private sealed class Fault
    {
        private readonly double _ratio;
        private ulong _state;

        public Fault(double ratio, long seed, ulong kind)
        {
            RequireSetting(ratio is >= 0 and <= 1, "a ratio must be from 0 to 1, such as 1e-4");
            _ratio = ratio;
            _state = (ulong)seed;
            _state = Draw() ^ (kind << 56);
            Next = Wait();
        }

        public long Next { get; private set; }

        public long Count { get; private set; }

        public bool Strikes(long bit)
        {
            if (bit != Next)
            {
                return false;
            }

            Next += 1 + Wait();
            Count++;
            return true;
        }

        public ulong Toss() => Draw() >> 63;

        /// <summary>The clean bits before the next strike, which are geometrically distributed.</summary>
        private long Wait()
        {
            const double Never = 1L << 61;
            double uniform = ((Draw() >> 11) + 0.5) / (1L << 53);
            double perBit = _ratio < 1e-9 ? -_ratio : Math.Log(1 - _ratio);
            return (long)(_ratio == 0 ? Never : Math.Min(Math.Log(uniform) / perBit, Never));
        }

        /// <summary>
        /// SplitMix64, since <see cref="Random"/> does not promise the same numbers in every release.
        /// </summary>
        private ulong Draw()
        {
            _state += 0x9E37_79B9_7F4A_7C15;
            ulong mixed = _state;
            mixed = (mixed ^ (mixed >> 30)) * 0xBF58_476D_1CE4_E5B9;
            mixed = (mixed ^ (mixed >> 27)) * 0x94D0_49BB_1331_11EB;
            return mixed ^ (mixed >> 31);
        }
    }
}
