using System.Numerics;
using Scanlink.Bits;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>
/// A cluster: the places of its ends in the row, the first element's value, and where its code numbers are.
/// </summary>
internal readonly record struct Cluster(int First, int Last, byte Value, int CodeStart, int CodeCount);

/// <summary>A line as parsed. It is only applied once its place in the field is known.</summary>
internal sealed class ParsedLine
{
    /// <summary>Its number's low three bits.</summary>
    public int Number { get; set; }

    public bool IsSubsampled { get; set; }

    /// <summary>Whether it broke the syntax. Its clusters are then those before the fault.</summary>
    public bool IsDamaged { get; set; }

    /// <summary>Whether lines may be missing before it.</summary>
    public bool FollowsGap { get; set; }

    /// <summary>The place of its start code in the stream.</summary>
    public long Start { get; set; }

    /// <summary>For a PCM line, the number of values in <see cref="Codes"/>; otherwise 0.</summary>
    public int PcmCount { get; set; }

    public List<Cluster> Clusters { get; } = [];

    public byte[] Codes { get; } = new byte[2 * Stride];
}

/// <summary>
/// Reads what follows a line start (1.5.3 to 1.5.5). Data can imitate a start code, so the end is found by parsing.
/// </summary>
internal static class LineParser
{
    /// <summary>No line, sound or not, is followed further than this.</summary>
    public const int MostBits = 6000;

    /// <summary>
    /// Gives the place after the line, or -1 if it breaks the syntax. The stream reads as zeros from its end on.
    /// </summary>
    public static int Parse(BitSpan bits, int position, int parity, ParsedLine line)
    {
        line.Clusters.Clear();
        line.PcmCount = 0;
        if (bits.Read(position, 16) == ((PcmMark << 8) | PcmMark))
        {
            return ParsePcm(bits, position + 16, line);
        }

        for (int offset = 0, earliest = 0, count = 0; ; )
        {
            int value = bits.Read(position, 8);
            int first = offset + bits.Read(position + 8, 8);
            int end = offset == 0 ? Width : ColourEnd;
            if (value == 0)
            {
                return position;
            }

            if (value == ColourEscape && offset == 0)
            {
                offset = Width;
                earliest = ColourStart;
                position += 8;
                continue;
            }

            if (value is < Black or > White || first < earliest || first >= end - 1)
            {
                return -1;
            }

            position += 16;
            int codes = ParseCodes(bits, ref position, line.Codes.AsSpan(count, end - first), out bool hasEnd);
            int last = line.IsSubsampled ? LastElement(line.Codes.AsSpan(count, codes), first, parity) : first + codes;
            if (last >= end)
            {
                return -1;
            }

            line.Clusters.Add(new Cluster(first, last, (byte)value, count, codes));
            earliest = last + 1;
            count += codes;
            if (!hasEnd)
            {
                return position;
            }
        }
    }

    /// <summary>Reads code numbers up to the end of the cluster, the next start code, or the end of the room.</summary>
    private static int ParseCodes(BitSpan bits, ref int position, Span<byte> codes, out bool hasEnd)
    {
        int count = 0;
        int at = position;
        hasEnd = false;
        while (true)
        {
            ulong word = bits.Peek(at);
            for (int used = 0; used <= 47; )
            {
                int lead = (int)(word >> 63);
                int zeros = BitOperations.LeadingZeroCount(word << lead);
                int code = zeros + (9 * lead);
                int length = zeros + lead + 1;
                if (zeros > 8 || count == codes.Length || code == EndOfCluster)
                {
                    hasEnd = code == EndOfCluster && lead == 1;
                    position = at + (hasEnd ? length : 0);
                    return count;
                }

                codes[count++] = (byte)code;
                word <<= length;
                used += length;
                at += length;
            }
        }
    }

    /// <summary>A normal element is the next on the quincunx, and an extra one the next off it.</summary>
    private static int LastElement(ReadOnlySpan<byte> codes, int x, int parity)
    {
        int extras = ExtraCodes;
        int isOff = (x ^ parity) & 1;
        int faults = 0;
        foreach (byte code in codes)
        {
            int isExtra = (extras >> code) & 1;
            x += 2 - (isExtra | isOff);
            faults |= isExtra & isOff;
            isOff = isExtra;
        }

        return faults == 0 ? x : int.MaxValue;
    }

    private static int ParsePcm(BitSpan bits, int position, ParsedLine line)
    {
        int count = Width + (bits.Read(position + (8 * Width), 8) >= Black ? ColourWidth : 0);
        for (int i = 0; i < count; i++)
        {
            line.Codes[i] = (byte)bits.Read(position + (8 * i), 8);
        }

        line.PcmCount = count;
        return position + (8 * count);
    }
}
