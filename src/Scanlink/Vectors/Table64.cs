namespace Scanlink.Vectors;

/// <summary>A 64-byte table, laid out for <see cref="ILanes{T}.Lookup64"/>.</summary>
internal sealed unsafe class Table64
{
    /// <summary>
    /// Where the second copy starts, in which each 16-byte quarter is XORed with the one before. PSHUFB gives zero for
    /// a negative index, so four shuffles of it, at the index less 0, 16, 32 and 48, XOR together to the entry.
    /// </summary>
    public const int Chained = 64;

    private readonly AlignedBuffer _bytes = new(128);

    public Table64(Func<int, int> entry)
    {
        for (int i = 0; i < 64; i++)
        {
            Pointer[i] = (byte)entry(i);
            Pointer[Chained + i] = (byte)(entry(i) ^ (i < 16 ? 0 : entry(i - 16)));
        }
    }

    public byte* Pointer => _bytes.Pointer;
}
