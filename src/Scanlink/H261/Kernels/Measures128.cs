using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary><see cref="Measures"/> on SSE or Arm, a row at a time.</summary>
internal static unsafe class Measures128
{
    public static int Difference(byte* first, nint firstStride, byte* second, nint secondStride)
    {
        Vector128<ushort> even = default;
        Vector128<ushort> odd = default;
        for (int y = 0; y < 16; y += 2)
        {
            even = Words128.AddDifferences(even, Vector128.Load(first), Vector128.Load(second));
            odd = Words128.AddDifferences(
                odd,
                Vector128.Load(first + firstStride),
                Vector128.Load(second + secondStride)
            );
            first += 2 * firstStride;
            second += 2 * secondStride;
        }

        return Words128.Total(even + odd);
    }

    public static int ChromaDifference(byte* cb, byte* cr, byte* otherCb, byte* otherCr, nint stride)
    {
        Vector128<ushort> sums = default;
        for (nint at = 0; at < 8 * stride; at += stride)
        {
            Vector128<byte> row = Words128.LoadHalves(cb + at, cr + at);
            sums = Words128.AddDifferences(sums, row, Words128.LoadHalves(otherCb + at, otherCr + at));
        }

        return Words128.Total(sums);
    }

    public static ulong Differences(byte* packed, nint stride, byte* first, byte* second, byte* third, byte* fourth)
    {
        Vector128<ushort> firsts = default;
        Vector128<ushort> seconds = default;
        Vector128<ushort> thirds = default;
        Vector128<ushort> fourths = default;
        nint at = 0;
        for (byte* end = packed + 256; packed < end; packed += 16)
        {
            Vector128<byte> row = Vector128.Load(packed);
            firsts = Words128.AddDifferences(firsts, row, Vector128.Load(first + at));
            seconds = Words128.AddDifferences(seconds, row, Vector128.Load(second + at));
            thirds = Words128.AddDifferences(thirds, row, Vector128.Load(third + at));
            fourths = Words128.AddDifferences(fourths, row, Vector128.Load(fourth + at));
            at += stride;
        }

        uint low = (uint)(Words128.Total(firsts) | (Words128.Total(seconds) << 16));
        uint high = (uint)(Words128.Total(thirds) | (Words128.Total(fourths) << 16));
        return low | ((ulong)high << 32);
    }

    public static int SquaredErrors(byte* source, byte* prediction, int* errors)
    {
        int total = 0;
        for (int block = 0; block < 6; block += 2)
        {
            Vector128<int> left = default;
            Vector128<int> right = default;
            for (byte* end = source + 128; source < end; source += 16, prediction += 16)
            {
                Vector128<byte> a = Vector128.Load(source);
                Vector128<byte> b = Vector128.Load(prediction);
                (Vector128<ushort> low, Vector128<ushort> high) = Vector128.Widen(
                    Vector128.Max(a, b) - Vector128.Min(a, b)
                );
                left += Words128.MultiplyAddPairs(low.AsInt16(), low.AsInt16());
                right += Words128.MultiplyAddPairs(high.AsInt16(), high.AsInt16());
            }

            errors[block] = Vector128.Sum(left);
            errors[block + 1] = Vector128.Sum(right);
            total += errors[block] + errors[block + 1];
        }

        return total;
    }

    public static ulong Significant(short* coefficients, int threshold)
    {
        Vector128<short> under = Vector128.Create((short)(threshold - 1));
        uint low = TwoRows(coefficients, under) | (TwoRows(coefficients + 16, under) << 16);
        uint high = TwoRows(coefficients + 32, under) | (TwoRows(coefficients + 48, under) << 16);
        return low | ((ulong)high << 32);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint TwoRows(short* at, Vector128<short> under) =>
            Words128.MaskBits(
                Vector128.GreaterThan(Vector128.Abs(Vector128.Load(at)), under),
                Vector128.GreaterThan(Vector128.Abs(Vector128.Load(at + 8)), under)
            );
    }
}
