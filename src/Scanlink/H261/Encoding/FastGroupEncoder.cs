using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// A short descent from the neighbours' vectors, and one way of coding, picked by absolute differences. A macroblock
/// that was not worth sending is not looked at again until it is further from its source than it was then.
/// </summary>
internal sealed unsafe class FastGroupEncoder(PictureWork work, VectorLevel level)
    : GroupEncoder(work, isBest: false, level)
{
    /// <summary>The bits' worth of absolute differences that count as no change.</summary>
    private const int Margin = 10;

    private readonly Measures _measures = new(level);

    protected override int Prepare(int group, double dither)
    {
        // What an intra picture loses stays lost in the pictures after it, so its bits are cheaper.
        SetLambda(Work.Scale * Work.Scale * 0.7 * (Work.IsIntra ? 0.4 : 1));
        Trial.Quantizer.Quantizer = ToQuantizer(Work.Scale + dither);
        return Trial.Quantizer.Quantizer;
    }

    [SkipLocalsInit]
    protected override void EncodeMacroblock()
    {
        if (Work.IsIntra)
        {
            Work.After[Index] = new MacroblockHistory(default, Finish(Start()));
            return;
        }

        var (luma, chroma) = _measures.Difference(Source, Reference);
        ref readonly MacroblockHistory history = ref Work.Before[Index];
        if (luma + chroma <= history.Tolerated + (Margin * Search.Weight) && Search.Weight >= history.Weight)
        {
            Skip();
            Work.After[Index] = history;
            return;
        }

        MotionVector before = Start();
        MotionVector found = FindMotion(before, luma);
        Choose(found, before, luma);
        short age = Finish(before);
        Work.After[Index] =
            Trial.Best.Type == MacroblockType.None
                ? new MacroblockHistory(found, age, (short)Search.Weight, luma + chroma)
                : new MacroblockHistory(found, age);
    }

    private MotionVector FindMotion(MotionVector before, int still)
    {
        Search.OfferStill(still);
        if (still <= 40 * Search.Weight)
        {
            return default;
        }

        // The group's first row has no neighbour above that is sure to be done, and takes the last picture's below.
        int columns = Work.Layout.Columns;
        MotionVector earlier = Work.Before[Index].Vector;
        MotionVector neighbour =
            Address > Layout.GroupColumns
                ? Work.After[Index - columns].Vector
                : Work.Before[Math.Min(Index + columns, Work.Before.Length - 1)].Vector;
        if (!before.IsZero)
        {
            Search.Try(before);
        }

        if (!earlier.IsZero && earlier != before)
        {
            Search.Try(earlier);
        }

        if (!neighbour.IsZero && neighbour != before && neighbour != earlier)
        {
            Search.Try(neighbour);
        }

        if (Search.Cost > 56 * Search.Weight)
        {
            Search.Descend();
        }
        return Search.Best;
    }

    [SkipLocalsInit]
    private void Choose(MotionVector vector, MotionVector before, int still)
    {
        // The types with the filter have codes of 2 or 3 bits, those with motion alone 8 or 9, and that with neither 1.
        int weight = Search.Weight;
        int moved = Search.Cost + (8 * weight);
        int filtered = Trial.FilteredDifference(vector) + (weight * (H261Words.VectorBits(vector, before) + 2));
        int least = Math.Min(still, Math.Min(moved, filtered));
        if (least == still)
        {
            Trial.TryInter(default, isFiltered: false);
        }
        else
        {
            Trial.TryInter(vector, isFiltered: least == filtered, hasFilteredLuma: least == filtered);
            if (Trial.Best.Pattern == 0 && still < least + (24 * weight))
            {
                Trial.TrySkip();
            }
        }

        if (least > 1536 + (48 * weight) && _measures.Activity(Trial.Source) + (48 * weight) < least)
        {
            Trial.TryIntra();
        }
    }
}
