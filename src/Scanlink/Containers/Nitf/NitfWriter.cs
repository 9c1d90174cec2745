using System.Globalization;
using System.Text;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Writes NITF 2.1 with a C1 image for each page. The file header lists every length, so all is held until the end.</summary>
/// <param name="output">Where the file goes.</param>
/// <param name="classification">T, S, C, R or U.</param>
/// <param name="made">The file's date, in UTC.</param>
internal sealed class NitfWriter(Stream output, string classification, DateTime made)
{
    private const int MostColumns = 2560,
        MostRows = 9999,
        MostImages = 999,
        LargestBlock = 8192;

    private readonly List<(byte[] Header, byte[] Data)> _images = [];
    private int _longestSide;

    private string Security => classification + new string(' ', 166);

    /// <summary>MIL-STD-188-196, 5.1.2.</summary>
    public static void CheckSize(int width, int height)
    {
        if (width > MostColumns || height > MostRows)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"a {width} x {height} picture is over MIL-STD-188-196's limit of {MostColumns} x {MostRows}; scale it down, or write a .tif"
            );
        }
    }

    /// <summary>Adds an image of <paramref name="width"/>, coded as one block that may be wider.</summary>
    public void Write(ReadOnlySpan<byte> data, FaxParameters coding, int width, Resolution? resolution)
    {
        if (_images.Count == MostImages)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"NITF holds at most {MostImages} images; write to name%04d.ntf, a file a page"
            );
        }

        int number = _images.Count + 1,
            height = coding.Rows;
        string comments = resolution is null ? "0" : $"1{NitfImage.ResolutionComment + resolution, -80}";
        _longestSide = Math.Max(_longestSide, Math.Max(width, height));
        _images.Add(
            (
                Ascii(
                    $"IM{"Page " + number, -10}{new string('-', 14)}{"", 17}{"", 80}{Security}0{"", 42}",
                    $"{height:D8}{width:D8}{"B", -3}{"MONO", -8}{"VIS", -8}01R {comments}",
                    $"C1{coding.K switch { 0 => "1D", 2 => "2DS", _ => "2DH" }, -4}1M {"", 6}N{"", 3}0",
                    $"0B00010001{coding.Columns:D4}{(height > LargestBlock ? 0 : height):D4}01{number:D3}000{0:D10}1.0 {0:D5}{0:D5}"
                ),
                data.ToArray()
            )
        );
    }

    public void Complete()
    {
        const int FixedBytes = 388,
            BytesPerImage = 16;
        int headerBytes = FixedBytes + (BytesPerImage * _images.Count);
        long fileBytes = headerBytes + _images.Sum(image => (long)image.Header.Length + image.Data.Length);
        int complexity =
            _images.Count > 100 ? 9
            : _longestSide > LargestBlock || _images.Count > 20 ? 6
            : _longestSide > 2048 || fileBytes >= 50 << 20 ? 5
            : 3;
        output.Write(
            Ascii(
                $"NITF02.10{complexity:D2}BF01{"SCANLINK", -10}{made:yyyyMMddHHmmss}{"", 80}{Security}{0:D5}{0:D5}0\xFF\xFF\xFF{"", 24}{"", 18}",
                $"{fileBytes:D12}{headerBytes:D6}{_images.Count:D3}{string.Concat(_images.Select(image => $"{image.Header.Length:D6}{image.Data.Length:D10}"))}",
                $"{0:D3}{0:D3}{0:D3}{0:D3}{0:D3}{0:D5}{0:D5}"
            )
        );
        foreach (var (header, data) in _images)
        {
            output.Write(header);
            output.Write(data);
        }
    }

    private static byte[] Ascii(params FormattableString[] parts) =>
        Encoding.Latin1.GetBytes(string.Concat(parts.Select(part => part.ToString(CultureInfo.InvariantCulture))));
}
