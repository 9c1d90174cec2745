using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>A row of a block that has errors.</summary>
/// <param name="Start">Where it starts, from the block's corner.</param>
/// <param name="Slip">How many pixels too far right the errors before the block have probably put it.</param>
internal readonly record struct FaultyRow(int Start, int Slip);

/// <summary>
/// Compares and fetches rows of a block. Each row of the other page is the mean of two, which gives half-pixel motion.
/// </summary>
internal static unsafe class BlockMatcher
{
    public const int Width = 32;

    /// <summary>A slope is taken between pixels so far apart.</summary>
    public const int SlopeSpan = 3;

    /// <summary>
    /// The sum of absolute differences. Rows that may have errors are compared by their slopes, which a wrong level
    /// leaves alone.
    /// </summary>
    /// <param name="own">The block's top left corner.</param>
    /// <param name="first">That of the other page.</param>
    /// <param name="second">The same, or a pixel further on.</param>
    /// <param name="byLevel">Where the sound rows start, from the corner.</param>
    /// <param name="bySlope">Where the others start.</param>
    /// <param name="level">The vectors to use.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Compare(
        byte* own,
        byte* first,
        byte* second,
        ReadOnlySpan<int> byLevel,
        ReadOnlySpan<FaultyRow> bySlope,
        VectorLevel level
    )
    {
        if (!IsVectorized(level))
        {
            return ComparePlain(own, first, second, byLevel, bySlope);
        }

        Vector<ushort> sums = default;
        for (int x = 0; x < Width; x += Vector<byte>.Count)
        {
            foreach (int row in byLevel)
            {
                nint at = row + x;
                sums += Distance(Vector.Load(own + at), Mean(first + at, second + at));
            }

            foreach (FaultyRow row in bySlope)
            {
                nint at = row.Start + x;
                byte* slipped = own + at + row.Slip;
                Vector<byte> left = Mean(Vector.Load(slipped), ~Mean(first + at, second + at));
                at += SlopeSpan;
                Vector<byte> right = Mean(Vector.Load(slipped + SlopeSpan), ~Mean(first + at, second + at));
                sums += Distance(left, right);
            }
        }

        return Total(sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fetch(byte* first, byte* second, byte* target, VectorLevel level)
    {
        if (!IsVectorized(level))
        {
            for (int x = 0; x < Width; x++)
            {
                target[x] = (byte)Mean(first[x], second[x]);
            }

            return;
        }

        for (int x = 0; x < Width; x += Vector<byte>.Count)
        {
            Mean(first + x, second + x).Store(target + x);
        }
    }

    /// <summary>The sum of absolute differences between two whole rows.</summary>
    public static int Distance(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, VectorLevel level)
    {
        int x = 0;
        int sum = 0;
        for (; IsVectorized(level) && x + Vector<byte>.Count <= a.Length; x += Vector<byte>.Count)
        {
            sum += Total(Distance(new Vector<byte>(a[x..]), new Vector<byte>(b[x..])));
        }

        return sum + Differences.Plain(a[x..], b[x..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sum(byte* row, VectorLevel level)
    {
        if (!IsVectorized(level))
        {
            int sum = 0;
            for (int x = 0; x < Width; x++)
            {
                sum += row[x];
            }

            return sum;
        }

        Vector<ushort> sums = Distance(Vector.Load(row), default);
        if (Vector<byte>.Count < Width)
        {
            sums += Distance(Vector.Load(row + Vector<byte>.Count), default);
        }

        return Total(sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Total(Vector<ushort> sums) =>
        Sse2.IsSupported
            ? (int)Vector.Sum(Vector.AsVectorUInt64(sums))
            : (int)AdvSimd.Arm64.AddAcrossWidening(sums.AsVector128()).ToScalar();

    private static bool IsVectorized(VectorLevel level) => level != VectorLevel.Plain && Vector<byte>.Count <= Width;

    private static int ComparePlain(
        byte* own,
        byte* first,
        byte* second,
        ReadOnlySpan<int> byLevel,
        ReadOnlySpan<FaultyRow> bySlope
    )
    {
        int sum = 0;
        for (int x = 0; x < Width; x++)
        {
            foreach (int row in byLevel)
            {
                sum += Math.Abs(own[row + x] - Mean(first[row + x], second[row + x]));
            }

            foreach (FaultyRow row in bySlope)
            {
                sum += Math.Abs(
                    HalfDifference(row.Start + x, row.Slip) - HalfDifference(row.Start + x + SlopeSpan, row.Slip)
                );
            }
        }

        return sum;

        int HalfDifference(int at, int slip) => Mean(own[at + slip], byte.MaxValue - Mean(first[at], second[at]));
    }

    private static int Mean(int a, int b) => (a + b + 1) >> 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<byte> Mean(byte* a, byte* b) => Mean(Vector.Load(a), Vector.Load(b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<byte> Mean(Vector<byte> a, Vector<byte> b)
    {
        if (Avx2.IsSupported && Vector<byte>.Count == 32)
        {
            return Avx2.Average(a.AsVector256(), b.AsVector256()).AsVector();
        }

        if (Sse2.IsSupported)
        {
            return Sse2.Average(a.AsVector128(), b.AsVector128()).AsVector();
        }

        return AdvSimd.FusedAddRoundedHalving(a.AsVector128(), b.AsVector128()).AsVector();
    }

    /// <summary>Absolute differences, summed into some of the lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> Distance(Vector<byte> a, Vector<byte> b)
    {
        if (Avx2.IsSupported && Vector<byte>.Count == 32)
        {
            return Avx2.SumAbsoluteDifferences(a.AsVector256(), b.AsVector256()).AsVector();
        }

        if (Sse2.IsSupported)
        {
            return Sse2.SumAbsoluteDifferences(a.AsVector128(), b.AsVector128()).AsVector();
        }

        return AdvSimd.AddPairwiseWidening(AdvSimd.AbsoluteDifference(a.AsVector128(), b.AsVector128())).AsVector();
    }
}
