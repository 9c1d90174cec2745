using System.Runtime.CompilerServices;

namespace Scanlink.Horace;

/// <summary>
/// One way to have read a line so far. Two with the same <see cref="State"/> go on alike, and are merged.
/// </summary>
internal struct Reading
{
    public ulong State;

    public float Weight;

    /// <summary>See <see cref="CodeModel.NextDrift"/>.</summary>
    public short Drift;

    /// <summary>The ones still to come, less the codes, as far as a byte holds it.</summary>
    public sbyte Surplus;

    public readonly int Position => (ushort)State;

    /// <summary>The value and the last code: see <see cref="CodeModel.Next"/>.</summary>
    public readonly int Coder => (int)((uint)State >> 16);

    /// <summary>The coming bits that errors already assumed have turned over, the next on top.</summary>
    public readonly ulong Pending => State & 0xFFFF_FFFF_0000_0000;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong StateOf(int position, int coder, ulong pending) => pending | (uint)(position | (coder << 16));
}

/// <summary>How a reading goes on with no error.</summary>
internal unsafe struct ParentReading
{
    public float* Chances;
    public ulong State;
    public float Weight;

    /// <summary>An entry of another list: that of the readings from which errors are tried.</summary>
    public int Doubted;
}
