using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Bilevel;

/// <summary>Codes one row from its changes. A table entry is a code word above its length of six bits.</summary>
internal static unsafe class RowCoder
{
    /// <summary>
    /// A run shorter than this is at most one make-up code and a terminating code, which one entry holds.
    /// </summary>
    private const int TabledRuns = FaxCodes.LongestMakeUp + 64;

    private static readonly uint[] Runs = [.. RunTable(FaxCodes.White), .. RunTable(FaxCodes.Black)];
    private static readonly uint[] Modes =
    [
        .. FaxCodes.Vertical.Select(Entry),
        Entry(FaxCodes.Pass),
        Entry(FaxCodes.Horizontal),
    ];

    /// <summary>5.2.1.</summary>
    public static void OneDimensional(ChangeList row, BitWriter writer)
    {
        fixed (byte* target = writer.Reserve(MostBits(row.Count, row.Width)))
        fixed (uint* white = Runs)
        {
            var bits = new BitCursor(target, writer.Length);
            int* change = row.Start,
                end = change + row.Count;
            int at = 0;
            for (; change < end; at = change[1], change += 2)
            {
                bits.AddRun(white, change[0] - at);
                bits.AddRun(white + TabledRuns, change[1] - change[0]);
                bits.Store();
            }

            if (change == end)
            {
                bits.AddRun(white, row.Width - at);
            }

            writer.Advance(bits.Finish(target, writer.Length));
        }
    }

    /// <summary>5.3.1.3.3.</summary>
    public static void TwoDimensional(ChangeList row, ChangeList reference, BitWriter writer)
    {
        const int Pass = 7,
            Horizontal = 8;
        fixed (byte* target = writer.Reserve(MostBits(row.Count + reference.Count, row.Width)))
        fixed (
            uint* runs = Runs,
                modes = Modes
        )
        {
            var bits = new BitCursor(target, writer.Length);
            int* a = row.Start,
                b = reference.Start,
                first = a;
            for (int a0 = 0, width = row.Width; ; bits.Store())
            {
                int a1 = *a;
                if (b[1] < a1)
                {
                    bits.Add(modes[Pass]);
                    a0 = b[1];
                    b += 2;
                    continue;
                }

                uint offset = (uint)(a1 - *b + 3);
                if (offset <= 6)
                {
                    bits.Add(modes[offset]);
                    a0 = a1;
                    a++;
                    b++;
                    if (b[-2] > a0)
                    {
                        b -= 2;
                    }
                }
                else
                {
                    nint colour = (nint)(a - first) & 1;
                    bits.Add(modes[Horizontal]);
                    bits.AddRun(runs + (colour * TabledRuns), a1 - a0);
                    a0 = a[1];
                    bits.AddRun(runs + ((colour ^ 1) * TabledRuns), a0 - a1);
                    a += 2;
                }

                if (a0 >= width)
                {
                    break;
                }

                while (*b <= a0)
                {
                    b += 2;
                }
            }

            writer.Advance(bits.Finish(target, writer.Length));
        }
    }

    private static long MostBits(int changes, int width) => (32L * (changes + 4)) + (width / 128);

    private static uint Entry(string code) => (CodeWord.Parse(code).Value << 6) | (uint)code.Length;

    private static uint[] RunTable(int colour)
    {
        var table = new uint[TabledRuns];
        foreach (var (run, code) in FaxCodes.Runs(colour))
        {
            uint entry = Entry(code);
            table[run] = entry;
            for (int rest = 0; run >= 64 && rest < 64; rest++)
            {
                table[run + rest] = ((entry & ~63u) << (int)(table[rest] & 63)) + table[rest] + (entry & 63);
            }
        }

        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRun(this ref BitCursor bits, uint* table, int run)
    {
        // T.4 repeats the longest make-up code. Its entry also holds a terminating code for 0, which is taken back.
        for (; run >= TabledRuns; run -= FaxCodes.LongestMakeUp)
        {
            bits.Store();
            bits.Add(table[FaxCodes.LongestMakeUp]);
            bits.Retract(table[0] & 63);
            bits.Store();
        }

        bits.Add(table[(uint)run]);
    }
}
