using System.Runtime.CompilerServices;

namespace Scanlink.Vectors;

/// <summary>
/// Zeroed memory that never moves and starts on a cache line. The pointer lives as long as the object.
/// </summary>
internal sealed unsafe class AlignedBuffer
{
    private const int CacheLine = 64;

    private readonly byte[] _array;
    private readonly int _start;

    public AlignedBuffer(int length)
    {
        _array = GC.AllocateArray<byte>(length + CacheLine, pinned: true);
        byte* first = (byte*)Unsafe.AsPointer(ref _array[0]);
        _start = (int)(-(nint)first & (CacheLine - 1));
        Pointer = first + _start;
        Length = length;
    }

    public byte* Pointer { get; }

    public int Length { get; }

    public Span<byte> Span => _array.AsSpan(_start, Length);
}
