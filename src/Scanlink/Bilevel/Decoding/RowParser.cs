using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Bits;
using static Scanlink.Bilevel.CodeTables;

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
    /// <summary>5.2.1.</summary>
    public static RowEnd OneDimensional(FaxBits data, ref RowCursor cursor, ChangeList row)
    {
        int* next = row.Start + row.Count;
        while (true)
        {
            next = ReadBursts(data.Start, ref cursor, next, row.Width);
            if (cursor.Pixel == row.Width)
            {
                row.Close(next);
                return RowEnd.Whole;
            }

            var bits = new Input(data.Start, cursor.Position);
            long run = bits.ReadRun(Runs + (ChangeList.ColourAt(next) * RunStride));
            cursor.Position = bits.Position(data.Start);
            if (run < 0)
            {
                row.Close(next);
                return RowEnd.Stopped;
            }

            cursor.Pixel += run;
            if (cursor.Pixel >= row.Width)
            {
                row.Close(next);
                return cursor.Pixel == row.Width ? RowEnd.Whole : RowEnd.Overrun;
            }

            next = ChangeList.Append(next, cursor.Pixel);
        }
    }

    /// <summary>5.3.1.3. <paramref name="b"/> points at b1.</summary>
    public static RowEnd TwoDimensional(
        FaxBits data,
        ref RowCursor cursor,
        ChangeList row,
        ChangeList reference,
        int* b
    )
    {
        var bits = new Input(data.Start, cursor.Position);
        int* next = row.Start + row.Count,
            referenceEnd = reference.Start + reference.Count;
        ushort* tables = Runs;
        long a0 = cursor.Pixel,
            width = row.Width;
        while (true)
        {
            // V(0) is half of all codes, so up to eight are copied from the reference at once. a0 lags behind those.
            nint entry = Mode(tables, bits.Word),
                same = (entry >> SameAt) & 15;
            *(EightChanges*)next = *(EightChanges*)b;
            if (b + same > referenceEnd && same > 0)
            {
                same = (nint)Math.Max(referenceEnd - b, 0);
                next += same;
                bits.Pass(same + 1);
                a0 = width;
                break;
            }

            next += same;
            b += same;
            bits.Skip(entry);
            if ((entry & Horizontal) == 0)
            {
                // Pass mode is vertical mode at b2 that keeps no change, which saves a branch that nothing could
                // predict.
                nint passes = (entry >> PassAt) & 1;
                a0 = b[passes] + (entry >> OffsetAt);
                b += 1 + passes;
                if (a0 >= width)
                {
                    break;
                }

                if (a0 > next[-1])
                {
                    *next = (int)a0;
                    next += 1 - passes;
                    if (*b > a0 && b[-2] <= a0)
                    {
                        continue;
                    }
                }
                else if (a0 < 0 || a0 < next[-1])
                {
                    break;
                }
                else
                {
                    next--;
                }

                b -= 2;
            }
            else
            {
                long behind = next[-1] - a0;
                nint colour = ChangeList.ColourAt(next) * RunStride;
                if ((entry & NoMode) != 0)
                {
                    break;
                }

                long run = bits.ReadRun(tables + colour);
                if (run < 0)
                {
                    break;
                }

                a0 += (behind & ~(behind >> 63)) + run;
                if (a0 < width)
                {
                    next = ChangeList.Append(next, a0);
                }

                run = bits.ReadRun(tables + (colour ^ RunStride));
                if (run < 0)
                {
                    a0 = Math.Min(a0, width - 1);
                    break;
                }

                a0 += run;
                if (a0 >= width)
                {
                    break;
                }

                next = ChangeList.Append(next, a0);
                b += ((*b - a0 - 1) >> 63) & 2;
            }

            while (*b <= a0)
            {
                b += 2;
            }
        }

        row.Close(next);
        cursor.Position = bits.Position(data.Start);
        cursor.Pixel = Math.Max(a0, Math.Max(next[-1], 0));
        if (a0 == width)
        {
            return RowEnd.Whole;
        }

        return a0 > width ? RowEnd.Overrun : RowEnd.Stopped;
    }

    /// <summary>
    /// Takes several codes at a time with no branch on their kind. Stops at the edge if they end the row, or else short
    /// of it and of anything unusual.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int* ReadBursts(byte* data, ref RowCursor cursor, int* next, long width)
    {
        const ulong Twice = 0x1_0000_0001,
            TwoPlaces = 0xFFFF * Twice;
        ushort* tables = Runs;
        var bits = new Input(data, cursor.Position);
        long pixel = cursor.Pixel;
        for (nuint colour = (nuint)ChangeList.ColourAt(next) << BurstBits; ; )
        {
            nuint index = (nuint)(bits.Word >> (64 - BurstBits)),
                entry = Burst(tables + colour, index);
            ulong places = BurstPlaces(tables, colour + index),
                from = (ulong)pixel * Twice;
            long end = pixel + (long)(places >> 48);
            ((ulong*)next)[0] = from + (places & TwoPlaces);
            ((ulong*)next)[1] = from + ((places >> 16) & TwoPlaces);
            if (end >= width || entry == NoBurst)
            {
                if (end == width && (entry & EndsOnChange) != 0)
                {
                    next = (int*)((byte*)next + ((entry >> BurstBytesAt) & BurstBytes)) - 1;
                    pixel = end;
                    bits.Pass((long)entry & 63);
                }

                break;
            }

            next = (int*)((byte*)next + ((entry >> BurstBytesAt) & BurstBytes));
            pixel = end;
            colour = entry & (1 << BurstBits);
            bits.Skip((nint)entry);
        }

        cursor.Position = bits.Position(data);
        cursor.Pixel = pixel;
        return next;
    }

    [StructLayout(LayoutKind.Sequential, Size = 8 * sizeof(int))]
    private struct EightChanges;

    /// <summary>
    /// Loads afresh at the start of each code and shifts by its length, so that the load does not wait for the table.
    /// </summary>
    private struct Input(byte* start, long position)
    {
        public ulong Word = Bit.Peek(start, position);

        // Bits are counted from address 0, which leaves one more register for the loops.
        private long _address = (8 * (long)start) + position;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly long Position(byte* start) => _address - (8 * (long)start);

        /// <summary>Moves on, and leaves <see cref="Word"/> behind.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Pass(long count) => _address += count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Skip(nint entry)
        {
            Word = Bit.Peek(null, _address) << (int)entry;
            _address += entry & 63;
        }

        /// <summary>Make-up codes and their terminating code; -1 at anything else.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long ReadRun(ushort* table)
        {
            uint entry = (table + ShortRuns)[Word >> (64 - ShortRunBits)];
            long run = 0;
            while (entry >= 64 << 6)
            {
                if (entry == NoRun)
                {
                    entry = table[Word >> (64 - RunBits)];
                    if (entry < 64 << 6)
                    {
                        break;
                    }
                }

                if (entry == NoRun)
                {
                    return -1;
                }

                run += (entry & ~63u) - (64 << 6);
                Skip((nint)entry);
                entry = (table + ShortRuns)[Word >> (64 - ShortRunBits)];
            }

            Skip((nint)entry);
            return run + (entry >> 6);
        }
    }
}
