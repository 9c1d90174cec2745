using BenchmarkDotNet.Attributes;
using Scanlink.H120;

namespace Scanlink.Benchmarks;

/// <summary>One line of the movement detector, one omitted field, and one block of section 3's search.</summary>
public unsafe class H120Kernels
{
    private readonly FieldStore _past = new(),
        _future = new(),
        _omitted = new();
    private readonly byte[] _frame = Tdm.NewFrame();
    private MovementDetector _detector = new(false);

    [Params(false, true)]
    public bool Vectors { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _detector = new MovementDetector(Vectors);
        new Random(1).NextBytes(_past.Samples);
        Array.Fill(_past.Marks, FieldStore.Sent);
    }

    [Benchmark]
    public void Detect()
    {
        _detector.Measure(_past.Row(1), _future.Row(1));
        _detector.Threshold(300);
    }

    [Benchmark]
    public void Interpolate() => _omitted.Interpolate(1, _past, _future, Vectors);

    [Benchmark]
    public int Difference()
    {
        fixed (byte* frame = _frame)
        {
            return BlockErrors.Absolute(frame, frame + 3, Vectors);
        }
    }
}
