using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// One line's bits, and the odds that an error starts at each. Ones follow its end, so a search may overrun.
/// </summary>
internal sealed unsafe class LineEvidence(SoftBits? soft)
{
    /// <summary>The share of errors that are allowed at sure bits, however Gaussian the noise looks.</summary>
    private const float LeastUnexplained = 0.006f;

    /// <summary>No more of a line is looked at.</summary>
    private const int MostBits = 40_000;

    private const int Overrun = Syntax.MaxWidth + 64;

    private readonly AlignedBuffer _bytes = new((MostBits / 8) + Overrun + BitSpan.Padding);
    private readonly AlignedBuffer? _odds = soft is null ? null : new((MostBits + (8 * Overrun)) * sizeof(float));

    /// <summary>Where the header starts.</summary>
    public int Start { get; private set; }

    public int End { get; private set; }

    public LineEnding Ending { get; private set; }

    public ErrorPattern Pattern { get; private set; }

    /// <summary>The odds of an error at a bit of which no more is known.</summary>
    public float Odds { get; private set; }

    /// <summary>The errors to be expected in the line.</summary>
    public float ExpectedErrors { get; private set; }

    /// <summary>See <see cref="DraftRow.WrongBitsNearby"/>.</summary>
    public float ErrorsNearby { get; private set; }

    /// <summary>The odds at each bit; null unless levels were recorded.</summary>
    public float* SoftOdds { get; private set; }

    public byte* Bytes => _bytes.Pointer;

    public BitSpan Bits => new(_bytes.Span);

    /// <summary>At least 57 bits from a position on, in the top of a word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Peek(byte* bytes, int position) =>
        BinaryPrimitives.ReverseEndianness(Unsafe.ReadUnaligned<ulong>(bytes + ((uint)position >> 3)))
        << (position & 7);

    public float OddsAt(int position) => SoftOdds is null || position < Start ? Odds : SoftOdds[position];

    /// <summary>
    /// The ones from a position to the end, once <paramref name="pending"/> has turned the first bits over.
    /// </summary>
    public int OnesFrom(int position, uint pending)
    {
        if (position >= End)
        {
            return 0;
        }

        uint next = (uint)(Peek(Bytes, position) >> 32);
        uint inside = End - position >= 32 ? pending : pending & ~(uint.MaxValue >> (End - position));
        return Bits.CountOnes(position, End) + BitOperations.PopCount(next ^ inside) - BitOperations.PopCount(next);
    }

    /// <summary>Whether a line whose last code ends at a position needs no more errors.</summary>
    public bool EndsWell(int position, uint pending) =>
        Ending switch
        {
            LineEnding.Exact => position == End,
            LineEnding.Fill => position <= End && End - position - OnesFrom(position, pending) <= (End - position) / 64,
            _ => position <= End,
        };

    /// <summary>How unlikely the bits after a last code are, or the lack of them.</summary>
    public int CostOfEnding(int position, uint pending)
    {
        const int Bit = LineEstimate.Bit;
        const int MostErrors = 4;
        const int FillAsHabit = 4 * Bit;
        const int FillByChance = 16 * Bit;
        int left = End - position;
        int error = LineEstimate.CostOf(Odds);
        if (left <= 0)
        {
            return (Math.Min(-left, MostErrors) * error) - (left * Bit);
        }

        int ones = OnesFrom(position, pending);
        int asFill = (Ending == LineEnding.Exact ? FillByChance : FillAsHabit) + ((left - ones) * error);
        int asOther = (left * Bit) + (Ending == LineEnding.Anything ? 0 : Math.Clamp(ones, 1, MostErrors) * error);
        return Math.Min(asFill + (Ending == LineEnding.Exact ? Math.Min(left, 8) * Bit * 2 : 0), asOther);
    }

    public void Load(PageDraft page, int row, ErrorPattern pattern, float boldness)
    {
        ref DraftRow state = ref page.Rows[row];
        Start = state.Line.Offset & 7;
        End = Start + Math.Min(state.Line.Length, MostBits - 8);
        Ending = state.Line.Length < MostBits - 8 ? page.EndingOf(row) : LineEnding.Anything;
        Pattern = pattern;

        Odds = Math.Clamp(boldness * state.WrongBitRatio / pattern.Weight, 1e-5f, 0.1f);
        ExpectedErrors = state.ExpectedWrongBits / pattern.Weight;
        ErrorsNearby = state.WrongBitsNearby / pattern.Weight;

        int last = End >> 3;
        page.Bits.Bytes.Slice(state.Line.Offset >> 3, last + 1).CopyTo(_bytes.Span);
        Bytes[last] |= (byte)(0xFF >> (End & 7));
        _bytes.Span.Slice(last + 1, (page.Width.Pixels / 2) + 32).Fill(0xFF);
        SoftOdds = soft is null ? null : ReadLevels(soft, state.Line.Position - Start, page.Width.Pixels);
    }

    /// <summary>
    /// In Gaussian noise, the log odds against an error are twice a level times their mean, over their variance.
    /// </summary>
    private float* ReadLevels(SoftBits levels, long origin, int width)
    {
        float* odds = (float*)_odds!.Pointer;
        float sum = 0;
        float power = 0;
        for (int bit = Start; bit < End; bit++)
        {
            float level = levels[origin + bit];
            odds[bit] = level;
            sum += level;
            power += level * level;
        }

        float mean = sum / (End - Start);
        float variance = Math.Max(1, (power / (End - Start)) - (mean * mean));
        Span<float> oddsOfLevel = stackalloc float[byte.MaxValue + 1];
        float perLevel = (float)Math.Exp(-2 * mean / variance);
        oddsOfLevel[0] = MathF.Sqrt(perLevel);
        for (int level = 1; level < oddsOfLevel.Length; level++)
        {
            oddsOfLevel[level] = Math.Max(oddsOfLevel[level - 1] * perLevel, 1e-20f);
        }

        // Errors that the noise does not explain came from elsewhere, and may be anywhere.
        float ofNoise =
            (float)Math.Exp(-mean * mean / (2 * variance)) * MathF.Sqrt(variance) / (2.5f * Math.Max(mean, 1));
        float elsewhere = Math.Max(Odds * LeastUnexplained, Odds - (8 * ofNoise));
        for (int bit = Start; bit < End; bit++)
        {
            odds[bit] = oddsOfLevel[(int)odds[bit]] + elsewhere;
        }

        new Span<float>(odds + End, (4 * width) + 64).Fill(elsewhere);
        return odds;
    }
}
