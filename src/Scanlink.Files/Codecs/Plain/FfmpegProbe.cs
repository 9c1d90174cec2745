using System.Text.RegularExpressions;

namespace Scanlink.Files;

/// <summary>What ffmpeg finds in a file by decoding its first two pictures.</summary>
internal sealed partial class FfmpegProbe
{
    private readonly List<(string Specifier, string Description)> _videoStreams = [];
    private bool _isPastInput;
    private int _pictures;

    /// <param name="purpose">What it is needed for.</param>
    /// <param name="file">The file, as an argument.</param>
    /// <param name="stream">Which of its streams to decode.</param>
    public FfmpegProbe(string purpose, string file, string stream)
    {
        using var ffmpeg = new Ffmpeg(
            purpose,
            Hear,
            [.. Ffmpeg.Reading(file), "-map", stream, "-frames:v", "2", "-vf", "showinfo=checksum=0", "-f", "null", "-"]
        );
        ffmpeg.Output.Dispose();
        IsStill = ffmpeg.Finish().Succeeded && _pictures == 1;
    }

    /// <summary>The names here are ffmpeg's, and are empty if it decoded nothing.</summary>
    public string PixelFormat { get; private set; } = "";

    /// <summary>Whether the pictures are progressive, with an even width and height.</summary>
    public bool HasWholeChroma { get; private set; }

    public bool IsInterlaced { get; private set; }

    public int Height { get; private set; }

    /// <summary>Whether there is one picture alone.</summary>
    public bool IsStill { get; }

    public string Range { get; private set; } = "";

    public string Matrix { get; private set; } = "";

    public string Primaries { get; private set; } = "";

    public string Transfer { get; private set; } = "";

    /// <summary>The decoder that reads the opacity beside VP8 or VP9 in Matroska; ffmpeg's own ignore it.</summary>
    public string? AlphaDecoder { get; private set; }

    /// <summary>The video streams with a clock, which leaves out the still that an animated AVIF also has.</summary>
    public List<(string Specifier, string Description)> Tracks =>
        _videoStreams.FindAll(stream => !stream.Description.Contains(", 1 tbn", StringComparison.Ordinal));

    [GeneratedRegex(@"^\[info\] +Stream #(?<specifier>0:\d+)\S*: Video: (?<description>.*)")]
    private static partial Regex StreamLine();

    [GeneratedRegex(@"^\[info\] +alpha_mode +: 1", RegexOptions.IgnoreCase)]
    private static partial Regex AlphaLine();

    [GeneratedRegex(@"^\[Parsed_showinfo.* fmt:(?<format>\w+)(?:.*? s:\d+x(?<height>\d+))?")]
    private static partial Regex PictureLine();

    [GeneratedRegex(@" s:\d*[02468]x\d*[02468] i:P ")]
    private static partial Regex EvenAndProgressive();

    [GeneratedRegex(
        @"color_range:(?<range>\S+) color_space:(?<matrix>\S+) "
            + @"color_primaries:(?<primaries>\S+) color_trc:(?<transfer>\S+)"
    )]
    private static partial Regex ColourLine();

    private void Hear(string line)
    {
        _isPastInput |= line.StartsWith("[info] Stream mapping:", StringComparison.Ordinal);
        if (!_isPastInput)
        {
            HearOfInput(line);
        }
        else if (PictureLine().Match(line) is { Success: true } picture)
        {
            _pictures++;
            if (_pictures == 1)
            {
                PixelFormat = picture.Groups["format"].Value;
                HasWholeChroma = EvenAndProgressive().IsMatch(line);
                Height = int.TryParse(picture.Groups["height"].Value, out int height) ? height : 0;
                IsInterlaced = !line.Contains(" i:P ", StringComparison.Ordinal);
            }
        }
        else if (PixelFormat != "" && Matrix == "" && ColourLine().Match(line) is { Success: true } colour)
        {
            Range = colour.Groups["range"].Value;
            Matrix = colour.Groups["matrix"].Value;
            Primaries = colour.Groups["primaries"].Value;
            Transfer = colour.Groups["transfer"].Value;
        }
    }

    private void HearOfInput(string line)
    {
        if (StreamLine().Match(line) is { Success: true } stream)
        {
            _videoStreams.Add((stream.Groups["specifier"].Value, stream.Groups["description"].Value));
        }
        else if (_videoStreams is [var only] && AlphaLine().IsMatch(line))
        {
            AlphaDecoder = only.Description.Split(' ', ',')[0] switch
            {
                "vp8" => "libvpx",
                "vp9" => "libvpx-vp9",
                _ => null,
            };
        }
    }
}
