using BenchmarkDotNet.Attributes;
using Scanlink.Vectors;

namespace Scanlink.Benchmarks;

/// <summary>One output of a filter of 208 taps.</summary>
public class SoundKernels
{
    private readonly float[] _taps = [.. Enumerable.Range(0, 208).Select(i => MathF.Sin(i))];

    [Benchmark(Baseline = true)]
    public float Plain() => Dot.Plain(_taps, _taps);

    [Benchmark]
    public float Vector() => Dot.Product(_taps, _taps);
}
