using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>What a search made of a line in one mode, sample by sample.</summary>
internal sealed unsafe class LineEstimate
{
    /// <summary>What a bit of noise costs, in bits, when it is read as picture.</summary>
    private const float NoiseCost = 0.7f;

    /// <summary>The units of a cost in one bit.</summary>
    public const int Bit = 256;

    private const int Room = Syntax.MaxWidth + 64;

    private readonly AlignedBuffer _buffer = new(2 * Room);
    private int _position,
        _excess,
        _leastExcess;

    public LineMode Mode { get; private set; }

    public int Count { get; private set; }

    /// <summary>8-bit pixels.</summary>
    public byte* Samples => _buffer.Pointer;

    /// <summary>As <see cref="PageDraft.Doubt"/>.</summary>
    public byte* Doubts => Samples + Room;

    /// <summary>How unlikely all the bits are in this mode, header and ending included.</summary>
    public int Cost { get; private set; }

    /// <summary>The samples that the line had bits for.</summary>
    public int Received { get; private set; }

    /// <summary>The samples after which the bits are, on the whole, more like noise than like the picture.</summary>
    public int Plausible { get; private set; }

    /// <summary>By how much they are.</summary>
    public int Implausibility => _excess - _leastExcess;

    /// <summary>The sum of the samples' mean squared errors, in grey levels.</summary>
    public float SquaredError { get; private set; }

    /// <summary>Minus the logarithm of a chance, to within a tenth of a bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CostOf(float chance) => (0x3F80_0000 - BitConverter.SingleToInt32Bits(chance)) >> 15;

    public static float ChanceOf(int cost) =>
        cost > 100 * Bit ? 0 : BitConverter.Int32BitsToSingle(0x3F80_0000 - (cost << 15));

    public void Begin(LineMode mode, int count, int openingCost, int position)
    {
        Cost = openingCost;
        _position = position;
        _excess = 0;
        _leastExcess = 0;
        Received = 0;
        Plausible = 0;
        Mode = mode;
        Count = count;

        SquaredError = 0;
        new Span<byte>(Doubts, count).Clear();
    }

    /// <summary>Notes that the leader has read so many samples, at a further cost, and where it is now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(int samples, int cost, int position, int end)
    {
        Cost += cost;
        if (position > end)
        {
            return;
        }

        Received = samples;
        _excess += cost - ((int)(NoiseCost * Bit) * (position - _position));
        _position = position;
        if (_excess < _leastExcess)
        {
            _leastExcess = _excess;
            Plausible = samples;
        }
    }

    public bool EndsNear { get; private set; }

    public void End(int cost, bool isNear)
    {
        Cost += cost;
        EndsNear = isNear;
    }

    /// <summary>Writes the first samples as pixels, and gives the number of those.</summary>
    public int Show(int samples, Span<byte> pixels, Span<byte> doubts)
    {
        int shown = Math.Min(pixels.Length, Mode.IsSubsampled() ? 2 * samples : samples);
        if (Mode.IsSubsampled())
        {
            for (int x = 0; x < shown; x++)
            {
                pixels[x] = Samples[x / 2];
                doubts[x] = Doubts[x / 2];
            }
        }
        else
        {
            new Span<byte>(Samples, shown).CopyTo(pixels);
            new Span<byte>(Doubts, shown).CopyTo(doubts);
        }

        if (samples < Count)
        {
            return shown;
        }

        // An encoder that sends too few codes holds its last pixel.
        pixels[shown..].Fill(pixels[shown - 1]);
        doubts[shown..].Fill(doubts[shown - 1]);
        return pixels.Length;
    }

    /// <summary>Takes a value that is in no doubt.</summary>
    public void Set(int sample, int value) => Samples[sample] = Kernel.ToEightBits(value);

    /// <param name="sample">Its place in the line.</param>
    /// <param name="value">In 7-bit levels.</param>
    /// <param name="squaredError">The mean of the square of how far that is out.</param>
    public void Set(int sample, float value, float squaredError)
    {
        Samples[sample] = (byte)((2 * value) + (value >= Kernel.UpperHalf ? 1.5f : 0.5f));
        Doubts[sample] = (byte)Math.Min(byte.MaxValue, 2 * PageDraft.DoubtScale * MathF.Sqrt(squaredError));
        SquaredError += 4 * squaredError;
    }
}
