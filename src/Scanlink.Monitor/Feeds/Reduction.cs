using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>Makes a picture smaller by a whole factor. Each pixel is a square's mean, so thin lines stay.</summary>
internal static class Reduction
{
    /// <param name="still">Bi-level, or with a byte for each sample.</param>
    /// <param name="step">The side of the squares.</param>
    public static Still Reduce(Still still, int step)
    {
        int channels = still.Channels;
        var small = new Raster((still.Width + step - 1) / step, (still.Height + step - 1) / step, channels);
        var sums = new long[small.Width * channels];
        for (int y = 0; y < small.Height; y++)
        {
            int rows = Math.Min(step, still.Height - (y * step));
            Array.Clear(sums);
            for (int row = 0; row < rows; row++)
            {
                AddRow(still, (y * step) + row, step, sums);
            }

            Span<byte> means = small.Row(y);
            for (int i = 0; i < sums.Length; i++)
            {
                long area = (long)rows * Math.Min(step, still.Width - (i / channels * step));
                means[i] = (byte)((sums[i] + (area / 2)) / area);
            }
        }

        return new Still(small) { PixelAspect = still.PixelAspect };
    }

    private static void AddRow(Still still, int y, int step, long[] sums)
    {
        ReadOnlySpan<byte> row = still.Row(y);
        int channels = still.Channels;
        int width = still.Width;
        bool isBilevel = still.Bilevel is not null;
        for (int i = 0; i < sums.Length; i++)
        {
            int left = i / channels * step;
            int right = Math.Min(left + step, width);
            int channel = i % channels;
            for (int x = left; x < right; x++)
            {
                sums[i] += isBilevel ? Shade(row, x) : row[(x * channels) + channel];
            }
        }
    }

    /// <summary>A one is black.</summary>
    private static byte Shade(ReadOnlySpan<byte> bits, int x) => (byte)(((bits[x >> 3] >> (~x & 7)) & 1) - 1);
}
