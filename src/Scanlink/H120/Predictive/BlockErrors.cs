using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>How far a block of 16 x 8 pels is from a prediction of it.</summary>
internal static unsafe class BlockErrors
{
    /// <summary>Sixteen squares of this fit in 16 bits.</summary>
    public const int MostError = 63;

    /// <summary>The sum of absolute differences.</summary>
    public static int Absolute(byte* wanted, byte* got, bool usesVectors)
    {
        if (!usesVectors)
        {
            int sum = 0;
            for (int i = 0; i < Rows * BlockWidth; i++)
            {
                sum += Math.Abs(wanted[Place(i)] - got[Place(i)]);
            }

            return sum;
        }

        Vector128<ushort> sums = default;
        for (int row = 0; row < Rows * Width; row += Width)
        {
            if (Sse2.IsSupported)
            {
                sums += Sse2.SumAbsoluteDifferences(Vector128.Load(wanted + row), Vector128.Load(got + row));
            }
            else
            {
                Vector128<byte> sizes = Distance(Vector128.Load(wanted + row), Vector128.Load(got + row));
                sums += Vector128.WidenLower(sizes) + Vector128.WidenUpper(sizes);
            }
        }

        return Sse2.IsSupported ? sums[0] + sums[4] : Vector128.Sum(sums);
    }

    /// <summary>The sum of squared differences from the mean of two blocks, with each difference limited.</summary>
    public static int Squared(byte* wanted, byte* first, byte* second, int limit, bool usesVectors)
    {
        if (!usesVectors)
        {
            int sum = 0;
            for (int i = 0; i < Rows * BlockWidth; i++)
            {
                int at = Place(i);
                sum += Square(wanted[at] - Mean(first[at], second[at]), limit);
            }

            return sum;
        }

        Vector128<ushort> sums = default;
        for (int row = 0; row < Rows * Width; row += Width)
        {
            sums += Squares(Distance(Vector128.Load(wanted + row), Mean(first + row, second + row)), limit);
        }

        return Total(sums);
    }

    /// <summary>The same, from the mean of each pel's neighbours along the line and at a distance (table 4).</summary>
    public static int Interpolated(byte* wanted, int distance, bool usesVectors)
    {
        if (!usesVectors)
        {
            int sum = 0;
            for (int i = 0; i < Rows * BlockWidth; i++)
            {
                byte* pel = wanted + Place(i);
                sum += Square(*pel - Mean(Mean(pel[-1], pel[1]), Mean(pel[-distance], pel[distance])), MostError);
            }

            return sum;
        }

        Vector128<ushort> sums = default;
        for (byte* row = wanted; row < wanted + (Rows * Width); row += Width)
        {
            Vector128<byte> mean = Mean(Mean(row - 1, row + 1), Mean(row - distance, row + distance));
            sums += Squares(Distance(Vector128.Load(row), mean), MostError);
        }

        return Total(sums);
    }

    private static int Place(int pel) => (pel / BlockWidth * Width) + (pel % BlockWidth);

    private static int Square(int error, int limit) => Math.Min(error * error, limit * limit);

    private static int Mean(int a, int b) => (a + b + 1) >> 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Mean(byte* a, byte* b) => Mean(Vector128.Load(a), Vector128.Load(b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Mean(Vector128<byte> a, Vector128<byte> b) =>
        Sse2.IsSupported ? Sse2.Average(a, b) : (a | b) - ((a ^ b) >>> 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Distance(Vector128<byte> a, Vector128<byte> b) =>
        Vector128.Max(a, b) - Vector128.Min(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ushort> Squares(Vector128<byte> sizes, int limit)
    {
        Vector128<ushort> pairs = Vector128.Min(sizes, Vector128.Create((byte)limit)).AsUInt16();
        Vector128<ushort> low = pairs & Vector128.Create((ushort)0xFF);
        Vector128<ushort> high = pairs >>> 8;
        return (low * low) + (high * high);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Total(Vector128<ushort> sums) =>
        (int)Vector128.Sum(Vector128.WidenLower(sums) + Vector128.WidenUpper(sums));
}
