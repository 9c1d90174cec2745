using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>What H.261's error-correction frames have shown.</summary>
/// <param name="Frames">All frames.</param>
/// <param name="FillFrames">Those that carried no video.</param>
/// <param name="CorrectedBits">Wrong bits that the code put right.</param>
/// <param name="UncorrectableFrames">Frames with more wrong bits than it can.</param>
/// <param name="AlignmentLosses">How often the frames were lost.</param>
public readonly record struct BchCounts(
    long Frames,
    long FillFrames,
    long CorrectedBits,
    long UncorrectableFrames,
    long AlignmentLosses
);

/// <summary>Finds the frames of <see cref="BchFramer"/> from any bit, corrects them, and gives their video.</summary>
/// <param name="deliver">Takes the video.</param>
/// <param name="lose">Is told where some was lost.</param>
internal sealed class BchDeframer(Action<ReadOnlySpan<byte>> deliver, Action lose)
{
    private const int FrameBits = BchFramer.FrameBits,
        Witnesses = 8,
        NoisyWitnesses = 40;

    private const int Glance = 56;

    /// <summary>For eight alignment bits in a row, one more than the phase that they show; otherwise 0.</summary>
    private static readonly byte[] Phases =
    [
        .. Enumerable
            .Range(0, 256)
            .Select(seen =>
                (byte)(
                    1
                    + Enumerable
                        .Range(0, 8)
                        .FirstOrDefault(phase => (byte)((BchFramer.Alignment * 0x101) >> (8 - phase)) == seen, -1)
                )
            ),
    ];

    private readonly ByteWindow _window = new();
    private readonly BitWriter _video = new();
    private readonly byte[] _frame = new byte[FrameBits / 8];
    private long _position,
        _delivered;
    private int? _phase;
    private bool _isComplete;
    private BchCounts _counts;

    public BchCounts Counts => _counts;

    /// <summary>
    /// Is told, for each frame of video, how many video bits and how many bits in all came before it.
    /// </summary>
    public Action<long, long>? Mark { get; init; }

    private int Here => (int)(_position - (8 * _window.Start));

    /// <summary>Whole frames from here on.</summary>
    private int Available => ((8 * _window.Length) - Here) / FrameBits;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _window.DropBefore(_position >> 3);
        _window.Append(bytes);
        while (Available >= FramesNeeded())
        {
            if (_phase is { } phase)
            {
                ReadFrame(phase);
            }
            else
            {
                Hunt();
            }
        }

        int FramesNeeded()
        {
            if (_isComplete)
            {
                return 1;
            }

            return _phase is null ? NoisyWitnesses : Witnesses;
        }

        _delivered += _video.WholeBytes.Length;
        deliver(_video.WholeBytes);
        _video.DropWholeBytes();
    }

    public void Complete()
    {
        _isComplete = true;
        Write([]);
        Flush();
    }

    private void Flush()
    {
        _delivered += _video.Bytes.Length;
        deliver(_video.Bytes);
        _video.Clear();
    }

    /// <summary>
    /// The alignment bits of the next eight frames, or of as many as there are, that differ from those of a phase.
    /// </summary>
    private int Mismatch(int phase, int firstFrame = 0)
    {
        ReadOnlySpan<byte> bytes = _window.Span;
        int wrong = 0;
        int expected = (BchFramer.Alignment * 0x101) << phase;
        for (
            int i = 0, at = Here + (firstFrame * FrameBits), count = Math.Min(Witnesses, Available - firstFrame);
            i < count;
            i++, at += FrameBits
        )
        {
            wrong |= ((Bit.At(bytes, at) ^ (expected >> (15 - i))) & 1) << i;
        }

        return wrong;
    }

    private void Hunt()
    {
        const int Step = 8;
        if (Available < Witnesses)
        {
            _position += FrameBits;
            return;
        }

        var bits = new BitSpan(_window.Padded);
        if (Available >= NoisyWitnesses && !MayAlignSoon(bits))
        {
            _position += Glance;
            return;
        }

        // A byte of each of eight frames, turned so that each byte is one place's eight alignment bits.
        ulong square = 0;
        for (int i = 0, at = Here; i < Witnesses; i++, at += FrameBits)
        {
            square = (square << 8) | (bits.Peek(at) >> 56);
        }

        for (int i = 0, step = Step - (int)(_position % Step); i < step; i++, _position++)
        {
            int seen = (int)((((square >> (7 - i)) & 0x0101_0101_0101_0101) * 0x0102_0408_1020_4080) >> 56);
            if (Phases[seen] is > 0 and var phase && IsBorneOut(phase - 1))
            {
                _phase = phase - 1;
                return;
            }
        }
    }

    /// <summary>
    /// Whether at one of the next places the bits vary, and come again after eight frames as the pattern does.
    /// </summary>
    private bool MayAlignSoon(BitSpan bits)
    {
        int here = Here;
        ulong anyOne = 0;
        ulong anyZero = 0;
        ulong wrongOnce = 0;
        ulong wrongTwice = 0;
        for (int frame = 0; frame < Witnesses; frame++)
        {
            ulong first = bits.Peek(here + (frame * FrameBits));
            anyOne |= first;
            anyZero |= ~first;
            for (int later = frame + Witnesses; later < 3 * Witnesses; later += Witnesses)
            {
                ulong differs = first ^ bits.Peek(here + (later * FrameBits));
                wrongTwice |= wrongOnce & differs;
                wrongOnce |= differs;
            }
        }

        return (anyOne & anyZero & ~wrongTwice) >> (64 - Glance) != 0;
    }

    /// <summary>By the pattern five times on its own, or once with some frames free of errors.</summary>
    private bool IsBorneOut(int phase)
    {
        int wrong = 0;
        for (int frame = Witnesses; frame < NoisyWitnesses && wrong <= 1; frame += Witnesses)
        {
            wrong += BitOperations.PopCount((uint)Mismatch(phase, frame));
        }

        return wrong <= 1
            && (
                Available >= NoisyWitnesses
                || Enumerable
                    .Range(0, Witnesses)
                    .Count(i => Syndrome(i) == 0 && _frame.AsSpan().ContainsAnyExcept((byte)0)) >= 2
            );
    }

    /// <summary>Copies a frame out, without its alignment bit.</summary>
    private ulong Syndrome(int frame)
    {
        var bits = new BitSpan(_window.Padded);
        int start = Here + (frame * FrameBits);
        for (int i = 0; i < _frame.Length; i += 4)
        {
            System.Buffers.Binary.BinaryPrimitives.WriteUInt32BigEndian(
                _frame.AsSpan(i),
                (uint)(bits.Peek(start + (8 * i)) >> 32)
            );
        }

        _frame[0] &= 0x7F;
        return BchFramer.Code.Parity(_frame, FrameBits - BchFramer.ParityBits)
            ^ (ulong)bits.Read(start + FrameBits - BchFramer.ParityBits, BchFramer.ParityBits);
    }

    private void ReadFrame(int phase)
    {
        ulong syndrome = Syndrome(0);

        // The code is cyclic, so a frame that has slipped by a bit can look sound. Only the alignment bits show a slip.
        if (
            Mismatch(phase) is var wrong
            && BitOperations.PopCount((uint)wrong) >= 2
            && (syndrome != 0 || (wrong & 1) != 0)
        )
        {
            _phase = null;
            _counts = _counts with { AlignmentLosses = _counts.AlignmentLosses + 1 };
            Flush();
            lose();
            return;
        }

        int[]? errors = syndrome == 0 ? [] : BchFramer.Code.Locate(syndrome);
        foreach (int place in errors ?? [])
        {
            Bit.Flip(_frame, place + 1);
        }

        bool isFill = errors is null
            ? new BitSpan(_window.Padded).CountOnes(Here, Here + FrameBits) > 7 * FrameBits / 8
            : (_frame[0] & 0x40) == 0;
        if (!isFill)
        {
            Mark?.Invoke((8 * _delivered) + _video.Length, _position);
            _video.Append(_frame, 2, BchFramer.VideoBits);
        }

        _counts = new(
            _counts.Frames + 1,
            _counts.FillFrames + (isFill ? 1 : 0),
            _counts.CorrectedBits + (errors?.Length ?? 0),
            _counts.UncorrectableFrames + (errors is null ? 1 : 0),
            _counts.AlignmentLosses
        );
        _phase = (phase + 1) % 8;
        _position = _position + FrameBits;
    }
}
