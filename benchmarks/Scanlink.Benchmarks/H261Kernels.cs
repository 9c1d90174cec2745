using BenchmarkDotNet.Attributes;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Benchmarks;

/// <summary>One block or macroblock. </summary>
public unsafe class H261Kernels : Kernels
{
    private readonly AlignedBuffer _memory = new(4 * Macroblock.PackedBytes);

    private byte* Source => _memory.Pointer;

    private byte* Prediction => Source + Macroblock.PackedBytes;

    private short* Coefficients => (short*)(Prediction + Macroblock.PackedBytes);

    private readonly AlignedBuffer _rowSums = Transform.NewRowSums();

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
    public void Inverse()
    {
        var transform = new Transform(_level);
        for (int place = 0; place < 64; place += 17)
        {
            transform.Accumulate((int*)_rowSums.Pointer, place, 25);
        }

        transform.AddInverse((int*)_rowSums.Pointer, Prediction, 16);
    }

    [Benchmark]
    public void Filter() =>
        new Predictor(_level).Predict(new Macroblock(Source), new Macroblock(Prediction), isFiltered: true);

    [Benchmark]
    public int Difference() => new Measures(_level).Difference(Source, Prediction, 16);

    [Benchmark]
    public int SquaredErrors() => new Measures(_level).SquaredErrors(Source, Prediction, (int*)Coefficients);
}
