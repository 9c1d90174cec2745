using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Writes the parts of a line around its pixel codes, and keeps them from imitating a start-of-line code.
/// </summary>
internal static class LineWriter
{
    /// <summary>The start-of-line code, the format code, fill and its terminator (2.1.9).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Open(FormatCode format, int fill, ref LineCursor cursor)
    {
        if (fill <= BitWriter.MaxWrite - Syntax.OverheadBits)
        {
            cursor.Put((((ulong)Syntax.Header(format) + 1) << (fill + 1)) - 2, (uint)(Syntax.OverheadBits + fill));
            return;
        }

        cursor.Put((ulong)Syntax.Header(format), Syntax.HeaderBits);
        cursor.PutOnes(fill);
        cursor.Put(0, 1);
    }

    /// <summary>
    /// 1 if the format code, the terminator and the first pixel code would make eleven zeros, which a fill bit breaks
    /// up.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LeastFill(FormatCode format, int firstSymbol) =>
        !format.Mode.IsTwoBit()
        && BitOperations.TrailingZeroCount(Syntax.Header(format)) + 1 + firstSymbol >= Syntax.StartCodeZeros
            ? 1
            : 0;

    /// <summary>Changes a two-bit line's last code if its zeros and the tail's would make eleven.</summary>
    public static void SeparateFromTail(CodedLines twoBitLines, int row, BitString tail)
    {
        int zeros = 0;
        while (zeros < tail.Length && !tail[zeros])
        {
            zeros++;
        }

        if (zeros + twoBitLines.TrailingZeros(row) >= Syntax.StartCodeZeros)
        {
            twoBitLines.EndWithOnes(row);
        }
    }

    public static bool HasStartCodeZeros(BitString bits)
    {
        int zeros = 0;
        for (int i = 0; i < bits.Length && zeros < Syntax.StartCodeZeros; i++)
        {
            zeros = bits[i] ? 0 : zeros + 1;
        }

        return zeros == Syntax.StartCodeZeros;
    }

    public static int DataLineBits(BitString packet, DataLineOptions data) =>
        Syntax.OverheadBits + (data.IsFixedLength ? data.PacketBits : Syntax.PacketLengthBits + packet.Length);

    /// <summary>2.1.10.1.</summary>
    public static void WriteDataLine(BitWriter output, BitString packet, DataLineOptions data)
    {
        output.Write((ulong)Syntax.Header(FormatCode.DataLine) << 1, Syntax.OverheadBits);
        if (!data.IsFixedLength)
        {
            output.Write((ulong)(packet.Length - 1), Syntax.PacketLengthBits);
        }

        output.Append(packet.Bytes, packet.Length);
        for (
            int missing = data.IsFixedLength ? data.PacketBits - packet.Length : 0;
            missing > 0;
            missing -= BitWriter.MaxWrite
        )
        {
            output.Write(0, Math.Min(missing, BitWriter.MaxWrite));
        }
    }
}
