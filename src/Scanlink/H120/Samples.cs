using System.Numerics;
using System.Runtime.Intrinsics;

namespace Scanlink.H120;

/// <summary>Work along a row.</summary>
internal static class Samples
{
    public static void Map(ReadOnlySpan<byte> from, Span<byte> to, ReadOnlySpan<byte> table)
    {
        to = to[..from.Length];
        table = table[..256];
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = table[from[i]];
        }
    }

    /// <summary>Halves are rounded up.</summary>
    public static void Average(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second, Span<byte> to)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= first.Length; i += Vector<byte>.Count)
        {
            Vector<byte> a = new(first[i..]);
            Vector<byte> b = new(second[i..]);
            ((a | b) - ((a ^ b) >>> 1)).CopyTo(to[i..]);
        }

        for (; i < first.Length; i++)
        {
            to[i] = (byte)((first[i] + second[i] + 1) >> 1);
        }
    }

    /// <summary>
    /// Of 16 samples, replaces the even or the odd ones by the mean of their neighbours, along the row and at a
    /// distance.
    /// </summary>
    public static void Interpolate(Span<byte> frame, int first, int parity, int distance, bool usesVectors = true)
    {
        if (usesVectors && Vector128.IsHardwareAccelerated)
        {
            Vector128<byte> along = Mean(
                Vector128.Create<byte>(frame[(first - 1)..]),
                Vector128.Create<byte>(frame[(first + 1)..])
            );
            Vector128<byte> across = Mean(
                Vector128.Create<byte>(frame[(first - distance)..]),
                Vector128.Create<byte>(frame[(first + distance)..])
            );
            Vector128<byte> isOmitted = Vector128.Equals(
                Vector128<byte>.Indices & Vector128<byte>.One,
                Vector128.Create((byte)parity)
            );
            Vector128
                .ConditionalSelect(isOmitted, Mean(along, across), Vector128.Create<byte>(frame[first..]))
                .CopyTo(frame[first..]);
            return;
        }

        for (int x = first + parity; x < first + 16; x += 2)
        {
            frame[x] = (byte)(
                (((frame[x - 1] + frame[x + 1] + 1) >> 1) + ((frame[x - distance] + frame[x + distance] + 1) >> 1) + 1)
                >> 1
            );
        }

        static Vector128<byte> Mean(Vector128<byte> a, Vector128<byte> b) => (a | b) - ((a ^ b) >>> 1);
    }

    /// <summary>Moves each value one step towards the new sample, where that is within one of the old sample.</summary>
    public static void StepWhereStill(
        Span<byte> values,
        ReadOnlySpan<byte> now,
        ReadOnlySpan<byte> before,
        bool usesVectors = true
    )
    {
        int i = 0;
        for (
            ;
            usesVectors && Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= values.Length;
            i += Vector<byte>.Count
        )
        {
            Vector<byte> value = new(values[i..]);
            Vector<byte> a = new(now[i..]);
            Vector<byte> b = new(before[i..]);
            Vector<byte> isStill = Vector.LessThanOrEqual(Vector.Max(a, b) - Vector.Min(a, b), Vector<byte>.One);
            (value + (isStill & (Vector.LessThan(a, value) - Vector.GreaterThan(a, value)))).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] += (byte)(Math.Abs(now[i] - before[i]) <= 1 ? Math.Sign(now[i] - values[i]) : 0);
        }
    }

    public static void Clamp(ReadOnlySpan<byte> from, Span<byte> to, byte least, byte most)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= from.Length; i += Vector<byte>.Count)
        {
            Vector.Clamp(new Vector<byte>(from[i..]), new Vector<byte>(least), new Vector<byte>(most)).CopyTo(to[i..]);
        }

        for (; i < from.Length; i++)
        {
            to[i] = Math.Clamp(from[i], least, most);
        }
    }
}
