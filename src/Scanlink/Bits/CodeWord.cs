using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Bits;

/// <summary>A code word, to be written or entered in a decoding table.</summary>
internal readonly record struct CodeWord(uint Value, int Length)
{
    /// <summary>From a text of 0s and 1s.</summary>
    public static CodeWord Parse(string bits) => new(Convert.ToUInt32(bits, 2), bits.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CodeWord Then(CodeWord next) => new((Value << next.Length) | next.Value, Length + next.Length);

    /// <summary>Fills every entry whose index starts with this word. The table's length is a power of two.</summary>
    public void Enter<T>(Span<T> table, T entry)
    {
        int spare = BitOperations.Log2((uint)table.Length) - Length;
        table.Slice((int)Value << spare, 1 << spare).Fill(entry);
    }
}
