using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Measures every vector, and the best few with and without the filter, and codes the best of those in full. Each
/// macroblock has its own price of a bit, and takes another quantizer where that pays for MQUANT.
/// </summary>
internal sealed unsafe class BestGroupEncoder(PictureWork work, VectorLevel level)
    : GroupEncoder(work, isBest: true, level)
{
    private const int Measured = 12,
        Coded = 8;

    /// <summary>The group starts with the quantizer that its first row would like.</summary>
    protected override int Prepare(int group, double dither)
    {
        var (column, row) = Layout.Place(group, 0);
        double fineness = 0;
        for (int i = 0; i < Layout.GroupColumns; i++)
        {
            fineness += 1 / ScaleAt((row * Work.Layout.Columns) + column + i);
        }

        return ToQuantizer((Layout.GroupColumns / fineness) + dither);
    }

    protected override void EncodeMacroblock()
    {
        double scale = ScaleAt(Index);

        // What an intra picture loses stays lost in the pictures after it, so its bits are cheaper.
        SetLambda(scale * scale * (Work.IsIntra ? 0.4 : 1));
        int wanted = ToQuantizer(scale + 0.5);
        bool isNear = 2 * RunningQuantizer <= 3 * wanted && 2 * wanted <= 3 * RunningQuantizer;
        int first = isNear ? RunningQuantizer : wanted;
        Trial.Quantizer.Quantizer = first;
        MotionVector before = Start();
        MotionVector found = default;
        if (!Work.IsIntra)
        {
            found = Choose(before);
            if (Work.Coarseness is not null)
            {
                Trial.TryAgain(isNear ? wanted : RunningQuantizer);

                Trial.Quantizer.Quantizer = first;
            }
        }

        Work.After[Index] = new MacroblockHistory(found, Finish(before));
    }

    private double ScaleAt(int index) => Work.Scale * (Work.Coarseness?[index] ?? 1);

    private MotionVector Choose(MotionVector before)
    {
        // The last two are the vector that costs least to send, and no motion.
        Span<MotionVector> vectors = stackalloc MotionVector[Measured + 2];
        Search.Exhaust(vectors[..Measured]);
        vectors[Measured] = Work.Layout.Allows(Column, Row, before) ? before : default;

        // A rank is an estimate above the vector's place and whether the filter is on.
        Span<long> ranks = stackalloc long[2 * vectors.Length];
        for (int i = 0; i < ranks.Length; i++)
        {
            bool isNew = vectors.IndexOf(vectors[i / 2]) == i / 2;
            ranks[i] = isNew ? (Trial.Estimate(vectors[i / 2], isFiltered: i % 2 == 1) << 8) | (uint)i : long.MaxValue;
        }

        ranks.Sort();
        Trial.TryInter(default, isFiltered: false);
        foreach (long rank in ranks[..Coded])
        {
            if (rank >> 8 < 2 * (ranks[0] >> 8))
            {
                Trial.TryInter(vectors[(byte)rank / 2], isFiltered: rank % 2 == 1);
            }
        }

        if (Trial.Best.Cost > 64L * Trial.Quantizer.Lambda)
        {
            Trial.TryIntra();
        }

        return vectors[0];
    }
}
