using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>
/// Chooses field repetition and subsampling, by what each would lose against what it would save. A pel's cost when
/// coded is taken as its squared prediction error, up to the size at which a level is sent for it. Detail that the
/// frame memory already holds costs nothing to keep, so a still picture is never interpolated again.
/// </summary>
internal sealed unsafe class ModeChoice(byte[] source, PredictionLoop loop, bool usesVectors)
{
    /// <summary>Luminance's end blocks are never subsampled, since interpolation would take in clamped pels.</summary>
    public const uint InnerBlocks = BlockLine.AllBlocks & ~(1u << FirstLumaBlock) & ~(1u << (Blocks - 1));

    private const int FirstLumaBlock = 1 + (ColourWidth / BlockWidth),
        MostSmoothStep = 7;

    /// <summary>About what it takes to send a lone level, a change of subsampling, and a block-line at all.</summary>
    private const double PelBits = 12,
        TransitionBits = 10,
        SideBits = 250;

    /// <summary>The share of a block's cost that subsampling saves, and the price at which that is halved.</summary>
    private const double SubsamplingSaves = 0.35,
        ColourSaves = 0.25,
        HalfSavingPrice = 60;

    /// <summary>Coding a second field costs more than it seems, since it leaves less for the first.</summary>
    private const double FieldPrice = 1.5;

    /// <summary>Whether a block-line has so few steep edges that intraframe prediction is nearly exact.</summary>
    public bool IsSmooth(int number)
    {
        int steps = 0;
        fixed (byte* wanted = &source[Start(FirstLine(number))])
        {
            for (int block = 1; block < Blocks; block++)
            {
                steps += Cost(wanted + Left(block), wanted + Left(block) - 1, BlockErrors.MostError);
            }
        }

        return steps < MostSmoothStep * MostSmoothStep * MostPels;
    }

    /// <summary>Whether a block-line of the second field is better interpolated from the first.</summary>
    /// <param name="number">The block-line.</param>
    /// <param name="vectors">Those of the same place in the first field.</param>
    /// <param name="price">A bit's worth in squared error.</param>
    public bool Omits(int number, ReadOnlySpan<Motion> vectors, double price)
    {
        int start = Start(FirstLine(number));
        int limit = Limit(FieldPrice * price);
        int omitted = 0;
        int coded = 0;
        fixed (
            byte* wanted = &source[start],
                stored = &loop.Previous[start],
                below = &loop.Current[start - (262 * Width)]
        )
        {
            for (int block = 1; block < Blocks; block++)
            {
                int x = Left(block);
                byte* above = block < FirstLumaBlock ? below : below - Width;
                omitted += BlockErrors.Squared(wanted + x, above + x, below + x, BlockErrors.MostError, usesVectors);
                int moved = Cost(wanted + x, stored + x - vectors[block].Delay, limit);
                coded += vectors[block] == default ? moved : Math.Min(moved, Cost(wanted + x, stored + x, limit));
            }
        }

        return omitted < coded + (SideBits * price);
    }

    /// <summary>A bit for each block to subsample: the cheapest choice along the line, with its transitions.</summary>
    public uint Subsampled(int number, ReadOnlySpan<Motion> vectors, double price)
    {
        int start = Start(FirstLine(number));
        int limit = Limit(price);
        double transition = TransitionBits * price;

        // Interpolation averages small errors away, but the large ones that a high price leaves are alike nearby.
        double share = HalfSavingPrice / (HalfSavingPrice + price);
        Path whole = new(0, 0);
        Path halved = new(double.PositiveInfinity, 0);
        fixed (
            byte* wanted = &source[start],
                stored = &loop.Previous[start]
        )
        {
            for (int block = 1; block < Blocks; block++)
            {
                int x = Left(block);
                double extra = double.PositiveInfinity;
                if (((InnerBlocks >> block) & 1) != 0)
                {
                    bool isColour = block < FirstLumaBlock;
                    int loss = BlockErrors.Interpolated(wanted + x, isColour ? 1 : Width, usesVectors) / 2;
                    int coded = Cost(wanted + x, stored + x - vectors[block].Delay, limit);
                    extra = loss - ((isColour ? ColourSaves : SubsamplingSaves) * share * coded);
                }

                Path toHalved = Cheaper(halved, whole, transition);
                whole = Cheaper(whole, halved, transition);
                halved = new(toHalved.Cost + extra, toHalved.Blocks | (1u << block));
            }
        }

        return whole.Blocks;
    }

    private static Path Cheaper(Path same, Path other, double transition) =>
        same.Cost <= other.Cost + transition ? same : other with { Cost = other.Cost + transition };

    private static int Limit(double price) =>
        (int)Math.Min(Math.Ceiling(Math.Sqrt(PelBits * price)), BlockErrors.MostError);

    private int Cost(byte* wanted, byte* stored, int limit) =>
        BlockErrors.Squared(wanted, stored, stored, limit, usesVectors);

    private readonly record struct Path(double Cost, uint Blocks);
}
