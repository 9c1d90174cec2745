using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Scanlink.Bilevel;

/// <summary>How the codes of a row ended.</summary>
internal enum RowEnd
{
    Whole,

    /// <summary>At something that is no code here, such as an EOL.</summary>
    Stopped,

    /// <summary>The last code reaches past the edge.</summary>
    Overrun,
}

/// <summary>How far a row has been read.</summary>
internal struct RowCursor
{
    /// <summary>The next bit.</summary>
    public long Position;

    /// <summary>The next pixel, a0.</summary>
    public long Pixel;
}

/// <summary>Reads the codes of one row into its changes, from wherever the cursor and the list have got to.</summary>
internal static unsafe class RowParser
{
    private const int RunIndexBits = FaxCodes.LongestRunCode, ModeIndexBits = 7, ColourStride = 1 << RunIndexBits;

    /// <summary>Above the length of six bits, a run's entry has the run, or 64 and the 64ths of a make-up code, or this.</summary>
    private const int NoRun = 1023;

    /// <summary>Above the length, a mode's entry has a1 - b1 + 3 for vertical mode, or one of these.</summary>
    private const int Pass = 7, Horizontal = 8, NoMode = 9;

    private static readonly ushort[] Tables = BuildTables();

    /// <summary>5.2.1.</summary>
    public static RowEnd OneDimensional(FaxBits data, ref RowCursor cursor, ChangeList row)
    {
        fixed (ushort* tables = Tables)
        {
            var bits = new Input(data.Start, cursor.Position);
            int* next = row.Start + row.Count;
            long pixel = cursor.Pixel, width = row.Width, run;
            for (nint colour = row.Colour * ColourStride; (run = bits.ReadRun(tables + colour)) >= 0 && (pixel += run) < width; colour ^= ColourStride)
            {
                next = ChangeList.Append(next, pixel);
            }

            row.Close(next);
            (cursor.Position, cursor.Pixel) = (bits.Position, pixel);
            return run < 0 ? RowEnd.Stopped : pixel == width ? RowEnd.Whole : RowEnd.Overrun;
        }
    }

    /// <summary>5.3.1.3. <paramref name="b"/> points at b1. a0 is the last change, unless a pass or an empty run has gone beyond that.</summary>
    public static RowEnd TwoDimensional(FaxBits data, ref RowCursor cursor, ChangeList row, ChangeList reference, int* b)
    {
        fixed (ushort* tables = Tables)
        {
            var bits = new Input(data.Start, cursor.Position);
            int* next = row.Start + row.Count, referenceEnd = reference.Start + reference.Count;
            long passed = cursor.Pixel, width = row.Width, a0;
            while (true)
            {
                // V(0) is a lone one and half of all codes, so up to eight are copied from the reference at once.
                ulong ahead = bits.Fresh();
                nint same = (nint)ulong.LeadingZeroCount(~bits.Word | (1UL << (63 - 8)));
                *(Eight*)next = *(Eight*)b;
                if (b + same > referenceEnd && same > 0)
                {
                    same = (nint)Math.Max(referenceEnd - b, 0);
                    next += same;
                    bits.Position += same + 1;
                    a0 = width;
                    break;
                }

                next += same;
                b += same;
                uint entry = tables[(2 * ColourStride) + (nint)((bits.Word << (int)same) >> (64 - ModeIndexBits))], mode = entry >> 6;
                bits.Skip(ahead << (int)same, entry);
                bits.Position += same;
                if (mode < Pass)
                {
                    a0 = *b + (long)mode - 3;
                    if (a0 >= width || a0 < passed || a0 < next[-1])
                    {
                        break;
                    }

                    if (a0 == next[-1])
                    {
                        next--;
                        passed = a0;
                    }
                    else
                    {
                        *next++ = (int)a0;
                    }

                    b++;
                    if (b[-2] > a0)
                    {
                        b -= 2;
                    }
                }
                else if (mode == Pass)
                {
                    a0 = passed = b[1];
                    if (a0 >= width)
                    {
                        break;
                    }

                    b += 2;
                    continue;
                }
                else
                {
                    nint colour = ((nint)(next - row.Start) & 1) * ColourStride;
                    long run, beyond = next[-1] - passed;
                    if (mode == NoMode || (run = bits.ReadRun(tables + colour)) < 0)
                    {
                        a0 = -1;
                        break;
                    }

                    passed += (beyond & ~(beyond >> 63)) + run;
                    if (passed < width)
                    {
                        next = ChangeList.Append(next, passed);
                    }

                    if ((run = bits.ReadRun(tables + (colour ^ ColourStride))) < 0)
                    {
                        a0 = -1;
                        break;
                    }

                    a0 = passed += run;
                    if (a0 >= width)
                    {
                        break;
                    }

                    next = ChangeList.Append(next, a0);
                }

                while (*b <= a0)
                {
                    b += 2;
                }
            }

            row.Close(next);
            (cursor.Position, cursor.Pixel) = (bits.Position, a0 >= width ? a0 : Math.Min(Math.Max(passed, next[-1]), width - 1));
            return a0 == width ? RowEnd.Whole : a0 > width ? RowEnd.Overrun : RowEnd.Stopped;
        }
    }

    private static ushort[] BuildTables()
    {
        var tables = new ushort[(2 * ColourStride) + (1 << ModeIndexBits)];
        Span<ushort> modes = tables.AsSpan(2 * ColourStride);
        tables.AsSpan().Fill(NoRun << 6);
        modes.Fill(NoMode << 6);
        for (int colour = FaxCodes.White; colour <= FaxCodes.Black; colour++)
        {
            foreach (var (run, code) in FaxCodes.Runs(colour))
            {
                Enter(tables.AsSpan(colour * ColourStride, ColourStride), code, run < 64 ? run : 64 + (run / 64));
            }
        }

        string[] modeCodes = [.. FaxCodes.Vertical, FaxCodes.Pass, FaxCodes.Horizontal];
        for (int mode = 0; mode <= Horizontal; mode++)
        {
            Enter(modes, modeCodes[mode], mode);
        }

        return tables;

        static void Enter(Span<ushort> table, string code, int meaning)
        {
            int spare = BitOperations.Log2((uint)table.Length) - code.Length;
            table.Slice(FaxCodes.Value(code) << spare, 1 << spare).Fill((ushort)((meaning << 6) | code.Length));
        }
    }

    [StructLayout(LayoutKind.Sequential, Size = 8 * sizeof(int))]
    private struct Eight;

    /// <summary>Loads afresh at the start of each code and shifts by its length, so that the load does not wait for the table.</summary>
    private struct Input(byte* start, long position)
    {
        public long Position = position;
        public ulong Word = FaxBits.Peek(start, position);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly ulong Fresh() => FaxBits.Peek(start, Position);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Skip(ulong fresh, uint entry)
        {
            Word = fresh << (int)entry;
            Position += entry & 63;
        }

        /// <summary>Make-up codes and their terminating code; -1 at anything else.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long ReadRun(ushort* table)
        {
            uint entry = table[Word >> (64 - RunIndexBits)];
            Skip(Fresh(), entry);
            long run = entry >> 6;
            if (run >= 64)
            {
                for (run = 0; entry >= 64 << 6; Skip(Fresh(), entry))
                {
                    if (entry == NoRun << 6)
                    {
                        return -1;
                    }

                    run += (entry & ~63u) - (64 << 6);
                    entry = table[Word >> (64 - RunIndexBits)];
                }

                run += entry >> 6;
            }

            return run;
        }
    }
}
