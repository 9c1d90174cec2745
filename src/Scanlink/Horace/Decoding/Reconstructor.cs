using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Turns the symbols of a page into pixels (2.1.9.5), each line in its own mode.</summary>
internal sealed unsafe class Reconstructor(VectorLevel level)
{
    private const int ValueRow = 0,
        CodeRow = 1,
        CoarseRow = 2,
        TwoBitRow = 3;

    /// <summary>
    /// The vector path keeps a value as twice that less 128: saturation then clips, but may set the lowest bit.
    /// </summary>
    private const int Black = -128;

    /// <summary>The vectors that a kernel steps side by side, since each waits on its own last result.</summary>
    private const int Chains = 4;

    /// <summary>An L-code is kept times eight, as the start of its row in this table.</summary>
    private static readonly Table64 Codes = new(i => 8 * Kernel.CodeOf(i / 8, i % 8));
    private static readonly Table64 NormalJumps = JumpTable(LineMode.Normal);
    private static readonly Table64 CoarseJumps = JumpTable(LineMode.Coarse);
    private static readonly Table64 TwoBitJumps = TwoBitTable(HoraceDialect.Standard);
    private static readonly Table64 SwappedJumps = TwoBitTable(new HoraceDialect { SwapsTwoBitCodes = true });

    private readonly Tile _tile = new();
    private HoraceDialect _dialect = HoraceDialect.Standard;
    private readonly byte[] _samples = new byte[Syntax.MaxWidth];

    public void Reconstruct(SymbolRows symbols, ReadOnlySpan<LineMode> modes, Picture picture, HoraceDialect dialect)
    {
        _dialect = dialect;
        switch (level)
        {
            case VectorLevel.Bits512:
                Vector<Lanes512>(symbols, modes, picture);
                break;
            case VectorLevel.Bits256:
                Vector<Lanes256>(symbols, modes, picture);
                break;
            case VectorLevel.Bits128:
                Vector<Lanes128>(symbols, modes, picture);
                break;
            default:
                for (int row = 0; row < picture.Height; row++)
                {
                    Plain(symbols.Row(row), modes[row], picture.Row(row)[..modes[row].Samples(picture.Width)]);
                }

                break;
        }

        for (int row = 0; row < picture.Height; row++)
        {
            if (modes[row].IsSubsampled())
            {
                ShowTwice(picture.Row(row));
            }
        }
    }

    private void Plain(ReadOnlySpan<byte> symbols, LineMode mode, Span<byte> samples)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode, _dialect);
        for (int i = 0, value = _dialect.StartValue, code = _dialect.StartCode - 1; i < samples.Length; i++)
        {
            code = mode.IsTwoBit() ? symbols[i] & 3 : Kernel.CodeOf(code, symbols[i] & 7);
            value = Kernel.Step(jumps, value, code);
            samples[i] = Kernel.ToEightBits(value);
        }
    }

    /// <summary>For each L-code, its doubled jump in the lower half of the scale and then in the upper.</summary>
    private static Table64 JumpTable(LineMode mode) =>
        new(i => (i % 16 == (2 * Kernel.MaximumJump) + 1 ? -2 : 2) * Kernel.Jumps(mode)[i % 16 / 2]);

    private static Table64 TwoBitTable(HoraceDialect dialect) =>
        new(i => 2 * Kernel.Jumps(LineMode.TwoBit, dialect)[i % 4]);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SymbolsToCodes<T>(byte* cells, byte* state, nint rows, int count)
        where T : unmanaged, ILanes<T>
    {
        var codes = T.LoadTable(Codes.Pointer);
        for (nint lane = 0; lane < rows; lane += Chains * T.Count)
        {
            byte* carried = state + (CodeRow * Tile.Lanes) + lane;
            T a = T.Load(carried);
            T b = T.Load(carried + T.Count);
            T c = T.Load(carried + (2 * T.Count));
            T d = T.Load(carried + (3 * T.Count));
            for (byte* cell = cells + lane, end = cell + (count * Tile.Lanes); cell < end; cell += Tile.Lanes)
            {
                a = NextCode(a, cell, 0, codes);
                b = NextCode(b, cell, 1, codes);
                c = NextCode(c, cell, 2, codes);
                d = NextCode(d, cell, 3, codes);
            }

            StoreChains(a, b, c, d, carried);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CodesToPixels<T>(byte* cells, byte* state, nint rows, int count)
        where T : unmanaged, ILanes<T>
    {
        T jumps = T.Load(NormalJumps.Pointer);
        for (nint lane = 0; lane < rows; lane += Chains * T.Count)
        {
            byte* carried = state + (ValueRow * Tile.Lanes) + lane;
            var a = new Value<T>(carried);
            var b = new Value<T>(carried + T.Count);
            var c = new Value<T>(carried + (2 * T.Count));
            var d = new Value<T>(carried + (3 * T.Count));
            for (byte* cell = cells + lane, end = cell + (count * Tile.Lanes); cell < end; cell += Tile.Lanes)
            {
                a.Step(jumps, cell, 0);
                b.Step(jumps, cell, 1);
                c.Step(jumps, cell, 2);
                d.Step(jumps, cell, 3);
            }

            StoreChains(a.Kept, b.Kept, c.Kept, d.Kept, carried);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepMixed<T>(byte* cells, byte* state, nint rows, int count, Table64 twoBitJumps)
        where T : unmanaged, ILanes<T>
    {
        T normal = T.Load(NormalJumps.Pointer);
        T coarse = T.Load(CoarseJumps.Pointer);
        T twoBit = T.Load(twoBitJumps.Pointer);
        var codes = T.LoadTable(Codes.Pointer);
        for (byte* column = cells, end = cells + (count * Tile.Lanes); column < end; column += Tile.Lanes)
        {
            for (nint lane = 0; lane < rows; lane += T.Count)
            {
                byte* carried = state + lane;
                var value = new Value<T>(carried + (ValueRow * Tile.Lanes));
                T symbol = T.Load(column + lane);
                T code = T.Lookup64(codes, symbol | T.Load(carried + (CodeRow * Tile.Lanes)));
                T.Store(code, carried + (CodeRow * Tile.Lanes));

                T index = value.JumpIndex(code);
                T isCoarse = T.Load(carried + (CoarseRow * Tile.Lanes));
                T isTwoBit = T.Load(carried + (TwoBitRow * Tile.Lanes));
                T jump = T.Select(isCoarse, T.Lookup16(coarse, index), T.Lookup16(normal, index));
                jump = T.Select(isTwoBit, T.Lookup16(twoBit, symbol), jump);
                T.Store(value.Add(jump), column + lane);
                T.Store(value.Kept, carried + (ValueRow * Tile.Lanes));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T NextCode<T>(T previous, byte* cell, nint chain, (T, T, T, T) codes)
        where T : unmanaged, ILanes<T>
    {
        T code = T.Lookup64(codes, previous | T.Load(cell + (chain * T.Count)));
        T.Store(code, cell + (chain * T.Count));
        return code;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreChains<T>(T a, T b, T c, T d, byte* target)
        where T : unmanaged, ILanes<T>
    {
        T.Store(a, target);
        T.Store(b, target + T.Count);
        T.Store(c, target + (2 * T.Count));
        T.Store(d, target + (3 * T.Count));
    }

    private void Vector<T>(SymbolRows symbols, ReadOnlySpan<LineMode> modes, Picture picture)
        where T : unmanaged, ILanes<T>
    {
        Table64 twoBitJumps = _dialect.SwapsTwoBitCodes ? SwappedJumps : TwoBitJumps;
        fixed (byte* samples = picture.Samples)
        {
            for (int top = 0; top < picture.Height; top += Tile.Lanes)
            {
                int rows = Math.Min(Tile.Lanes, picture.Height - top);
                bool isMixed = StartLines(modes.Slice(top, rows));
                for (int left = 0; left < picture.Width; left += Tile.Columns)
                {
                    int columns = Math.Min(Tile.Columns, picture.Width - left);
                    Transposer.Transpose(
                        symbols.Pointer(top) + left,
                        symbols.Stride,
                        _tile.Cells,
                        Tile.Lanes,
                        rows,
                        (columns + 15) & ~15,
                        level
                    );
                    if (isMixed)
                    {
                        StepMixed<T>(_tile.Cells, _tile.State, rows, columns, twoBitJumps);
                    }
                    else
                    {
                        SymbolsToCodes<T>(_tile.Cells, _tile.State, rows, columns);
                        CodesToPixels<T>(_tile.Cells, _tile.State, rows, columns);
                    }

                    Transposer.Transpose(
                        _tile.Cells,
                        Tile.Lanes,
                        samples + (top * picture.Width) + left,
                        picture.Width,
                        columns,
                        rows,
                        level
                    );
                }
            }
        }
    }

    /// <summary>Sets each lane to the start of its line; true if any has other jumps than the normal ones.</summary>
    private bool StartLines(ReadOnlySpan<LineMode> modes)
    {
        _tile.StateRow(ValueRow).Fill((byte)(Black + (2 * _dialect.StartValue)));
        _tile.StateRow(CodeRow).Fill((byte)((_dialect.StartCode - 1) * 8));
        bool isMixed = MemoryMarshal
            .Cast<LineMode, int>(modes)
            .ContainsAnyExcept((int)LineMode.Normal, (int)LineMode.Subsampled);
        Span<byte> isCoarse = _tile.StateRow(CoarseRow);
        Span<byte> isTwoBit = _tile.StateRow(TwoBitRow);
        for (int lane = 0; isMixed && lane < modes.Length; lane++)
        {
            isCoarse[lane] = (byte)(modes[lane].IsCoarse() ? 0xFF : 0);
            isTwoBit[lane] = (byte)(modes[lane].IsTwoBit() ? 0xFF : 0);
        }

        return isMixed;
    }

    /// <summary>Spreads the samples in the first half of a row over all of it (2.1.9.2.3).</summary>
    private void ShowTwice(Span<byte> row)
    {
        int width = System.Numerics.Vector<byte>.Count;
        int x = 0;
        row[..((row.Length + 1) / 2)].CopyTo(_samples);
        for (; level != VectorLevel.Plain && x + width <= row.Length; x += width)
        {
            var wide = System.Numerics.Vector.WidenLower(new System.Numerics.Vector<byte>(_samples, x / 2));
            System.Numerics.Vector.AsVectorByte(wide | (wide << 8)).CopyTo(row[x..]);
        }

        for (; x < row.Length; x++)
        {
            row[x] = _samples[x / 2];
        }
    }

    /// <summary>The value of each lane's last pixel.</summary>
    private struct Value<T>
        where T : unmanaged, ILanes<T>
    {
        /// <summary>See <see cref="Black"/>.</summary>
        public T Kept;

        /// <summary>-1 in the upper half of the scale.</summary>
        private T _isUpper;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Value(byte* kept)
        {
            Kept = T.Load(kept);
            _isUpper = T.Greater(Kept, T.Splat(-1));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly T JumpIndex(T code) => T.ShiftWordsRight(code, 2) - _isUpper;

        /// <summary>Puts a pixel in the place of its L-code.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(T jumps, byte* cell, nint chain)
        {
            T index = JumpIndex(T.Load(cell + (chain * T.Count)));
            T pixel = Add(T.Lookup16(jumps, index));
            T.Store(pixel, cell + (chain * T.Count));
        }

        /// <summary>Gives the pixel after a jump.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Add(T jump)
        {
            Kept = T.AddSaturate(Kept, jump);
            _isUpper = T.Greater(Kept, T.Splat(-1));
            return ((Kept & T.Splat(~1)) ^ T.Splat(Black)) - _isUpper;
        }
    }
}
