using System.Globalization;
using System.IO.Compression;
using System.Text;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// Writes a PDF in which each page is one picture, at the size that its two resolutions give. Each page is written at
/// once as three objects: the page, its content and its image. Only their offsets are kept, for the page tree and the
/// cross-reference table at the end, so the output need not seek.
/// </summary>
internal sealed class PdfWriter(Stream output)
{
    private const int Catalogue = 1,
        PageTree = 2,
        ObjectsPerPage = 3;

    /// <summary>Where each object starts, by its number less one.</summary>
    private readonly List<long> _offsets = [0, 0];
    private long _position;

    public void WriteCoded(ReadOnlySpan<byte> data, FaxParameters coding, Resolution resolution) =>
        WritePage(
            data,
            coding.Columns,
            coding.Rows,
            resolution,
            "/ColorSpace /DeviceGray /BitsPerComponent 1 /Filter /CCITTFaxDecode "
                + $"/DecodeParms << /K {coding.K.ToString(CultureInfo.InvariantCulture)} "
                + $"/Columns {coding.Columns} /Rows {coding.Rows}{(coding.EndOfLine ? " /EndOfLine true" : "")} >>"
        );

    /// <summary>Writes a grey or colour picture without loss, at 8 bits a sample.</summary>
    public void WriteSamples(Still still, Resolution resolution)
    {
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            deflater.Write(still.ToEightBits().Bytes);
        }

        WritePage(
            packed.ToArray(),
            still.Width,
            still.Height,
            resolution,
            $"/ColorSpace /Device{(still.Channels == 1 ? "Gray" : "RGB")} /BitsPerComponent 8 /Filter /FlateDecode"
        );
    }

    /// <param name="remark">A comment for the end of the file.</param>
    public void Complete(string? remark = null)
    {
        int pages = (_offsets.Count - PageTree) / ObjectsPerPage;
        IEnumerable<string> kids = Enumerable
            .Range(0, pages)
            .Select(page => $"{PageTree + 1 + (ObjectsPerPage * page)} 0 R");
        WriteObject(PageTree, $"/Type /Pages /Count {pages} /Kids [{string.Join('\n', kids)}]");
        WriteObject(Catalogue, $"/Type /Catalog /Pages {PageTree} 0 R");
        string entries = string.Concat(_offsets.Select(offset => $"{offset:D10} 00000 n \n"));
        string comment = remark is null ? "" : $"%{remark}\n";
        Write(
            $"xref\n0 {_offsets.Count + 1}\n0000000000 65535 f \n{entries}"
                + $"trailer\n<< /Size {_offsets.Count + 1} /Root {Catalogue} 0 R >>\n"
                + $"{comment}startxref\n{_position}\n%%EOF\n"
        );
    }

    private void WritePage(ReadOnlySpan<byte> data, int width, int height, Resolution resolution, string coding)
    {
        Write(_position == 0 ? "%PDF-1.4\n%\xE2\xE3\xCF\xD3\n" : "");
        int page = _offsets.Count + 1;
        _offsets.AddRange(0, 0, 0);
        string across = Points(width, resolution.Across),
            down = Points(height, resolution.Down),
            content = $"{across} 0 0 {down} 0 0 cm /Picture Do";
        WriteObject(
            page,
            $"/Type /Page /Parent {PageTree} 0 R /MediaBox [0 0 {across} {down}] "
                + $"/Contents {page + 1} 0 R /Resources << /XObject << /Picture {page + 2} 0 R >> >>"
        );
        WriteObject(page + 1, "", Encoding.ASCII.GetBytes(content));
        WriteObject(page + 2, $"/Type /XObject /Subtype /Image /Width {width} /Height {height} {coding} ", data);

        static string Points(int pixels, double perInch) =>
            (72 * pixels / perInch).ToString("0.#####", CultureInfo.InvariantCulture);
    }

    private void WriteObject(int number, string entries, ReadOnlySpan<byte> stream = default)
    {
        _offsets[number - 1] = _position;
        Write($"{number} 0 obj\n<< {entries}{(stream.IsEmpty ? " >>" : $"/Length {stream.Length} >>\nstream")}\n");
        output.Write(stream);
        _position += stream.Length;
        Write(stream.IsEmpty ? "endobj\n" : "\nendstream\nendobj\n");
    }

    private void Write(string text)
    {
        output.Write(Encoding.Latin1.GetBytes(text));
        _position += text.Length;
    }
}
