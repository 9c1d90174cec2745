using System.Text.RegularExpressions;

namespace Scanlink.Files;

/// <summary>The arguments with which ffmpeg gives pictures upright, opaque and in Rec. 601's colours.</summary>
internal sealed partial class FfmpegConversion
{
    /// <summary>Keeps fields apart, and rounds where the scaler's defaults would darken the picture.</summary>
    private const string Exactly = "interl=-1:flags=bicubic+accurate_rnd+full_chroma_int";

    private const string OverWhite =
        "format=rgba,split[back][front];[back]lutrgb=r=255:g=255:b=255:a=255[white];[white][front]overlay=format=rgb";

    private const string ToneMapping = "tonemap=mobius:desat=0";

    private readonly string _purpose;
    private readonly List<string> _filters = [];

    /// <param name="purpose">What it is needed for.</param>
    /// <param name="file">The file, as an argument.</param>
    /// <param name="isSequence">Whether it is an animated AVIF or HEIF, with its opacity in a second track.</param>
    /// <param name="isColour">Whether 4:2:0 is wanted, or grey.</param>
    /// <param name="orientation">As in Exif, where the caller knows it. Few versions of ffmpeg find it.</param>
    public FfmpegConversion(string purpose, string file, bool isSequence, bool isColour, int orientation)
    {
        _purpose = purpose;
        string stream = "0:V:0";
        var probe = new FfmpegProbe(purpose, file, stream);
        if (probe.PixelFormat == "")
        {
            Shortfall = "ffmpeg did not describe the pictures, so their colours and transparency may be wrong";
        }

        string? alphaStream = null;
        if (isSequence && probe.Tracks is [var first, .. var others])
        {
            stream = first.Specifier;
            alphaStream = others
                .Find(track => track.Description.Contains(", gray", StringComparison.Ordinal))
                .Specifier;
        }

        bool hasAlpha = probe.AlphaDecoder is not null || AlphaFormat().IsMatch(probe.PixelFormat);
        bool isRgb = ConvertColours(probe, hasAlpha || alphaStream is not null);
        if (alphaStream is not null)
        {
            _filters.Add($"format=rgba[colour];[colour][{alphaStream}]alphamerge");
        }

        if (hasAlpha || alphaStream is not null)
        {
            _filters.Add(OverWhite);
        }

        string? turning = Turning(orientation);
        if (turning is not null)
        {
            _filters.Add(turning);
        }

        string matrix = isRgb ? $":out_color_matrix=bt601:{Exactly}" : ":interl=-1";
        _filters.Add(isColour ? $"scale=out_range=tv{matrix}" : $"scale=out_range=pc{matrix}");
        string graph = string.Join(',', _filters);
        string[] decoder = probe.AlphaDecoder is null ? [] : ["-c:v", probe.AlphaDecoder];
        string[] rotation = turning is null ? [] : ["-noautorotate"];
        // Some versions repeat a GIF's only picture for as long as it is to be shown.
        string[] length = probe.IsStill && !isSequence ? ["-frames:v", "1"] : [];
        string[] filtering = alphaStream is null
            ? ["-map", stream, "-vf", graph]
            : ["-filter_complex", $"[{stream}]{graph}[shown]", "-map", "[shown]"];
        // ffmpeg blends the fields' colours on the way to 4:2:0, or fails at some heights, so Y4mReader does that.
        bool keepsColour = probe.IsInterlaced && (isRgb || probe.PixelFormat != "yuv420p" || probe.Height % 4 != 0);
        string colourFormat = keepsColour ? "yuv444p" : "yuv420p";
        Arguments =
        [
            .. decoder,
            .. rotation,
            .. Ffmpeg.Reading(file),
            .. filtering,
            .. length,
            "-pix_fmt",
            isColour ? colourFormat : "gray",
        ];
    }

    /// <summary>All but those that name the output.</summary>
    public string[] Arguments { get; }

    /// <summary>What this ffmpeg cannot put right, or null.</summary>
    public string? Shortfall { get; private set; }

    [GeneratedRegex("^(yuva|gbrap|ya|pal8|argb|abgr|rgba|bgra|ayuv|vuya|uyva)")]
    private static partial Regex AlphaFormat();

    [GeneratedRegex("rgb|bgr|gbr|pal8|gray|mono|^ya|bayer|xyz")]
    private static partial Regex FormatWithoutMatrix();

    private static string? Turning(int orientation) =>
        orientation switch
        {
            2 => "hflip",
            3 => "hflip,vflip",
            4 => "vflip",
            5 => "transpose=cclock_flip",
            6 => "transpose=clock",
            7 => "transpose=clock_flip",
            8 => "transpose=cclock",
            _ => null,
        };

    /// <summary>Adds the filters that undo the file's matrix and range, and says whether they end in RGB.</summary>
    private bool ConvertColours(FfmpegProbe probe, bool hasAlpha)
    {
        bool hasMatrix = probe.Matrix != "" && !FormatWithoutMatrix().IsMatch(probe.PixelFormat);
        bool is601 = !hasMatrix || probe.Matrix is "unknown" or "reserved" or "bt470bg" or "smpte170m";
        bool isPlainMatrix = is601 || probe.Matrix is "bt709" or "fcc" or "smpte240m" or "bt2020nc";
        bool isHighRange = probe.Transfer is "smpte2084" or "arib-std-b67";
        string rgb = hasAlpha ? "gbrap" : "gbrp";
        if (isHighRange || !isPlainMatrix)
        {
            if (HasFilter("zscale"))
            {
                _filters.Add(isHighRange ? ToStandardRange(probe, hasAlpha) : "zscale");
                _filters.Add($"format={rgb}");
                return true;
            }

            string colours = isHighRange ? probe.Transfer : probe.Matrix;
            Shortfall = $"the colours are not true, since this ffmpeg has no zscale filter to convert {colours}";
        }

        // The scaler takes grey for full range on some of its paths, whatever the file says.
        if (probe.Range == "tv" && probe.PixelFormat.StartsWith("gray", StringComparison.Ordinal))
        {
            _filters.Add("setrange=pc,format=gray,lut=c0='clip((val-16)*255/219+0.5,0,255)'");
        }

        if (is601 && !hasAlpha)
        {
            return false;
        }

        // The usual high-definition video need not go through RGB, which is far slower.
        if (!hasAlpha && probe is { PixelFormat: "yuv420p", Matrix: "bt709", Range: "tv", HasWholeChroma: true })
        {
            _filters.Add("colorspace=iall=bt709:all=smpte170m:range=tv:fast=1");
            return false;
        }

        _filters.Add($"scale={Exactly}:interl=-1,format={rgb}");
        return true;
    }

    /// <summary>Reference white is 203 cd/m2 (BT.2408). What is brighter is pressed into the top levels.</summary>
    private static string ToStandardRange(FfmpegProbe probe, bool hasAlpha)
    {
        string primaries = probe.Primaries == "unknown" ? ":primariesin=2020" : "";
        string matrix = probe.Matrix == "unknown" ? ":matrixin=2020_ncl" : "";
        string reals = hasAlpha ? "gbrapf32le" : "gbrpf32le";
        return $"zscale=transfer=linear:npl=203:primaries=709{primaries}{matrix},format={reals},{ToneMapping},"
            + "zscale=transfer=709";
    }

    private bool HasFilter(string name)
    {
        using var ffmpeg = new Ffmpeg(_purpose, "-filters");
        using var list = new StreamReader(ffmpeg.Output);
        return list.ReadToEnd().Contains($" {name} ", StringComparison.Ordinal);
    }
}
