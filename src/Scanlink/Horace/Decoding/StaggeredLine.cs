using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Shows a staggered line (2.1.7) on a raster of twice its width.</summary>
internal static unsafe class StaggeredLine
{
    /// <summary>
    /// Puts the samples on every other pixel of a row from <paramref name="delay"/> on, and their means between them.
    /// </summary>
    public static void Spread(ReadOnlySpan<byte> samples, Span<byte> row, int delay, VectorLevel level)
    {
        row[0] = samples[0];
        Span<byte> pixels = row[delay..(2 * samples.Length)];
        int done = level == VectorLevel.Plain ? 0 : SpreadVectors(samples, pixels);
        for (int x = 2 * done; x < pixels.Length; x++)
        {
            int next = Math.Min((x + 1) / 2, samples.Length - 1);
            pixels[x] = (byte)((samples[x / 2] + samples[next] + 1) / 2);
        }
    }

    /// <summary>
    /// Takes the whole vectors that have a sample after them, and gives the number of samples in those.
    /// </summary>
    private static int SpreadVectors(ReadOnlySpan<byte> samples, Span<byte> pixels)
    {
        int i = 0;
        fixed (
            byte* source = samples,
                target = pixels
        )
        {
            for (; i + Lanes128.Count < samples.Length; i += Lanes128.Count)
            {
                Lanes128 here = Lanes128.Load(source + i);
                Lanes128 between = Lanes128.Average(here, Lanes128.Load(source + i + 1));
                var (low, high) = Lanes128.Interleave8(here, between);
                Lanes128.Store(low, target + (2 * i));
                Lanes128.Store(high, target + (2 * i) + Lanes128.Count);
            }
        }

        return i;
    }
}
