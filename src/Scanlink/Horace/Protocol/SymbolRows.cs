using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>The symbols of some lines, a row each, with room after every row for kernels to overrun.</summary>
internal sealed unsafe class SymbolRows
{
    private const int Overrun = 128;

    private readonly AlignedBuffer _buffer;

    public SymbolRows(int width, int rows)
    {
        Width = width;
        Rows = rows;

        // An odd number of cache lines keeps a column from falling into a few cache sets.
        Stride = ((width + Overrun + 63) & ~63) | 64;
        _buffer = new AlignedBuffer(Stride * rows);
    }

    public int Width { get; }

    public int Rows { get; }

    public int Stride { get; }

    public static SymbolRows Reuse(SymbolRows? old, int width, int rows) =>
        old is not null && old.Width == width && old.Rows == rows ? old : new SymbolRows(width, rows);

    public byte* Pointer(int row) => _buffer.Pointer + (row * Stride);

    /// <summary>A row and the room after it.</summary>
    public Span<byte> Row(int row) => _buffer.Span.Slice(row * Stride, Stride);
}
