using BenchmarkDotNet.Attributes;
using Scanlink.Vectors;

namespace Scanlink.Benchmarks;

/// <summary>Times each kernel of a class at every vector width that the processor has, and as its plain twin.</summary>
public abstract class Kernels
{
    public static IEnumerable<string> Widths =>
        Enum.GetValues<VectorLevel>().Where(level => level <= Simd.Best).Select(level => level.ToString());

    [ParamsSource(nameof(Widths))]
    public string Vectors { get; set; } = "";

    private protected VectorLevel Level => Enum.Parse<VectorLevel>(Vectors);

    /// <summary>Waves and grain, which cost about as many bits as a camera's picture.</summary>
    private protected static Media.Picture Scene(int width, int height)
    {
        var picture = new Media.Picture(width, height);
        var grain = new Random(1);
        for (int i = 0; i < picture.Samples.Length; i++)
        {
            picture.Samples[i] = (byte)(
                120 + (90 * Math.Sin(i % width / 23.0) * Math.Cos(i / width / 31.0)) + grain.Next(10)
            );
        }

        return picture;
    }
}
