using System.Runtime.CompilerServices;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>Applies a parsed line to the store.</summary>
internal static unsafe class LineDecoder
{
    /// <summary>
    /// (A + D) / 2 for luminance, with C for a D that was interpolated, and A for colour difference (1.4.1.3.1,
    /// 1.4.1.4.1, 1.4.2.3.1).
    /// </summary>
    /// <param name="samples">The row.</param>
    /// <param name="marks">Its marks.</param>
    /// <param name="x">The element.</param>
    /// <param name="before">A, or As: the last element sent.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Predict(byte* samples, byte* marks, int x, int before) =>
        x >= Width ? before : (before + samples[x + 1 - Stride - (marks[x + 1 - Stride] / Interpolated)]) >> 1;

    /// <summary>Gives the number of luminance elements renewed.</summary>
    public static int Apply(ParsedLine parsed, FieldStore store, int line)
    {
        Span<byte> row = store.Row(line);
        int renewed = Math.Min(parsed.PcmCount, Width);
        Samples.Clamp(parsed.Codes.AsSpan(0, renewed), row, Black, White);
        Samples.Clamp(parsed.Codes.AsSpan(Width, parsed.PcmCount - renewed), row[ColourStart..], Black, White);
        fixed (
            byte* samples = row,
                marks = &store.Marks[Start(line)]
        )
        {
            foreach (Cluster cluster in parsed.Clusters)
            {
                samples[cluster.First] = cluster.Value;
                marks[cluster.First] = Sent;
                ReadOnlySpan<byte> codes = parsed.Codes.AsSpan(cluster.CodeStart, cluster.CodeCount);
                int last = parsed.IsSubsampled
                    ? ApplyHalf(codes, samples, marks, cluster.First, line)
                    : ApplyAll(codes, samples, marks, cluster.First);
                renewed += last < Width ? last - cluster.First + 1 : 0;
            }
        }

        row[Width - 1] = Blanking;
        return renewed;
    }

    /// <summary>
    /// A lost line is taken to have moved where the line above did. There it becomes the mean of that line and of the
    /// other field's next to it.
    /// </summary>
    public static void Conceal(FieldStore store, FieldStore other, int parity, int line)
    {
        int start = Start(line);
        int beside = Start(Math.Min(line + parity, Lines - 1));
        for (int x = 0; x < Width - 1; x++)
        {
            if (store.Marks[start + x - Stride] != 0)
            {
                store.Samples[start + x] = (byte)(
                    ((3 * store.Samples[start + x - Stride]) + other.Samples[beside + x] + 2) >> 2
                );
                store.Marks[start + x] = Sent;
            }
        }
    }

    private static int ApplyAll(ReadOnlySpan<byte> codes, byte* samples, byte* marks, int x)
    {
        int[] levels = FullLevels;
        int before = samples[x];
        foreach (byte code in codes)
        {
            x++;
            before = Limit(Predict(samples, marks, x, before) + levels[code]);
            samples[x] = (byte)before;
            marks[x] = Sent;
        }

        return x;
    }

    private static int ApplyHalf(ReadOnlySpan<byte> codes, byte* samples, byte* marks, int x, int line)
    {
        int[] levels = SubsampledLevels;
        int before = samples[x];
        int extras = ExtraCodes;
        foreach (byte code in codes)
        {
            // The element after the last is taken as skipped, and is written over if it is this one.
            int next = x + 2 - (((extras >> code) | (x ^ line)) & 1);
            int value = next == Width - 1 ? Blanking : Limit(Predict(samples, marks, next, before) + levels[code]);
            samples[x + 1] = (byte)((before + value) >> 1);
            marks[x + 1] = Interpolated;
            samples[next] = (byte)value;
            marks[next] = Sent;
            x = next;
            before = value;
        }

        return x;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Limit(int value) =>
        (uint)(value - Black) <= White - Black ? value : Math.Clamp(value, Black, White);
}
