using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Fills lost macroblocks from the picture before, by whichever of their neighbours' vectors fits their surroundings best.</summary>
internal sealed unsafe class Concealer(PictureStore store)
{
    private static readonly (int Across, int Down)[] Sides = [(0, -1), (-1, 0), (0, 1), (1, 0)];

    private readonly AlignedBuffer _trial = new(Macroblock.PackedBytes);
    private readonly Layout _layout = store.Layout;

    public void Run()
    {
        Array.ForEach(_layout.Groups, Screen);
        for (int i = 0; i < store.States.Length; i++)
        {
            if (store.States[i].Fate == Fate.Lost)
            {
                var (row, column) = Math.DivRem(i, _layout.Columns);
                MotionVector vector = BestVector(column, row).Vector;
                Predictor.Copy(
                    new Macroblock(store.Previous, column, row, vector),
                    new Macroblock(store.Current, column, row)
                );
                if (store.Pictures == 1)
                {
                    Interpolate(column, row);
                }

                store.States[i] = new MacroblockState(Fate.Concealed, vector);
            }
        }
    }

    /// <summary>An error shows some macroblocks after it happens. The first that fits far worse than a guess would is where it did.</summary>
    private void Screen(int group)
    {
        const int Tolerance = 12;
        bool isWrong = false;
        for (int address = 0; address < Layout.GroupMacroblocks; address++)
        {
            ref MacroblockState state = ref store.At(group, address);
            var (column, row) = Layout.Place(group, address);
            isWrong =
                state.IsSuspect
                && (
                    isWrong
                    || (
                        state.Fate != Fate.Skipped
                        && Misfit(new Macroblock(store.Current, column, row), column, row, isScreening: true)
                            > Tolerance + (2 * BestVector(column, row, isScreening: true).Misfit)
                    )
                );
            state = isWrong ? new MacroblockState(Fate.Lost) : state with { IsSuspect = false };
        }
    }

    private (MotionVector Vector, double Misfit) BestVector(int column, int row, bool isScreening = false)
    {
        (MotionVector Vector, double Misfit) best = (default, double.MaxValue);
        var trial = new Macroblock(_trial.Pointer);
        for (int i = -2; i < Sides.Length; i++)
        {
            MotionVector vector =
                i == -2 ? store.PreviousStates[(row * _layout.Columns) + column].Vector
                : i == -1 ? default
                : Neighbour(column, row, i).Vector;
            if (_layout.Allows(column, row, vector))
            {
                Predictor.Copy(new Macroblock(store.Previous, column, row, vector), trial);
                best =
                    Misfit(trial, column, row, isScreening) is var misfit && misfit < best.Misfit
                        ? (vector, misfit)
                        : best;
            }
        }

        return best;
    }

    private MacroblockState Neighbour(int column, int row, int side) =>
        (uint)(column += Sides[side].Across) < _layout.Columns && (uint)(row += Sides[side].Down) < _layout.Rows
            ? store.States[(row * _layout.Columns) + column]
            : default;

    /// <summary>The mean step across the edges to sound neighbours. A wrong d.c. level shows in the colour too, so screening counts that.</summary>
    private double Misfit(in Macroblock candidate, int column, int row, bool isScreening)
    {
        var place = new Macroblock(store.Current, column, row);
        double sum = 0,
            weights = 0;
        for (int side = 0; side < Sides.Length; side++)
        {
            if (Neighbour(column, row, side) is { Fate: not (Fate.Absent or Fate.Lost), IsSuspect: false } neighbour)
            {
                double weight = neighbour.Fate == Fate.Concealed ? 0.25 : 1;
                sum +=
                    weight
                    * (
                        Step(candidate.Luma, candidate.Stride, place.Luma, place.Stride, 16, side)
                        + (
                            !isScreening
                                ? 0
                                : Step(candidate.Cb, candidate.ChromaStride, place.Cb, place.ChromaStride, 8, side)
                                    + Step(candidate.Cr, candidate.ChromaStride, place.Cr, place.ChromaStride, 8, side)
                        )
                    );
                weights += weight;
            }
        }

        return weights == 0 ? 0 : sum / weights;
    }

    private static double Step(byte* inside, nint insideStride, byte* place, nint stride, int size, int side)
    {
        var (across, down) = Sides[side];
        int sum = 0;
        for (int i = 0; i < size; i++)
        {
            int x = across == 0 ? i
                : across < 0 ? 0
                : size - 1,
                y = down == 0 ? i
                : down < 0 ? 0
                : size - 1;
            sum += Math.Abs(inside[(y * insideStride) + x] - place[((y + down) * stride) + x + across]);
        }

        return (double)sum / size;
    }

    /// <summary>The first picture has none before it, so its gaps are bridged from above to below.</summary>
    private void Interpolate(int column, int row)
    {
        int below = row + 1;
        while (
            below < _layout.Rows && store.States[(below * _layout.Columns) + column].Fate is Fate.Lost or Fate.Absent
        )
        {
            below++;
        }

        for (int index = 0; index < 3 && (row > 0 || below < _layout.Rows); index++)
        {
            Media.Plane plane = store.Current.Plane(index);
            int size = index == 0 ? 16 : 8,
                top = row > 0 ? (size * row) - 1 : size * below,
                bottom = below < _layout.Rows ? size * below : top;
            for (int y = size * row; y < size * (row + 1); y++)
            {
                for (int x = size * column; x < size * (column + 1); x++)
                {
                    plane.Row(y)[x] = (byte)(
                        plane.Row(top)[x]
                        + ((plane.Row(bottom)[x] - plane.Row(top)[x]) * (y - top) / Math.Max(bottom - top, 1))
                    );
                }
            }
        }
    }
}
