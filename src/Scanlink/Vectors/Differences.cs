namespace Scanlink.Vectors;

/// <summary>Sums of absolute differences.</summary>
internal static class Differences
{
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
