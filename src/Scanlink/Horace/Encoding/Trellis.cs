using System.Numerics;
using Scanlink.Vectors;
using Plane = Scanlink.Media.Plane;

namespace Scanlink.Horace;

/// <summary>
/// Searches each line for the entropy codes with the least squared error plus lambda times bits. At every pixel it
/// keeps the best path for each L-code and each pixel value modulo <see cref="TrellisStep.Residues"/>. Those states
/// have fixed predecessors, so there is nothing to sort and a vector lane takes a line.
/// </summary>
internal sealed unsafe class Trellis(int width, VectorLevel level)
{
    /// <summary>The lines that are searched at one call.</summary>
    public const int BatchLines = 16;

    private const int Codes = TrellisStep.Codes;
    private const int States = TrellisStep.States;

    private readonly int _lanes = level == VectorLevel.Plain ? 1 : Vector<ushort>.Count;
    private readonly TrellisStep _step = new(level);
    private readonly AlignedBuffer _survivors = new((width + 1) * States * Vector<byte>.Count);

    /// <summary>The batch's rows.</summary>
    private readonly AlignedBuffer _rows = new(width * BatchLines);

    /// <summary>Their pixels, a column after another.</summary>
    private readonly AlignedBuffer _columns = new((width * BatchLines) + Vector<byte>.Count);

    /// <summary>The batch's symbols, a column after another.</summary>
    private readonly AlignedBuffer _symbols = new(width * BatchLines);
    private readonly Tile _tile = new();

    public static int BatchesFor(int lines) => (lines + BatchLines - 1) / BatchLines;

    /// <summary>Codes a batch of rows in an entropy-coded mode.</summary>
    /// <param name="pixels">The page.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="lambda">The squared 8-bit error that costs as much as a bit.</param>
    /// <param name="lines">Where the codes go.</param>
    /// <param name="firstLane">The lane there of the first row.</param>
    public void Search(Plane pixels, ReadOnlySpan<int> rows, int lambda, CodedLines lines, int firstLane)
    {
        _step.Price(lines.Mode, lambda);
        for (int lane = 0; lane < rows.Length; lane++)
        {
            pixels.Row(rows[lane]).CopyTo(_rows.Span[(lane * width)..]);
        }

        Transposer.Transpose(_rows.Pointer, width, _columns.Pointer, BatchLines, BatchLines, width, level);
        for (int first = 0; first < rows.Length; first += _lanes)
        {
            Advance(_columns.Pointer + first, lines.Mode);
            TraceBack(Math.Min(_lanes, rows.Length - first), lines, _symbols.Pointer + first);
        }

        Pack(rows.Length, lines, firstLane);
    }

    /// <summary>Gives a batch of lines the shortest code at every pixel.</summary>
    public void Flatten(int rows, CodedLines lines, int firstLane)
    {
        _symbols.Span.Clear();
        Pack(rows, lines, firstLane);
    }

    private void Advance(byte* columns, LineMode mode)
    {
        int step = mode.IsSubsampled() ? 2 : 1;
        ushort* survivors = (ushort*)_survivors.Pointer;
        _step.Begin();
        for (int x = 0; x < width; x += step, survivors += States * _lanes)
        {
            int second = Math.Min(x + step - 1, width - 1);
            _step.Advance(columns + (x * BatchLines), columns + (second * BatchLines), survivors);
        }
    }

    /// <summary>The lanes go back side by side, so that their waits for memory overlap.</summary>
    private void TraceBack(nint lanes, CodedLines lines, byte* symbols)
    {
        // For each state and the L-code before its own, the symbol between them and the state that it came from.
        byte* symbolOf = stackalloc byte[States * Codes];
        byte* stateBefore = stackalloc byte[States * Codes];
        for (int i = 0; i < States * Codes; i++)
        {
            var (state, previous) = Math.DivRem(i, Codes);
            int code = state / TrellisStep.Residues;
            int residue = TrellisStep.ResidueBefore(state, Kernel.Jumps(lines.Mode)[code]);
            symbolOf[i] = Kernel.SymbolOf(previous, code);
            stateBefore[i] = (byte)((previous * TrellisStep.Residues) + residue);
        }

        byte* states = stackalloc byte[BatchLines];
        for (int lane = 0; lane < lanes; lane++)
        {
            states[lane] = (byte)_step.Cheapest(lane);
        }

        nint stride = _lanes;
        for (int x = lines.Samples - 1; x > 0; x--)
        {
            ushort* survivors = (ushort*)_survivors.Pointer + ((x + 1) * States * stride);
            byte* column = symbols + (x * BatchLines);
            for (nint lane = 0; lane < lanes; lane++)
            {
                nint state = states[lane];
                nint edge = (state * Codes) + (survivors[(state * stride) + lane] >> 8);
                column[lane] = symbolOf[edge];
                states[lane] = stateBefore[edge];
            }
        }

        for (nint lane = 0; lane < lanes; lane++)
        {
            symbols[lane] = symbolOf[(states[lane] * Codes) + Kernel.FirstCode];
        }
    }

    private void Pack(int rows, CodedLines lines, int firstLane)
    {
        if (level == VectorLevel.Plain)
        {
            PackPlain(rows, lines, firstLane);
            return;
        }

        for (int left = 0; left < lines.Samples; left += Tile.Columns)
        {
            int count = Math.Min(Tile.Columns, lines.Samples - left);
            for (int x = 0; x < count; x++)
            {
                Lanes128 column = Lanes128.Load(_symbols.Pointer + ((left + x) * BatchLines));
                Lanes128.Store(column, _tile.Cells + (x * Tile.Lanes));
            }

            SymbolPacker.Pack<Lanes128>(_tile, rows, lines, firstLane, left, count);
        }
    }

    private void PackPlain(int rows, CodedLines lines, int firstLane)
    {
        Span<byte> symbols = stackalloc byte[lines.Samples];
        for (int lane = 0; lane < rows; lane++)
        {
            for (int x = 0; x < symbols.Length; x++)
            {
                symbols[x] = _symbols.Pointer[(x * BatchLines) + lane];
            }

            SymbolPacker.Plain(symbols, lines, firstLane + lane);
        }
    }
}
