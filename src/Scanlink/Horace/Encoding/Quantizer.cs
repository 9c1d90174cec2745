using System.Runtime.CompilerServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Turns lines of pixels into codes by taking the nearest jump at each pixel, the smaller of two as near (2.1.9.5).
/// </summary>
internal sealed unsafe class Quantizer(VectorLevel level)
{
    /// <summary>Five two-bit codes 00 in a row could complete a start code, so the fifth is sent as 10.</summary>
    private const int MostFallsInARow = 4;

    private const int TwoBitFall = 0b00,
        TwoBitThreshold = (4 + 26) / 2;

    /// <summary>
    /// The vector path numbers a pixel's jump as a step, from 0 for the maximum fall to 8 for the maximum rise.
    /// </summary>
    private const int NoStep = 4;

    /// <summary>
    /// It keeps a value as 127 less twice that: the sign tells the half of the scale, and saturation clips.
    /// </summary>
    private const int Black = 127;

    /// <summary>
    /// A row of eight for each previous step but the maximum. A row's maximum rise is the next one's maximum fall.
    /// </summary>
    private static readonly Table64 Symbols = new(i => Kernel.SymbolOf(CodeOfStep[(i / 8) + 1], CodeOfStep[i % 8]));

    /// <summary>
    /// Where each step's row starts. Table 2-2 has the same row after the maximum jump as after none.
    /// </summary>
    private static readonly Table64 SymbolRowStarts = new(i => 8 * ((i % 8 == 0 ? NoStep : i % 8) - 1));

    private static readonly EntropyTables Normal = new(LineMode.Normal),
        Coarse = new(LineMode.Coarse);
    private static readonly Table64 TwoBitJumps = new(i => -2 * Kernel.TwoBitJumps[i % 4]);

    private readonly Tile _tile = new();

    private static ReadOnlySpan<byte> CodeOfStep => [Kernel.MaximumJump, 6, 4, 2, 0, 1, 3, 5, Kernel.MaximumJump];

    /// <summary>Codes every row of <paramref name="pixels"/> into the lane of the same number.</summary>
    public void Quantize(Plane pixels, CodedLines lines)
    {
        switch (level)
        {
            case VectorLevel.Bits512:
                Vector<Lanes512>(pixels, lines);
                break;
            case VectorLevel.Bits256:
                Vector<Lanes256>(pixels, lines);
                break;
            case VectorLevel.Bits128:
                Vector<Lanes128>(pixels, lines);
                break;
            default:
                Span<byte> symbols = stackalloc byte[Syntax.MaxWidth];
                for (int row = 0; row < pixels.Height; row++)
                {
                    Plain(pixels.Row(row), lines.Mode, symbols);
                    SymbolPacker.Plain(symbols, lines, row);
                }

                break;
        }
    }

    private static void Plain(ReadOnlySpan<byte> pixels, LineMode mode, Span<byte> symbols)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode);
        int step = mode.IsSubsampled() ? 2 : 1;
        int value = 0;
        int previous = Kernel.FirstCode;
        int falls = 0;
        for (int x = 0, i = 0; x < pixels.Length; x += step, i++)
        {
            int wanted = (pixels[x] >> 1) - value;
            int code;
            if (mode.IsTwoBit())
            {
                // There is no zero jump. A tie goes towards the nearer of black and white, which clipping then holds
                // exactly.
                bool rises = wanted > 0 || (wanted == 0 && value >= Kernel.UpperHalf);
                code = wanted switch
                {
                    > TwoBitThreshold => 0b01,
                    _ when rises => 0b11,
                    < -TwoBitThreshold when falls < MostFallsInARow => TwoBitFall,
                    _ => 0b10,
                };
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

        int size = Math.Abs(wanted);
        int rising = size switch
        {
            _ when size > Threshold(jumps, 5) => 5,
            _ when size > Threshold(jumps, 3) => 3,
            _ when size > Threshold(jumps, 1) => 1,
            _ => 0,
        };
        return rising > 0 && wanted < 0 ? rising + 1 : rising;
    }

    /// <summary>Half way from the next smaller rising jump to that of <paramref name="code"/>.</summary>
    private static int Threshold(ReadOnlySpan<sbyte> jumps, int code) =>
        (jumps[Math.Max(0, code - 2)] + jumps[code]) / 2;

    private void Vector<T>(Plane pixels, CodedLines lines)
        where T : unmanaged, ILanes<T>
    {
        LineMode mode = lines.Mode;
        int step = mode.IsSubsampled() ? 2 : 1;
        int firstRowStart = SymbolRowStarts.Pointer[CodeOfStep.IndexOf((byte)Kernel.FirstCode)];
        fixed (byte* samples = pixels.Samples)
        {
            for (int top = 0; top < pixels.Height; top += Tile.Lanes)
            {
                int rows = Math.Min(Tile.Lanes, pixels.Height - top);
                _tile.StateRow(0).Fill(Black);
                _tile.StateRow(1).Fill((byte)(mode.IsTwoBit() ? 0 : firstRowStart));
                for (int left = 0; left < pixels.Width; left += Tile.Columns)
                {
                    int columns = Math.Min(Tile.Columns, pixels.Width - left);
                    int count = mode.Samples(columns);
                    byte* corner = samples + (top * pixels.Stride) + left;
                    Transposer.Transpose(corner, pixels.Stride, _tile.Cells, Tile.Lanes, rows, columns, level);
                    if (mode.IsTwoBit())
                    {
                        StepTwoBit<T>(_tile.Cells, _tile.State, rows, count, step);
                    }
                    else
                    {
                        StepEntropy<T>(_tile.Cells, _tile.State, rows, count, step, mode.IsCoarse() ? Coarse : Normal);
                        StepsToSymbols<T>(_tile.Cells, _tile.State + Tile.Lanes, rows, count);
                    }

                    SymbolPacker.Pack<T>(_tile, rows, lines, top, left / step, count);
                }
            }
        }
    }

    // Each pixel waits on the one before, so the inner loop goes down the column, where the vectors are independent.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepEntropy<T>(byte* cells, byte* state, nint rows, int count, int step, EntropyTables tables)
        where T : unmanaged, ILanes<T>
    {
        var stepper = new Stepper<T>(tables);
        byte* stateEnd = state + rows;
        for (nint column = 0; column < count; column++)
        {
            byte* pixels = cells + (column * step * Tile.Lanes);
            byte* steps = cells + (column * Tile.Lanes);
            for (byte* values = state; values < stateEnd; )
            {
                stepper.Step(pixels, values, steps, 0);
                stepper.Step(pixels, values, steps, Pair<T>.Count);
                pixels += 2 * Pair<T>.Count;
                values += 2 * Pair<T>.Count;
                steps += 2 * Pair<T>.Count;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepsToSymbols<T>(byte* cells, byte* state, nint rows, int count)
        where T : unmanaged, ILanes<T>
    {
        var symbols = T.LoadTable(Symbols.Pointer);
        T rowStarts = T.Load(SymbolRowStarts.Pointer);
        for (nint lane = 0; lane < rows; lane += T.Count)
        {
            // Only a line's last tile can have a count that four does not divide, and nothing uses what is past that.
            T rowStart = T.Load(state + lane);
            for (byte* cell = cells + lane, end = cell + (count * Tile.Lanes); cell < end; cell += 4 * Tile.Lanes)
            {
                rowStart = StepToSymbol(cell, 0, rowStart, symbols, rowStarts);
                rowStart = StepToSymbol(cell, 1, rowStart, symbols, rowStarts);
                rowStart = StepToSymbol(cell, 2, rowStart, symbols, rowStarts);
                rowStart = StepToSymbol(cell, 3, rowStart, symbols, rowStarts);
            }

            T.Store(rowStart, state + lane);
        }
    }

    /// <summary>Gives the start of the row for the next symbol.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T StepToSymbol<T>(byte* cell, nint column, T rowStart, (T, T, T, T) symbols, T rowStarts)
        where T : unmanaged, ILanes<T>
    {
        T step = T.Load(cell + (column * Tile.Lanes));
        T.Store(T.Lookup64(symbols, rowStart + step), cell + (column * Tile.Lanes));
        return T.Lookup16(rowStarts, step);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepTwoBit<T>(byte* cells, byte* state, nint rows, int count, int step)
        where T : unmanaged, ILanes<T>
    {
        T jumps = T.Load(TwoBitJumps.Pointer);
        T signBit = T.Splat(0x80);
        for (int i = 0; i < count; i++)
        {
            byte* pixels = cells + (i * step * Tile.Lanes);
            byte* symbols = cells + (i * Tile.Lanes);
            for (nint lane = 0; lane < rows; lane += T.Count)
            {
                T value = T.Load(state + lane);
                T falls = T.Load(state + Tile.Lanes + lane);
                T wanted = T.Average(value ^ signBit, T.Load(pixels + lane)) ^ signBit;
                T fall = T.Greater(T.Splat(-TwoBitThreshold), wanted) & T.Greater(T.Splat(MostFallsInARow), falls);
                T far = fall | T.Greater(wanted, T.Splat(TwoBitThreshold));
                T rises = T.Greater(wanted, T.Greater(T.Splat(0), value));
                T code = ((far & T.Splat(2)) ^ T.Splat(2)) - rises;

                T.Store(T.AddSaturate(value, T.Lookup16(jumps, code)) | T.Splat(1), state + lane);
                T.Store((falls - fall) & fall, state + Tile.Lanes + lane);
                T.Store(code, symbols + lane);
            }
        }
    }

    /// <summary>Takes the nearest step in each lane. Its fields stay in registers.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Stepper<T>(EntropyTables tables)
        where T : unmanaged, ILanes<T>
    {
        private readonly T _jumps = T.Load(tables.Jumps.Pointer);
        private readonly T _sizes = T.Load(tables.Sizes.Pointer);
        private readonly T _leastRise = T.Splat(tables.LeastRise);
        private readonly T _maximumThreshold = T.Splat(tables.MaximumThreshold);
        private readonly T _signBit = T.Splat(0x80);
        private readonly T _lastSize = T.Splat(15);
        private readonly T _noStep = T.Splat(NoStep);
        private readonly T _odd = T.Splat(1);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(byte* pixels, byte* values, byte* steps, nint lane)
        {
            // The mean of a pixel and 255 less twice a value is 128 more than the jump that is wanted.
            Pair<T> value = Pair<T>.Load(values, lane);
            Pair<T> wanted = Pair<T>.Average(value ^ _signBit, Pair<T>.Load(pixels, lane)) ^ _signBit;
            Pair<T> size = Pair<T>.Lookup16(_sizes, Pair<T>.Min(Pair<T>.Abs(wanted) - _leastRise, _lastSize));

            // The maximum jump goes only towards the other half of the scale. Comparisons give -1.
            size -= Pair<T>.Greater(Pair<T>.ApplySign(wanted, value), _maximumThreshold);
            Pair<T> step = Pair<T>.ApplySign(size, wanted) + _noStep;
            Pair<T>.Store(Pair<T>.AddSaturate(value, Pair<T>.Lookup16(_jumps, step)) | _odd, values, lane);
            Pair<T>.Store(step, steps, lane);
        }
    }

    private sealed class EntropyTables
    {
        public EntropyTables(LineMode mode)
        {
            LeastRise = Threshold(Kernel.Jumps(mode), 1) + 1;
            MaximumThreshold = Threshold(Kernel.Jumps(mode), Kernel.MaximumJump);
            Sizes = new Table64(i => (NearestCode(Kernel.Jumps(mode), LeastRise + (i % 16), 0) + 1) / 2);
            Jumps = new Table64(i => (i % 16 == 0 ? 2 : -2) * Kernel.Jumps(mode)[CodeOfStep[i % 8]]);
        }

        /// <summary>The least rise that gets a jump.</summary>
        public int LeastRise { get; }

        public int MaximumThreshold { get; }

        /// <summary>
        /// The steps up for each rise from the least; the last is that of all larger ones but the maximum.
        /// </summary>
        public Table64 Sizes { get; }

        /// <summary>What each step adds to a value as it is kept.</summary>
        public Table64 Jumps { get; }
    }
}
