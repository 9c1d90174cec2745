using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// A piece of a page on its side, small enough for the first-level cache: each column of pixels is one run of byte
/// lanes. Lines are independent, so a vector steps as many of them at once as it has lanes.
/// </summary>
internal sealed unsafe class Tile
{
    public const int Lanes = 256;
    public const int Columns = 64;

    private const int StateRows = 4,
        RunLengthRows = 4;

    private readonly AlignedBuffer _buffer = new((StateRows + Columns + RunLengthRows) * Lanes);

    /// <summary>The first column; the next is <see cref="Lanes"/> bytes on.</summary>
    public byte* Cells => _buffer.Pointer + (StateRows * Lanes);

    /// <summary>Rows of <see cref="Lanes"/> bytes for what each line carries from one column to the next.</summary>
    public byte* State => _buffer.Pointer;

    /// <summary>Rows of <see cref="Lanes"/> bytes for the work of <see cref="SymbolPacker"/>.</summary>
    public byte* RunLengths => Cells + (Columns * Lanes);

    public Span<byte> StateRow(int row) => _buffer.Span.Slice(row * Lanes, Lanes);
}
