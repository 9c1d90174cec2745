using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>What the encoder remembers of a macroblock.</summary>
/// <param name="Vector">The motion found, whether or not it was sent.</param>
/// <param name="Age">How often it has been sent since it was last intra.</param>
internal readonly record struct MacroblockHistory(MotionVector Vector, int Age);

/// <summary>One picture's work, shared by its groups. Each writes only its own part of the new reconstruction and history.</summary>
internal sealed record PictureWork(
    Layout Layout,
    ColourPicture Source,
    ColourPicture Reference,
    ColourPicture Reconstruction,
    MacroblockHistory[] Before,
    MacroblockHistory[] After,
    bool IsIntra
);

/// <summary>Chooses how to code each macroblock of a group of blocks, and writes the group. It looks at no other group of the picture, so groups can go to any thread.</summary>
internal sealed unsafe class GroupEncoder(bool isBest, VectorLevel level)
{
    /// <summary>3.4: intra at least once in 132 sendings. Macroblocks fall due over the last quarter of that, so that no picture has them all.</summary>
    private const int LongestAge = 131,
        Stagger = 32;

    private readonly MacroblockTrial _trial = new(isBest, level);
    private readonly MotionSearch _search = new(level);
    private readonly Transform _transform = new(level);
    private readonly Measures _measures = new(level);
    private readonly AlignedBuffer _zeros = new(64 * sizeof(short));

    public void Encode(PictureWork work, int group, int quantizer, int lambda, BitWriter writer)
    {
        writer.Clear();
        writer.Write((ulong)((1 << 10) | (group << 6) | (quantizer << 1)), H261Codes.StartCodeBits + 10);
        _trial.Aim(work.Reference);
        (_trial.Quantizer.Lambda, _trial.Quantizer.Quantizer) = (lambda, quantizer);
        var sent = new GroupState(0, quantizer);
        for (int address = 1, weight = (int)Math.Sqrt(lambda); address <= Layout.GroupMacroblocks; address++)
        {
            var (column, row) = Layout.Place(group, address - 1);
            int step = address - sent.Address,
                index = (row * work.Layout.Columns) + column,
                age = work.Before[index].Age;
            MotionVector before = step == 1 && column % Layout.GroupColumns != 0 ? sent.Vector : default;
            _trial.Start(work.Source, column, row, step, before, sent.Quantizer);
            _search.Start(
                _trial.Source,
                new Macroblock(work.Reference, column, row).Luma,
                work.Layout,
                (column, row),
                before,
                weight
            );
            MotionVector found =
                work.IsIntra ? default
                : isBest ? ChooseBest(work.Layout, column, row, before)
                : ChooseFast(work, index, address, before, weight);
            if (work.IsIntra || (age >= LongestAge && _trial.Best.Type != MacroblockType.None))
            {
                _trial.Restart();
                _trial.TryIntra();
            }

            Candidate best = WithoutClipping(quantizer);
            if (best.Type != MacroblockType.None)
            {
                best.Write(writer, step, before);
                best.Reconstruct(_transform, (short*)_zeros.Pointer);
                sent = new GroupState(address, best.Pattern != 0 ? best.Quantizer : sent.Quantizer, best.Vector);
                age =
                    work.IsIntra ? index * 13 % Stagger
                    : (best.Type & MacroblockType.Intra) != 0 ? 0
                    : age + 1;
            }

            Predictor.Copy(new Macroblock(best.Prediction), new Macroblock(work.Reconstruction, column, row));
            work.After[index] = new MacroblockHistory(found, age);
        }
    }

    /// <summary>Levels end at 127, so at a fine quantizer a strong edge needs MQUANT.</summary>
    private Candidate WithoutClipping(int quantizer)
    {
        Candidate best = _trial.Best;
        if (_trial.Quantizer.Needed > quantizer && best.Pattern != 0)
        {
            _trial.Quantizer.Quantizer = _trial.Quantizer.Needed;
            if ((best.Type & MacroblockType.Intra) != 0)
            {
                _trial.TryIntra();
            }
            else
            {
                _trial.TryInter(best.Vector, (best.Type & MacroblockType.Filter) != 0);
            }

            _trial.Quantizer.Quantizer = quantizer;
        }

        return _trial.Best;
    }

    /// <summary>A short descent from the neighbours' vectors, and one way of coding, picked by absolute differences.</summary>
    private MotionVector ChooseFast(PictureWork work, int index, int address, MotionVector before, int weight)
    {
        int columns = work.Layout.Columns;
        int still = _search.Cost - (weight * H261Words.VectorBits(default, before));
        if (still > 16 * weight)
        {
            _search.Try(before);
            _search.Try(work.Before[index].Vector);
            _search.Try(
                address > Layout.GroupColumns
                    ? work.After[index - columns].Vector
                    : work.Before[Math.Min(index + columns, work.Before.Length - 1)].Vector
            );
            _search.Descend();
        }

        // The types with the filter have codes of 2 or 3 bits, those with motion alone 8 or 9, and that with neither 1.
        MotionVector vector = _search.Best;
        int vectorCost = weight * H261Words.VectorBits(vector, before),
            moved = _search.Cost + (8 * weight),
            filtered = _trial.FilteredDifference(vector) + vectorCost + (2 * weight);
        int least = Math.Min(still, Math.Min(moved, filtered));
        _trial.TryInter(
            least == still ? default : vector,
            least != still && least == filtered,
            least != still && least == filtered
        );
        if (least != still && _trial.Best.Pattern == 0 && still < least + (24 * weight))
        {
            _trial.TrySkip();
        }

        if (least > 1536 + (48 * weight) && _measures.Activity(_trial.Source) + (48 * weight) < least)
        {
            _trial.TryIntra();
        }

        return vector;
    }

    /// <summary>Every vector is measured, the best few with and without the filter, and the best of those are coded in full.</summary>
    private MotionVector ChooseBest(Layout layout, int column, int row, MotionVector before)
    {
        const int Measured = 12,
            Coded = 8;
        Span<MotionVector> vectors = stackalloc MotionVector[Measured + 2];
        Span<long> ranks = stackalloc long[2 * vectors.Length];
        _search.Exhaust(vectors[..Measured]);
        vectors[Measured] = layout.Allows(column, row, before) ? before : default;
        for (int i = 0; i < ranks.Length; i++)
        {
            bool isNew = vectors.IndexOf(vectors[i / 2]) == i / 2;
            ranks[i] = isNew ? (_trial.Estimate(vectors[i / 2], isFiltered: i % 2 == 1) << 8) | (uint)i : long.MaxValue;
        }

        ranks.Sort();
        _trial.TryInter(default, isFiltered: false);
        foreach (long rank in ranks[..Coded])
        {
            if (rank >> 8 < 2 * (ranks[0] >> 8))
            {
                _trial.TryInter(vectors[(byte)rank / 2], isFiltered: rank % 2 == 1);
            }
        }

        if (_trial.Best.Cost > 64L * _trial.Quantizer.Lambda)
        {
            _trial.TryIntra();
        }

        return vectors[0];
    }
}
