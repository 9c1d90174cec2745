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

    private static readonly Table64 Codes = new(i => Kernel.CodeOf(i / 8, i % 8));
    private static readonly Table64 TimesEight = new(i => i % 8 * 8);
    private static readonly Table64 NormalJumps = Kernel.JumpTable(LineMode.Normal);
    private static readonly Table64 CoarseJumps = Kernel.JumpTable(LineMode.Coarse);
    private static readonly Table64 TwoBitJumps = Kernel.JumpTable(LineMode.TwoBit);

    private readonly Tile _tile = new();
    private HoraceDialect _dialect = HoraceDialect.Standard;
    private readonly byte[] _samples = new byte[Syntax.MaxWidth];

    public void Reconstruct(SymbolRows symbols, ReadOnlySpan<LineMode> modes, Picture picture, HoraceDialect dialect)
    {
        _dialect = dialect;
        for (int row = 0; dialect.SwapsTwoBitCodes && row < picture.Height; row++)
        {
            foreach (ref byte code in modes[row].IsTwoBit() ? symbols.Row(row)[..picture.Width] : [])
            {
                code = (byte)(((code & 1) << 1) | ((code >> 1) & 1));
            }
        }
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
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode);
        for (int i = 0, value = _dialect.StartValue, code = _dialect.StartCode - 1; i < samples.Length; i++)
        {
            code = mode.IsTwoBit() ? symbols[i] & 3 : Kernel.CodeOf(code, symbols[i] & 7);
            value = Kernel.Step(jumps, value, code);
            samples[i] = Kernel.ToEightBits(value);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepNormal<T>(byte* cells, byte* state, int rows, int count)
        where T : unmanaged, IRegister<T>
    {
        byte* jumps = NormalJumps.Pointer,
            timesEight = TimesEight.Pointer;
        var codeTable = T.LoadTable(Codes.Pointer);
        for (byte* column = cells, end = cells + (count * Tile.Lanes); column < end; column += Tile.Lanes)
        {
            for (nint lane = 0; lane < rows; lane += T.Count)
            {
                T value = T.Load(state + lane),
                    code = T.Lookup64(codeTable, T.Load(state + Tile.Lanes + lane) | T.Load(column + lane));
                T.Store(T.Lookup16(timesEight, code), state + Tile.Lanes + lane);
                Advance(value, T.Lookup16(jumps, code | (IsUpper(value) & T.Splat(8))), state + lane, column + lane);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepMixed<T>(byte* cells, byte* state, int rows, int count)
        where T : unmanaged, IRegister<T>
    {
        byte* normal = NormalJumps.Pointer,
            coarse = CoarseJumps.Pointer,
            twoBit = TwoBitJumps.Pointer,
            timesEight = TimesEight.Pointer;
        var codeTable = T.LoadTable(Codes.Pointer);
        for (byte* column = cells, end = cells + (count * Tile.Lanes); column < end; column += Tile.Lanes)
        {
            for (nint lane = 0; lane < rows; lane += T.Count)
            {
                T value = T.Load(state + lane),
                    symbol = T.Load(column + lane),
                    code = T.Lookup64(codeTable, T.Load(state + Tile.Lanes + lane) | symbol);
                T.Store(T.Lookup16(timesEight, code), state + Tile.Lanes + lane);
                code |= IsUpper(value) & T.Splat(8);
                T jump = T.Select(
                    T.Load(state + (CoarseRow * Tile.Lanes) + lane),
                    T.Lookup16(coarse, code),
                    T.Lookup16(normal, code)
                );
                Advance(
                    value,
                    T.Select(T.Load(state + (TwoBitRow * Tile.Lanes) + lane), T.Lookup16(twoBit, symbol), jump),
                    state + lane,
                    column + lane
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T IsUpper<T>(T value)
        where T : unmanaged, IRegister<T> => T.Greater(value, T.Splat(Kernel.UpperHalf - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Advance<T>(T value, T jump, byte* state, byte* pixels)
        where T : unmanaged, IRegister<T>
    {
        value = T.Max(T.AddSaturate(value, jump), T.Splat(0));
        T.Store(value, state);
        T.Store(value + value - IsUpper(value), pixels);
    }

    private void Vector<T>(SymbolRows symbols, ReadOnlySpan<LineMode> modes, Picture picture)
        where T : unmanaged, IRegister<T>
    {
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
                        StepMixed<T>(_tile.Cells, _tile.State, rows, columns);
                    }
                    else
                    {
                        StepNormal<T>(_tile.Cells, _tile.State, rows, columns);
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
        _tile.StateRow(ValueRow).Fill((byte)_dialect.StartValue);
        _tile.StateRow(CodeRow).Fill((byte)((_dialect.StartCode - 1) * 8));
        bool isMixed = MemoryMarshal
            .Cast<LineMode, int>(modes)
            .ContainsAnyExcept((int)LineMode.Normal, (int)LineMode.Subsampled);
        for (int lane = 0; isMixed && lane < modes.Length; lane++)
        {
            _tile.StateRow(CoarseRow)[lane] = (byte)(modes[lane].IsCoarse() ? 0xFF : 0);
            _tile.StateRow(TwoBitRow)[lane] = (byte)(modes[lane].IsTwoBit() ? 0xFF : 0);
        }

        return isMixed;
    }

    /// <summary>Spreads the samples in the first half of a row over all of it (2.1.9.2.3).</summary>
    private void ShowTwice(Span<byte> row)
    {
        int width = System.Numerics.Vector<byte>.Count,
            x = 0;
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
}
