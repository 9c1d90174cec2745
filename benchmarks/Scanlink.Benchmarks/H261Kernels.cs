using BenchmarkDotNet.Attributes;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Benchmarks;

/// <summary>One block or macroblock. There are no 128-bit kernels, so that width runs the plain twin.</summary>
public unsafe class H261Kernels : Kernels
{
    private readonly AlignedBuffer _memory = new(4 * Macroblock.PackedBytes);

    private byte* Source => _memory.Pointer;

    private byte* Prediction => Source + Macroblock.PackedBytes;

    private short* Coefficients => (short*)(Prediction + Macroblock.PackedBytes);

    private VectorLevel _level;

    [GlobalSetup]
    public void Setup()
    {
        _level = Level;
        Scene(16, 48).Samples.CopyTo(_memory.Span);
    }

    [Benchmark]
    public void Forward() => new Transform(_level).Forward(Source, Prediction, Coefficients);

    [Benchmark]
    public void Inverse() => new Transform(_level).AddInverse(Coefficients, 63, Prediction, 16);

    [Benchmark]
    public void Filter() =>
        new Predictor(_level).Predict(new Macroblock(Source), new Macroblock(Prediction), isFiltered: true);

    [Benchmark]
    public int Difference() => new Measures(_level).Difference(Source, Prediction, 16);

    [Benchmark]
    public int SquaredErrors() => new Measures(_level).SquaredErrors(Source, Prediction, (int*)Coefficients);
}
