using BenchmarkDotNet.Attributes;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Benchmarks;

/// <summary>A page of 1728 x 512.</summary>
public unsafe class BilevelKernels : Kernels
{
    private readonly BilevelPicture _page = BilevelPicture.Threshold(Scene(1728, 512)),
        _painted = new(1728, 512);
    private readonly ChangeList _changes = new();
    private ChangeFinder _finder = null!;
    private RowPainter _painter = null!;

    [GlobalSetup]
    public void Setup()
    {
        _finder = new(Level);
        _painter = new(Level);
        _changes.Reset(_page.Width);
        _finder.Find(_page.Row(0), blackIs1: true, _changes);
    }

    [Benchmark]
    public void FindChanges()
    {
        for (int y = 0; y < _page.Height; y++)
        {
            _finder.Find(_page.Row(y), blackIs1: true, _changes);
        }
    }

    [Benchmark]
    public void PaintRows()
    {
        fixed (byte* rows = _painted.Rows)
        {
            _painter.Aim(rows, _painted.Width, _painted.Height);
            for (int y = 0; y < _painted.Height; y++)
            {
                _painter.Paint(_changes, y);
            }
        }
    }
}
