using System.Numerics;
using Scanlink.Vectors;
using Plane = Scanlink.Media.Plane;

namespace Scanlink.Horace;

/// <summary>
/// Searches each line for the entropy codes with the least squared error plus lambda times bits. At every pixel it keeps
/// the best path for each L-code and each pixel value modulo <see cref="TrellisStep.Residues"/>. Those states have fixed
/// predecessors, so there is nothing to sort and a vector lane takes a line.
/// </summary>
internal sealed unsafe class Trellis(int width, VectorLevel level)
{
    /// <summary>The lines that are searched at one call.</summary>
    public const int BatchLines = 16;

    private const int States = TrellisStep.States;

    private readonly int _lanes = level == VectorLevel.Plain ? 1 : Vector<ushort>.Count;
    private readonly TrellisStep _step = new(level);
    private readonly AlignedBuffer _survivors = new((width + 1) * States * Vector<byte>.Count);
    private readonly AlignedBuffer _targets = new(width * Vector<byte>.Count);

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
        for (int first = 0; first < rows.Length; first += _lanes)
        {
            int count = Math.Min(_lanes, rows.Length - first);
            for (int lane = 0; lane < count; lane++)
            {
                LoadTargets(pixels.Row(rows[first + lane]), lines.Mode, lane);
            }

            _step.Begin();
            ushort* survivors = (ushort*)_survivors.Pointer;
            for (int x = 0; x < lines.Samples; x++, survivors += States * _lanes)
            {
                _step.Advance((ushort*)_targets.Pointer + (x * _lanes), survivors);
            }

            TraceBack(count, lines, _symbols.Pointer + first);
        }

        Pack(rows.Length, lines, firstLane);
    }

    /// <summary>Gives a batch of lines the shortest code at every pixel.</summary>
    public void Flatten(int rows, CodedLines lines, int firstLane)
    {
        _symbols.Span.Clear();
        Pack(rows, lines, firstLane);
    }

    private void LoadTargets(ReadOnlySpan<byte> pixels, LineMode mode, int lane)
    {
        ushort* target = (ushort*)_targets.Pointer + lane;
        for (int x = 0, step = mode.IsSubsampled() ? 2 : 1; x < pixels.Length; x += step, target += _lanes)
        {
            int wanted = (pixels[x] + pixels[Math.Min(x + step - 1, pixels.Length - 1)] + 1) / 2;

            // The upper half of the scale is shown one higher than twice its value.
            *target = (ushort)(wanted - (wanted >> 7));
        }
    }

    /// <summary>The lanes go back side by side, so that their waits for memory overlap.</summary>
    private void TraceBack(int lanes, CodedLines lines, byte* symbols)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(lines.Mode);
        Span<int> states = stackalloc int[lanes];
        for (int lane = 0; lane < lanes; lane++)
        {
            states[lane] = _step.Cheapest(lane);
        }

        for (int x = lines.Samples - 1; x >= 0; x--)
        {
            ushort* survivors = (ushort*)_survivors.Pointer + ((x + 1) * States * _lanes);
            for (int lane = 0; lane < states.Length; lane++)
            {
                int state = states[lane];
                int code = state / TrellisStep.Residues;
                int previous = x == 0 ? Kernel.FirstCode : survivors[(state * _lanes) + lane] >> 8;
                symbols[(x * BatchLines) + lane] = Kernel.SymbolOf(previous, code);
                states[lane] = (previous * TrellisStep.Residues) + TrellisStep.ResidueBefore(state, jumps[code]);
            }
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
