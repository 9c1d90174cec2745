using BenchmarkDotNet.Attributes;
using Scanlink.Bits;
using Scanlink.Horace;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Benchmarks;

/// <summary>One page of 512 x 240.</summary>
public unsafe class HoraceKernels : Kernels
{
    private const int Width = 512,
        Lines = 240;

    private readonly Picture _page = Scene(Width, Lines),
        _cif = Scene(352, 288),
        _output = new(Width, Lines);
    private readonly SymbolRows _symbols = new(Width, Lines);
    private readonly int[] _rows = [.. Enumerable.Range(0, Lines)];
    private readonly LineMode[] _modes = new LineMode[Lines];
    private readonly BitWriter _writer = new();
    private readonly int[] _starts = new int[Lines + 1];
    private byte[] _bits = [];
    private CodedLines _coded = null!;
    private Scaler _scaler = null!;
    private Quantizer _quantizer = null!;
    private Trellis _trellis = null!;
    private SymbolExpander _expander = null!;
    private Reconstructor _reconstructor = null!;
    private VectorLevel _level;

    [GlobalSetup]
    public void Prepare()
    {
        _level = Level;
        _scaler = new Scaler(
            new RowFilter(352, Width, 0, 352.0 / Width),
            new RowFilter(288, Lines, 0, 288.0 / Lines),
            _level
        );
        _coded = new CodedLines(Width, LineMode.Normal, _rows);
        _quantizer = new Quantizer(_level);
        _trellis = new Trellis(Width, _level);
        _expander = new SymbolExpander(_level);
        _reconstructor = new Reconstructor(_level);
        QuantizeAndPack();
        Write();
        _bits = [.. _writer.Bytes, .. new byte[BitSpan.Padding]];
        Expand();
    }

    [Benchmark]
    public void Scale() => _scaler.Scale(_cif, _output);

    [Benchmark]
    public void QuantizeAndPack() => _quantizer.Quantize(new Plane(_page), _coded);

    [Benchmark]
    public void Search()
    {
        for (int top = 0; top < Lines; top += Trellis.BatchLines)
        {
            _trellis.Search(new Plane(_page), _rows.AsSpan(top, Trellis.BatchLines), lambda: 10, _coded, top);
        }
    }

    [Benchmark]
    public void CountBits() => _coded.Count(0, Lines, _level);

    [Benchmark]
    public void Write()
    {
        _writer.Clear();
        fixed (byte* start = _writer.Reserve(Syntax.LongestCode * Width * Lines))
        {
            var cursor = new LineCursor(start, 0);
            for (int row = 0; row < Lines; row++)
            {
                cursor = _coded.Write(row, cursor);
                _starts[row + 1] = (int)cursor.Added(start, 0);
            }
        }

        _writer.Advance(_starts[Lines]);
    }

    [Benchmark]
    public int FindStartCode() =>
        _level == VectorLevel.Plain
            ? StartCodeSearch.Plain(new BitSpan(_bits), 0, _starts[^1])
            : StartCodeSearch.Vectorized(new BitSpan(_bits), 0, _starts[^1]);

    [Benchmark]
    public void Expand()
    {
        for (int row = 0; row < Lines; row++)
        {
            _expander.Expand(_bits, _starts[row], _starts[row + 1], Width, _symbols.Pointer(row));
        }
    }

    [Benchmark]
    public void Reconstruct() => _reconstructor.Reconstruct(_symbols, _modes, _output, HoraceDialect.Standard);
}
