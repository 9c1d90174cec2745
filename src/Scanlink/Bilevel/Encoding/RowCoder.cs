using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Bilevel;

/// <summary>Codes one row from its changes. A table entry is a code word above its length of six bits.</summary>
internal static unsafe class RowCoder
{
    /// <summary>A run shorter than this is at most one make-up code and a terminating code, which one entry holds.</summary>
    private const int TabledRuns = FaxCodes.LongestMakeUp + 64;

    private static readonly uint[] Runs = [.. RunTable(FaxCodes.White), .. RunTable(FaxCodes.Black)];
    private static readonly uint[] Modes = [.. FaxCodes.Vertical.Select(Entry), Entry(FaxCodes.Pass), Entry(FaxCodes.Horizontal)];

    /// <summary>5.2.1.</summary>
    public static void OneDimensional(ChangeList row, BitWriter writer)
    {
        fixed (byte* target = writer.Reserve(MostBits(row.Count, row.Width)))
        fixed (uint* white = Runs)
        {
            var bits = new Output(target, writer.Length);
            int* change = row.Start, end = change + row.Count;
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
        const int Pass = 7, Horizontal = 8;
        fixed (byte* target = writer.Reserve(MostBits(row.Count + reference.Count, row.Width)))
        fixed (uint* runs = Runs, modes = Modes)
        {
            var bits = new Output(target, writer.Length);
            int* a = row.Start, b = reference.Start, first = a;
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

    private static uint Entry(string code) => (uint)((FaxCodes.Value(code) << 6) | code.Length);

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

    /// <summary>Gathers up to 56 bits between stores.</summary>
    private struct Output(byte* next, long written)
    {
        private byte* _next = next;
        private ulong _bits = (ulong)(*next >> (8 - (int)(written & 7)));
        private uint _count = (uint)(written & 7);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(uint entry)
        {
            _bits = (_bits << (int)entry) | (entry >> 6);
            _count += entry & 63;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddRun(uint* table, int run)
        {
            // T.4 repeats the longest make-up code. Its entry also holds a terminating code for 0, which is cut off here.
            for (; run >= TabledRuns; run -= FaxCodes.LongestMakeUp)
            {
                uint surplus = table[0] & 63;
                Store();
                Add(table[FaxCodes.LongestMakeUp]);
                _bits >>= (int)surplus;
                _count -= surplus;
                Store();
            }

            Add(table[(uint)run]);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store()
        {
            *(ulong*)_next = BinaryPrimitives.ReverseEndianness(_bits << -(int)_count);
            _next += _count >> 3;
            _count &= 7;
        }

        /// <summary>Gives the number of bits added.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long Finish(byte* start, long written)
        {
            Store();
            *_next &= (byte)(0xFF00 >> (int)_count);
            return (8 * (_next - start)) + _count - (written & 7);
        }
    }
}
