using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>Sums of absolute differences.</summary>
internal static class Differences
{
    /// <summary>Over the first 32 bytes of each span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sum32(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        if (!Sse2.IsSupported)
        {
            return Plain(a[..32], b);
        }

        Vector128<ushort> sums =
            Sse2.SumAbsoluteDifferences(Vector128.Create(a), Vector128.Create(b))
            + Sse2.SumAbsoluteDifferences(Vector128.Create(a[16..]), Vector128.Create(b[16..]));
        return sums[0] + sums[4];
    }

    /// <summary>Over two such pairs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sum32(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, ReadOnlySpan<byte> c, ReadOnlySpan<byte> d)
    {
        if (!Avx2.IsSupported)
        {
            return Sum32(a, b) + Sum32(c, d);
        }

        Vector256<ushort> sums =
            Avx2.SumAbsoluteDifferences(Vector256.Create(a), Vector256.Create(b))
            + Avx2.SumAbsoluteDifferences(Vector256.Create(c), Vector256.Create(d));
        return (int)Vector256.Sum(sums.AsUInt64());
    }

    public static int Plain(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        int sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += Math.Abs(a[i] - b[i]);
        }

        return sum;
    }
}
