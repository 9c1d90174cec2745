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
    private readonly SymbolRows _symbols = new(Width, Lines),
        _scratch = new(Width, Lines);
    private readonly LineMode[] _modes = new LineMode[Lines];
    private readonly BitWriter _writer = new();
    private readonly int[] _starts = new int[Lines + 1];
    private byte[] _bits = [];
    private (
        Quantizer Quantizer,
        Trellis Trellis,
        SymbolPacker Packer,
        SymbolExpander Expander,
        Reconstructor Reconstructor,
        Scaler Scaler,
        bool IsPlain
    ) _kernels;

    [GlobalSetup]
    public void Prepare()
    {
        var scaler = new Scaler(
            new RowFilter(352, Width, 0, 352.0 / Width),
            new RowFilter(288, Lines, 0, 288.0 / Lines),
            Level
        );
        _kernels = (
            new(Level),
            new(Width, Level),
            new(Level),
            new(Level),
            new(Level),
            scaler,
            Level == VectorLevel.Plain
        );
        _kernels.Quantizer.Quantize(new Plane(_page), LineMode.Normal, _symbols);
        Pack();
        _bits = [.. _writer.Bytes, .. new byte[BitSpan.Padding]];
    }

    [Benchmark]
    public void Scale() => _kernels.Scaler.Scale(_cif, _output);

    [Benchmark]
    public void Quantize() => _kernels.Quantizer.Quantize(new Plane(_page), LineMode.Normal, _scratch);

    [Benchmark]
    public void Search() => _kernels.Trellis.Search(new Plane(_page), LineMode.Normal, lambda: 10, _scratch);

    [Benchmark]
    public int CountBits()
    {
        int bits = 0;
        for (int row = 0; row < Lines; row++)
        {
            bits += _kernels.Packer.CountBits(_symbols.Row(row)[..Width], LineMode.Normal);
        }

        return bits;
    }

    [Benchmark]
    public void Pack()
    {
        _writer.Clear();
        for (int row = 0; row < Lines; row++)
        {
            _kernels.Packer.Pack((1, 1), _symbols.Pointer(row), Width, LineMode.Normal, _writer);
            _starts[row + 1] = (int)_writer.Length;
        }
    }

    [Benchmark]
    public int FindStartCode() =>
        _kernels.IsPlain
            ? StartCodeSearch.Plain(new BitSpan(_bits), 0, _starts[^1])
            : StartCodeSearch.Vectorized(new BitSpan(_bits), 0, _starts[^1]);

    [Benchmark]
    public void Expand()
    {
        for (int row = 0; row < Lines; row++)
        {
            _kernels.Expander.Expand(_bits, _starts[row] + 1, _starts[row + 1], Width, _scratch.Pointer(row));
        }
    }

    [Benchmark]
    public void Reconstruct() => _kernels.Reconstructor.Reconstruct(_symbols, _modes, _output, HoraceDialect.Standard);
}
