using System.Runtime.CompilerServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Turns lines of pixels into symbols by taking the nearest jump at each pixel, the smaller of two as near (2.1.9.5).</summary>
internal sealed unsafe class Quantizer(VectorLevel level)
{
    /// <summary>Five two-bit codes 00 in a row could complete a start code, so the fifth is sent as 10.</summary>
    private const int MostFallsInARow = 4;

    private const int TwoBitFall = 0b00,
        TwoBitThreshold = (4 + 26) / 2;

    private static readonly Table64 Symbols = new(i => Kernel.SymbolOf(i / 8, i % 8));
    private static readonly Table64 TimesEight = new(i => i % 8 * 8);
    private static readonly EntropyTables Normal = new(LineMode.Normal),
        Coarse = new(LineMode.Coarse);
    private static readonly Table64 TwoBitJumps = Kernel.JumpTable(LineMode.TwoBit);

    private readonly Tile _tile = new();

    /// <summary>Codes every row of <paramref name="pixels"/> in one mode.</summary>
    public void Quantize(Plane pixels, LineMode mode, SymbolRows symbols)
    {
        switch (level)
        {
            case VectorLevel.Bits512:
                Vector<Lanes512>(pixels, mode, symbols);
                break;
            case VectorLevel.Bits256:
                Vector<Lanes256>(pixels, mode, symbols);
                break;
            case VectorLevel.Bits128:
                Vector<Lanes128>(pixels, mode, symbols);
                break;
            default:
                for (int row = 0; row < pixels.Height; row++)
                {
                    Plain(pixels.Row(row), mode, symbols.Row(row));
                }

                break;
        }
    }

    private static void Plain(ReadOnlySpan<byte> pixels, LineMode mode, Span<byte> symbols)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode);
        int step = mode.IsSubsampled() ? 2 : 1,
            value = 0,
            previous = Kernel.FirstCode,
            falls = 0;
        for (int x = 0, i = 0; x < pixels.Length; x += step, i++)
        {
            int wanted = (pixels[x] >> 1) - value,
                code;
            if (mode.IsTwoBit())
            {
                // There is no zero jump. A tie goes towards the nearer of black and white, which clipping then holds exactly.
                bool rises = wanted > 0 || (wanted == 0 && value >= Kernel.UpperHalf);
                code =
                    wanted > TwoBitThreshold ? 0b01
                    : rises ? 0b11
                    : wanted < -TwoBitThreshold && falls < MostFallsInARow ? TwoBitFall
                    : 0b10;
                falls = code == TwoBitFall ? falls + 1 : 0;
                symbols[i] = (byte)code;
            }
            else
            {
                code = NearestCode(jumps, wanted, value);
                symbols[i] = Kernel.SymbolOf(previous, code);
                previous = code;
            }

            value = Kernel.Step(jumps, value, code);
        }
    }

    private static int NearestCode(ReadOnlySpan<sbyte> jumps, int wanted, int value)
    {
        if ((value < Kernel.UpperHalf ? wanted : -wanted) > Threshold(jumps, Kernel.MaximumJump))
        {
            return Kernel.MaximumJump;
        }

        int size = Math.Abs(wanted),
            rising = size > Threshold(jumps, 5) ? 5
            : size > Threshold(jumps, 3) ? 3
            : size > Threshold(jumps, 1) ? 1
            : 0;
        return rising > 0 && wanted < 0 ? rising + 1 : rising;
    }

    /// <summary>Half way from the next smaller rising jump to that of <paramref name="code"/>.</summary>
    private static int Threshold(ReadOnlySpan<sbyte> jumps, int code) =>
        (jumps[Math.Max(0, code - 2)] + jumps[code]) / 2;

    private void Vector<T>(Plane pixels, LineMode mode, SymbolRows symbols)
        where T : unmanaged, IRegister<T>
    {
        int step = mode.IsSubsampled() ? 2 : 1;
        fixed (byte* samples = pixels.Samples)
        {
            for (int top = 0; top < pixels.Height; top += Tile.Lanes)
            {
                int rows = Math.Min(Tile.Lanes, pixels.Height - top);
                _tile.StateRow(0).Clear();
                _tile.StateRow(1).Fill((byte)(mode.IsTwoBit() ? 0 : Kernel.FirstCode * 8));
                for (int left = 0; left < pixels.Width; left += Tile.Columns)
                {
                    int columns = Math.Min(Tile.Columns, pixels.Width - left),
                        count = mode.Samples(columns);
                    Transposer.Transpose(
                        samples + (top * pixels.Stride) + left,
                        pixels.Stride,
                        _tile.Cells,
                        Tile.Lanes,
                        rows,
                        columns,
                        level
                    );
                    if (mode.IsTwoBit())
                    {
                        StepTwoBit<Pair<T>>(_tile.Cells, _tile.State, rows, count, step);
                    }
                    else
                    {
                        StepEntropy<Pair<T>>(
                            _tile.Cells,
                            _tile.State,
                            rows,
                            count,
                            step,
                            mode.IsCoarse() ? Coarse : Normal
                        );
                        CodesToSymbols<T>(_tile.Cells, _tile.State + Tile.Lanes, rows, count);
                    }

                    Transposer.Transpose(
                        _tile.Cells,
                        Tile.Lanes,
                        symbols.Pointer(top) + (left / step),
                        symbols.Stride,
                        Tile.Columns / step,
                        rows,
                        level
                    );
                }
            }
        }
    }

    // Each pixel waits on the one before, so the inner loop goes down the column, where the vectors are independent.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepEntropy<T>(byte* cells, byte* state, int rows, int count, int step, EntropyTables tables)
        where T : unmanaged, ILanes<T>
    {
        byte* jumps = tables.Jumps.Pointer,
            rises = tables.Rises.Pointer,
            limits = tables.Limits.Pointer;
        for (
            byte* pixels = cells, codes = cells, end = cells + (count * Tile.Lanes);
            codes < end;
            pixels += step * Tile.Lanes, codes += Tile.Lanes
        )
        {
            for (nint lane = 0; lane < rows; lane += T.Count)
            {
                T value = T.Load(state + lane),
                    wanted = T.Halve(T.Load(pixels + lane)) - value,
                    upper = T.Greater(value, T.Splat(Kernel.UpperHalf - 1));
                T code = T.Lookup16(rises, T.Min(T.Abs(wanted) + T.Load(limits), T.Splat(15)));

                // Comparisons give -1, and a fall's code is one more than the rise of its size.
                code -= T.Greater(T.Load(limits + EntropyTables.Fall), wanted);
                code |=
                    T.Greater((wanted ^ upper) - upper, T.Load(limits + EntropyTables.Maximum))
                    & T.Splat(Kernel.MaximumJump);
                T.Store(code, codes + lane);
                T.Store(
                    T.Max(T.AddSaturate(value, T.Lookup16(jumps, code | (upper & T.Splat(8)))), T.Splat(0)),
                    state + lane
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CodesToSymbols<T>(byte* cells, byte* state, int rows, int count)
        where T : unmanaged, IRegister<T>
    {
        var symbols = T.LoadTable(Symbols.Pointer);
        byte* timesEight = TimesEight.Pointer;
        for (nint lane = 0; lane < rows; lane += T.Count)
        {
            T previous = T.Load(state + lane);
            for (byte* cell = cells + lane, end = cell + (count * Tile.Lanes); cell < end; cell += 2 * Tile.Lanes)
            {
                // Only a line's last tile can have an odd count, and nothing reads past that.
                T first = T.Load(cell),
                    second = T.Load(cell + Tile.Lanes);
                T.Store(T.Lookup64(symbols, previous | first), cell);
                T.Store(T.Lookup64(symbols, T.Lookup16(timesEight, first) | second), cell + Tile.Lanes);
                previous = T.Lookup16(timesEight, second);
            }

            T.Store(previous, state + lane);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepTwoBit<T>(byte* cells, byte* state, int rows, int count, int step)
        where T : unmanaged, ILanes<T>
    {
        byte* jumps = TwoBitJumps.Pointer;
        for (int i = 0; i < count; i++)
        {
            byte* pixels = cells + (i * step * Tile.Lanes),
                symbols = cells + (i * Tile.Lanes);
            for (nint lane = 0; lane < rows; lane += T.Count)
            {
                T value = T.Load(state + lane),
                    falls = T.Load(state + Tile.Lanes + lane),
                    wanted = T.Halve(T.Load(pixels + lane)) - value;
                T fall = T.Greater(T.Splat(-TwoBitThreshold), wanted) & T.Greater(T.Splat(MostFallsInARow), falls);
                T far = fall | T.Greater(wanted, T.Splat(TwoBitThreshold));
                T code =
                    ((far & T.Splat(2)) ^ T.Splat(2))
                    - T.Greater(wanted, T.Greater(value, T.Splat(Kernel.UpperHalf - 1)));

                T.Store(T.Max(T.AddSaturate(value, T.Lookup16(jumps, code)), T.Splat(0)), state + lane);
                T.Store((falls - fall) & fall, state + Tile.Lanes + lane);
                T.Store(code, symbols + lane);
            }
        }
    }

    private sealed class EntropyTables
    {
        /// <summary>Where <see cref="Limits"/> has the thresholds of a fall and of the maximum jump.</summary>
        public const int Fall = 128,
            Maximum = 256;

        public EntropyTables(LineMode mode)
        {
            int least = Threshold(Kernel.Jumps(mode), 1) + 1;
            Jumps = Kernel.JumpTable(mode);
            Rises = new Table64(i => NearestCode(Kernel.Jumps(mode), least + (i % 16), 0));
            Limits.Span.Fill((byte)-least);
            Limits.Span[Fall..].Fill((byte)(1 - least));
            Limits.Span[Maximum..].Fill((byte)Threshold(Kernel.Jumps(mode), Kernel.MaximumJump));
        }

        public Table64 Jumps { get; }

        /// <summary>The code for each rise from the least that gets a jump; the last is that of all larger ones.</summary>
        public Table64 Rises { get; }

        /// <summary>Minus that least rise in every lane, and then the thresholds.</summary>
        public AlignedBuffer Limits { get; } = new(Maximum + Fall);
    }
}
