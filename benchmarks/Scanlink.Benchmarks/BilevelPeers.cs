using System.Buffers;
using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BitMiracle.LibTiff.Classic;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;
using TiffTag = BitMiracle.LibTiff.Classic.TiffTag;

namespace Scanlink.Benchmarks;

/// <summary>
/// The eight CCITT charts in memory, beside libtiff and LibTiff.NET. Each has one open strip of all eight, so only
/// coding is timed.
/// </summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory, BenchmarkLogicalGroupRule.ByParams)]
[CategoriesColumn]
public partial class BilevelPeers : IDisposable
{
    private const int Charts = 8,
        Width = 1728,
        Height = 2376 * Charts;
    private const string Libtiff = "libtiff.so.6";

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;
    private readonly FaxDecoder _decoder = new();
    private readonly FaxEncoder _encoder = new();
    private readonly ArrayBufferWriter<byte> _coded = new(),
        _output = new();
    private readonly byte[] _decoded = new byte[Width / 8 * Height];
    private byte[] _rows = [];
    private FaxParameters _parameters = new();
    private nint _nativeReader,
        _nativeWriter;
    private Tiff _managedReader = null!,
        _managedWriter = null!;

    [Params("1d", "2d", "g4")]
    public string Mode { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        string corpus = Environment.GetEnvironmentVariable("SCANLINK_CORPUS")
            ?? throw new InvalidOperationException("set SCANLINK_CORPUS to the folder of test files");
        _rows =
        [
            .. Enumerable
                .Range(1, Charts)
                .SelectMany(chart => ReadChart(Path.Join(corpus, "bilevel", $"chart{chart}.tif"))),
        ];
        int compression = Mode == "g4" ? 4 : 3;
        int options = Mode == "2d" ? 5 : 4;
        _parameters = FaxParameters.ForTiff(compression, Width, Height, options);
        _encoder.Encode(_rows, _parameters, _coded);
        using var file = new MemoryStream();
        var writer = new TiffWriter(file);
        writer.WriteCoded(_coded.WrittenSpan, _parameters, Resolution.Fine);
        writer.Complete();
        File.WriteAllBytes(Path.Join(_folder, "in.tif"), file.ToArray());
        _nativeReader = TIFFOpen(Path.Join(_folder, "in.tif"), "r");
        _managedReader = Tiff.ClientOpen("in", "r", new MemoryStream(file.ToArray()), new TiffStream());

        // Opened for update, libtiff takes its settings from the file and codes the strip over the old one.
        File.WriteAllBytes(Path.Join(_folder, "out.tif"), file.ToArray());
        _nativeWriter = TIFFOpen(Path.Join(_folder, "out.tif"), "r+");
        _managedWriter = Tiff.ClientOpen("out", "w", new MemoryStream(), new TiffStream());
        (TiffTag, int)[] fields =
        [
            (TiffTag.IMAGEWIDTH, Width),
            (TiffTag.IMAGELENGTH, Height),
            (TiffTag.ROWSPERSTRIP, Height),
            (TiffTag.BITSPERSAMPLE, 1),
            (TiffTag.PLANARCONFIG, 1),
            (TiffTag.COMPRESSION, compression),
        ];
        Array.ForEach(fields, field => _managedWriter.SetField(field.Item1, field.Item2));
        _managedWriter.SetField(TiffTag.YRESOLUTION, 196.0);
        _ = compression == 3 && _managedWriter.SetField(TiffTag.GROUP3OPTIONS, options);
        if (
            DecodeLibtiff() != _rows.Length
            || !_decoded.AsSpan().SequenceEqual(_rows)
            || EncodeLibtiff() != _rows.Length
            || EncodeLibTiffNet() != _rows.Length
            || DecodeLibTiffNet() != _rows.Length
        )
        {
            throw new InvalidOperationException("a peer failed");
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Charts), BenchmarkCategory("decode")]
    public FaxResult Decode() => _decoder.Decode(_coded.WrittenSpan, _parameters, _decoded);

    [Benchmark(OperationsPerInvoke = Charts), BenchmarkCategory("decode")]
    public nint DecodeLibtiff() => TIFFReadEncodedStrip(_nativeReader, 0, _decoded, _decoded.Length);

    [Benchmark(OperationsPerInvoke = Charts), BenchmarkCategory("decode")]
    public int DecodeLibTiffNet() => _managedReader.ReadEncodedStrip(0, _decoded, 0, _decoded.Length);

    [Benchmark(Baseline = true, OperationsPerInvoke = Charts), BenchmarkCategory("encode")]
    public void Encode()
    {
        _output.ResetWrittenCount();
        _encoder.Encode(_rows, _parameters, _output);
    }

    [Benchmark(OperationsPerInvoke = Charts), BenchmarkCategory("encode")]
    public nint EncodeLibtiff() => TIFFWriteEncodedStrip(_nativeWriter, 0, _rows, _rows.Length);

    [Benchmark(OperationsPerInvoke = Charts), BenchmarkCategory("encode")]
    public int EncodeLibTiffNet() => _managedWriter.WriteEncodedStrip(0, _rows, _rows.Length);

    [GlobalCleanup]
    public void Dispose()
    {
        if (Directory.Exists(_folder))
        {
            TIFFClose(_nativeReader);
            TIFFClose(_nativeWriter);
            _managedReader.Dispose();
            _managedWriter.Dispose();
            Directory.Delete(_folder, recursive: true);
        }

        GC.SuppressFinalize(this);
    }

    private static byte[] ReadChart(string path)
    {
        var source = new MemorySource(File.ReadAllBytes(path));
        return TiffBilevelPage
            .Read(source, TiffDirectory.Chain(source, _ => { }).First(), new PageWorkspace(new FaxDecoder()))
            .Rows.ToArray();
    }

    [LibraryImport(Libtiff, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint TIFFOpen(string path, string mode);

    [LibraryImport(Libtiff)]
    private static partial nint TIFFReadEncodedStrip(nint tiff, uint strip, [Out] byte[] rows, nint length);

    [LibraryImport(Libtiff)]
    private static partial nint TIFFWriteEncodedStrip(nint tiff, uint strip, [In] byte[] rows, nint length);

    [LibraryImport(Libtiff)]
    private static partial void TIFFClose(nint tiff);
}
