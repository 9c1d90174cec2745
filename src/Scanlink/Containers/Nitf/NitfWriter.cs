using System.Globalization;
using System.Text;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// Writes NITF with a C1 image for each page. The file header lists every length, so all is held until the end.
/// </summary>
/// <param name="output">Where the file goes.</param>
/// <param name="security">The file's marking, which also decides between NITF 2.1 and 2.0.</param>
/// <param name="made">The file's date, in UTC.</param>
internal sealed class NitfWriter(Stream output, NitfFileSecurity security, DateTime made)
{
    private const int MostColumns = 2560,
        MostRows = 9999,
        MostImages = 999,
        LargestBlock = 8192;

    private readonly List<(byte[] Header, byte[] Data)> _images = [];
    private int _longestSide;

    private bool IsOld => security.IsOld;

    private string Date =>
        made.ToString(IsOld ? "ddHHmmss'Z'MMMyy" : "yyyyMMddHHmmss", CultureInfo.InvariantCulture).ToUpperInvariant();

    /// <summary>MIL-STD-188-196, 5.1.2.</summary>
    public static void CheckSize(int width, int height)
    {
        if (width > MostColumns || height > MostRows)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"a {width} x {height} picture is over MIL-STD-188-196's limit of {MostColumns} x {MostRows}; "
                    + "scale it down, or write a .tif"
            );
        }
    }

    /// <summary>Adds an image, coded as one block that may be wider than it is.</summary>
    /// <param name="data">The block.</param>
    /// <param name="coding">How that is coded.</param>
    /// <param name="width">The image's width.</param>
    /// <param name="resolution">Is kept as a comment.</param>
    /// <param name="marking">The image's own; by default the file's.</param>
    public void Write(
        ReadOnlySpan<byte> data,
        FaxParameters coding,
        int width,
        Resolution? resolution,
        NitfMarking? marking = null
    )
    {
        if (_images.Count == MostImages)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"NITF holds at most {MostImages} images; write to name%04d.ntf, a file a page"
            );
        }

        int number = _images.Count + 1;
        int height = coding.Rows;
        string date = IsOld ? Date : new string('-', 14);
        string marks = (marking ?? security.Marking).ToText(IsOld);
        char noCoordinates = IsOld ? 'N' : ' ';
        string comments = resolution is null ? "0" : $"1{NitfImage.ResolutionComment + resolution, -80}";
        string mode = coding.K switch
        {
            0 => "1D",
            2 => "2DS",
            _ => "2DH",
        };
        int blockHeight = height > LargestBlock && !IsOld ? 0 : height;
        _longestSide = Math.Max(_longestSide, Math.Max(width, height));
        byte[] header = Ascii(
            $"IM{"Page " + number, -10}{date}{"", 17}{"", 80}{marks}0{"", 42}",
            $"{height:D8}{width:D8}{"B", -3}{"MONO", -8}{"VIS", -8}01R{noCoordinates}{comments}",
            $"C1{mode, -4}1M {"", 6}N{"", 3}0",
            $"0B00010001{coding.Columns:D4}{blockHeight:D4}01{number:D3}000{0:D10}1.0 {0:D5}{0:D5}"
        );
        _images.Add((header, data.ToArray()));
    }

    public void Complete()
    {
        const int BytesBesidesMarking = 221;
        const int BytesPerImage = 16;
        string marks = security.Marking.ToText(IsOld);
        int headerBytes = BytesBesidesMarking + marks.Length + (BytesPerImage * _images.Count);
        long fileBytes = headerBytes + _images.Sum(image => (long)image.Header.Length + image.Data.Length);
        string version = IsOld
            ? $"02.00{Math.Min(Complexity(fileBytes), 6):D2}    "
            : $"02.10{Complexity(fileBytes):D2}BF01";
        string copy = security.Copy.Number.PadLeft(5, '0') + security.Copy.Count.PadLeft(5, '0');

        // 2.1 took the background's colour from the front of the originator's name.
        string background = IsOld ? "   " : "\xFF\xFF\xFF";
        string lengths = string.Concat(_images.Select(image => $"{image.Header.Length:D6}{image.Data.Length:D10}"));
        output.Write(
            Ascii(
                $"NITF{version}{"SCANLINK", -10}{Date}{"", 80}{marks}{copy}0{background}{"", 24}{"", 18}",
                $"{fileBytes:D12}{headerBytes:D6}{_images.Count:D3}{lengths}",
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

    private int Complexity(long fileBytes)
    {
        if (_images.Count > 100)
        {
            return 9;
        }

        if (_longestSide > LargestBlock || _images.Count > 20)
        {
            return 6;
        }

        return _longestSide > 2048 || fileBytes >= 50 << 20 ? 5 : 3;
    }
}
