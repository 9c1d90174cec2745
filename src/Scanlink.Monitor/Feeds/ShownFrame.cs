using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>How a picture's samples lie: rows of bits, greys or RGB, or the planes of 4:2:0 video.</summary>
internal enum SampleLayout
{
    Bits,
    Grey,
    Rgb,
    Video,
}

/// <summary>A picture as it goes to the browser.</summary>
/// <param name="Description">JSON: the samples' layout and size, the marks of the rows, and the side data.</param>
/// <param name="Samples">Its samples.</param>
/// <param name="Layout">How they lie.</param>
/// <param name="Format">Their number and shape.</param>
internal sealed record ShownFrame(byte[] Description, byte[] Samples, SampleLayout Layout, VideoFormat Format)
{
    /// <summary>A browser's canvas holds no more. A letter page at 600 dpi just fits.</summary>
    private const int MostSide = 16_384;
    private const int MostPixels = 36_000_000;

    private const int ThumbnailSide = 240;

    public long Bytes => Description.Length + Samples.Length;

    public static ShownFrame Of(FrameInfo info)
    {
        double bySide = (double)Math.Max(info.Format.Width, info.Format.Height) / MostSide;
        double byArea = Math.Sqrt((double)info.Format.Width * info.Format.Height / MostPixels);
        return Of(info, step: (int)Math.Ceiling(Math.Max(bySide, byArea)));
    }

    public ShownFrame Thumbnail()
    {
        double step = (double)Math.Max(Format.Width, Format.Height) / ThumbnailSide;
        return Of(ToInfo(), (int)Math.Ceiling(step));
    }

    /// <summary>The picture alone, without what was known about it.</summary>
    public FrameInfo ToInfo()
    {
        if (Layout != SampleLayout.Video)
        {
            return new FrameInfo("", Format) { Still = ToStill() with { PixelAspect = Format.PixelAspect } };
        }

        var picture = new ColourPicture(Format.Width, Format.Height);
        Samples.CopyTo(picture.Samples);
        return new FrameInfo("", Format) { Colour = picture };
    }

    private static ShownFrame Of(FrameInfo info, int step)
    {
        Still? still = info.Still is { Bilevel: null } deep ? deep.ToEightBits() : info.Still;
        if (step > 1)
        {
            still = Reduction.Reduce(still ?? new Still(VideoColour.ToRaster(info.Colour!)), step);
        }

        SampleLayout layout = still switch
        {
            null => SampleLayout.Video,
            { Bilevel: not null } => SampleLayout.Bits,
            { Channels: 3 } => SampleLayout.Rgb,
            _ => SampleLayout.Grey,
        };
        var format = new VideoFormat(still?.Width ?? info.Format.Width, still?.Height ?? info.Format.Height)
        {
            PixelAspect = info.Format.PixelAspect,
        };
        byte[] description = Encoding.UTF8.GetBytes(Describe(info, layout, format, step).ToJsonString());
        byte[] samples = still is null ? info.Colour!.Samples.ToArray() : still.Bytes.ToArray();
        return new ShownFrame(description, samples, layout, format);
    }

    private static JsonObject Describe(FrameInfo info, SampleLayout layout, VideoFormat shown, int step)
    {
        RowMark[] rows = [.. Enumerable.Range(0, shown.Height).Select(y => WorstRow(info, y * step, step))];
        string reduction = step > 1 ? $", shown 1:{step}" : "";
        return new JsonObject
        {
            ["layout"] = layout.ToString().ToLowerInvariant(),
            ["width"] = shown.Width,
            ["height"] = shown.Height,
            ["aspect"] = info.Format.DisplayAspect.Value,
            ["size"] = $"{info.Format.Width} × {info.Format.Height}{reduction}",
            ["codec"] = info.Codec,
            ["time"] = info.Time?.Text,
            ["modes"] = new JsonArray([.. info.Modes.Select(mode => JsonValue.Create(mode))]),
            ["row_modes"] = string.Concat(rows.Select(row => row.Mode is { } mode ? (char)('0' + mode) : '-')),
            ["row_states"] = string.Concat(rows.Select(row => (char)('0' + (int)row.Status))),
            ["facts"] = info.Facts(),
        };
    }

    private static RowMark WorstRow(FrameInfo info, int first, int count)
    {
        if (count == 1)
        {
            return info.Row(first);
        }

        IEnumerable<int> rows = Enumerable.Range(first, Math.Min(count, info.Format.Height - first));
        return rows.Select(info.Row).MaxBy(row => row.Status);
    }

    private Still ToStill()
    {
        if (Layout == SampleLayout.Bits)
        {
            var page = new BilevelPicture(Format.Width, Format.Height);
            Samples.CopyTo(page.Rows);
            return new Still(page);
        }

        var raster = new Raster(Format.Width, Format.Height, Layout == SampleLayout.Rgb ? 3 : 1);
        Samples.CopyTo(raster.Bytes);
        return new Still(raster);
    }
}
