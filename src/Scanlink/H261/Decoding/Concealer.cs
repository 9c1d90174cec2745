using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Fills lost macroblocks from the picture before, by the neighbour's vector that fits best.</summary>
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
            if (store.States[i].Status == MacroblockStatus.Lost)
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

                store.States[i] = new MacroblockState(MacroblockStatus.Concealed, vector);
            }
        }
    }

    /// <summary>An error shows late. It happened in the first macroblock that fits far worse than a guess.</summary>
    private void Screen(int group)
    {
        bool isWrong = false;
        for (int address = 0; address < Layout.GroupMacroblocks; address++)
        {
            ref MacroblockState state = ref store.At(group, address);
            var (column, row) = Layout.Place(group, address);
            isWrong =
                state.IsSuspect && (isWrong || (state.Status != MacroblockStatus.Skipped && FitsBadly(column, row)));
            state = isWrong ? new MacroblockState(MacroblockStatus.Lost) : state with { IsSuspect = false };
        }
    }

    private bool FitsBadly(int column, int row)
    {
        const int Tolerance = 12;
        double misfit = Misfit(new Macroblock(store.Current, column, row), column, row, isScreening: true);
        return misfit > Tolerance + (2 * BestVector(column, row, isScreening: true).Misfit);
    }

    private (MotionVector Vector, double Misfit) BestVector(int column, int row, bool isScreening = false)
    {
        (MotionVector Vector, double Misfit) best = (default, double.MaxValue);
        var trial = new Macroblock(_trial.Pointer);
        for (int i = -2; i < Sides.Length; i++)
        {
            MotionVector vector = i switch
            {
                -2 => store.PreviousStates[(row * _layout.Columns) + column].Vector,
                -1 => default,
                _ => Neighbour(column, row, i).Vector,
            };
            if (_layout.Allows(column, row, vector))
            {
                Predictor.Copy(new Macroblock(store.Previous, column, row, vector), trial);
                double misfit = Misfit(trial, column, row, isScreening);
                best = misfit < best.Misfit ? (vector, misfit) : best;
            }
        }

        return best;
    }

    private MacroblockState Neighbour(int column, int row, int side)
    {
        column += Sides[side].Across;
        row += Sides[side].Down;
        bool isInside = (uint)column < _layout.Columns && (uint)row < _layout.Rows;
        return isInside ? store.States[(row * _layout.Columns) + column] : default;
    }

    /// <summary>The mean step to sound neighbours. Screening counts colour too, where wrong d.c. shows.</summary>
    private double Misfit(in Macroblock candidate, int column, int row, bool isScreening)
    {
        var place = new Macroblock(store.Current, column, row);
        double sum = 0;
        double weights = 0;
        for (int side = 0; side < Sides.Length; side++)
        {
            if (
                Neighbour(column, row, side) is
                { Status: not (MacroblockStatus.Absent or MacroblockStatus.Lost), IsSuspect: false } neighbour
            )
            {
                double weight = neighbour.Status == MacroblockStatus.Concealed ? 0.25 : 1;
                double step = Step(candidate.Luma, candidate.Stride, place.Luma, place.Stride, 16, side);
                if (isScreening)
                {
                    step += Step(candidate.Cb, candidate.ChromaStride, place.Cb, place.ChromaStride, 8, side);
                    step += Step(candidate.Cr, candidate.ChromaStride, place.Cr, place.ChromaStride, 8, side);
                }

                sum += weight * step;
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
            int edge = across + down < 0 ? 0 : size - 1;
            int x = across == 0 ? i : edge;
            int y = down == 0 ? i : edge;
            sum += Math.Abs(inside[(y * insideStride) + x] - place[((y + down) * stride) + x + across]);
        }

        return (double)sum / size;
    }

    /// <summary>The first picture has none before it, so its gaps are bridged from above to below.</summary>
    private void Interpolate(int column, int row)
    {
        int below = row + 1;
        while (
            below < _layout.Rows
            && store.States[(below * _layout.Columns) + column].Status
                is MacroblockStatus.Lost
                    or MacroblockStatus.Absent
        )
        {
            below++;
        }

        for (int index = 0; index < 3 && (row > 0 || below < _layout.Rows); index++)
        {
            Media.Plane plane = store.Current.Plane(index);
            int size = index == 0 ? 16 : 8;
            int top = row > 0 ? (size * row) - 1 : size * below;
            int bottom = below < _layout.Rows ? size * below : top;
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
