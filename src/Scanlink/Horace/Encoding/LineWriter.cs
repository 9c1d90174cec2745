using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>Writes the parts of a line around its pixel codes, and keeps them from imitating a start-of-line code.</summary>
internal static class LineWriter
{
    /// <summary>The start-of-line code, the format code, fill and its terminator (2.1.9): writes what is too long for a word, and gives the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (ulong Bits, int Count) Open(BitWriter output, FormatCode format, int fill)
    {
        if (fill <= BitWriter.MaxWrite - Syntax.OverheadBits)
        {
            return ((((ulong)Syntax.Header(format) + 1) << (fill + 1)) - 2, Syntax.OverheadBits + fill);
        }

        output.Write((ulong)Syntax.Header(format), Syntax.HeaderBits);
        output.WriteOnes(fill);
        return (0, 1);
    }

    /// <summary>1 if the format code, the terminator and the first pixel code would make eleven zeros, which a fill bit breaks up.</summary>
    public static int LeastFill(FormatCode format, int firstSymbol) =>
        !format.Mode.IsTwoBit()
        && BitOperations.TrailingZeroCount(Syntax.Header(format)) + 1 + firstSymbol >= Syntax.StartCodeZeros
            ? 1
            : 0;

    /// <summary>Changes a two-bit line's last code if its zeros and the tail's would make eleven.</summary>
    public static void SeparateFromTail(Span<byte> twoBitCodes, BitString tail)
    {
        int zeros = 0;
        while (zeros < tail.Length && !tail[zeros])
        {
            zeros++;
        }

        for (int i = twoBitCodes.Length - 1; (twoBitCodes[i] & 1) == 0; i--)
        {
            zeros += twoBitCodes[i] == 0 ? 2 : 1;
            if (twoBitCodes[i] != 0 || i == 0)
            {
                break;
            }
        }

        if (zeros >= Syntax.StartCodeZeros)
        {
            twoBitCodes[^1] = 0b11;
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
