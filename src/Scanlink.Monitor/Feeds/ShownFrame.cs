using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>A picture as it goes to the browser.</summary>
/// <param name="Description">JSON: the samples' layout and size, the marks of the rows, and the side data.</param>
/// <param name="Samples">The rows as <c>bits</c>, <c>grey</c> or <c>rgb</c>, or the planes of <c>video</c>.</param>
internal sealed record ShownFrame(byte[] Description, byte[] Samples)
{
    /// <summary>A browser's canvas holds no more. A letter page at 600 dpi just fits.</summary>
    private const int MostSide = 16_384,
        MostPixels = 36_000_000;

    public long Bytes => Description.Length + Samples.Length;

    public static ShownFrame Of(FrameInfo info)
    {
        VideoFormat format = info.Format;
        int step = (int)
            Math.Ceiling(
                Math.Max(
                    (double)Math.Max(format.Width, format.Height) / MostSide,
                    Math.Sqrt((double)format.Width * format.Height / MostPixels)
                )
            );
        Still? still = info.Still is { Bilevel: null } deep ? deep.ToEightBits() : info.Still;
        still = step > 1 ? Reduce(still ?? new Still(VideoColour.ToRaster(info.Colour!)), step) : still;
        RowMark[] rows =
        [
            .. Enumerable
                .Range(0, still?.Height ?? format.Height)
                .Select(y => step == 1 ? info.Row(y) : WorstRow(info, y * step, step)),
        ];
        var description = new JsonObject
        {
            ["layout"] =
                still is null ? "video"
                : still.Bilevel is not null ? "bits"
                : still.Channels == 3 ? "rgb"
                : "grey",
            ["width"] = still?.Width ?? format.Width,
            ["height"] = rows.Length,
            ["aspect"] = format.DisplayAspect.Value,
            ["size"] = $"{format.Width} × {format.Height}{(step > 1 ? $", shown 1:{step}" : "")}",
            ["codec"] = info.Codec,
            ["time"] = info.Time?.Text,
            ["modes"] = new JsonArray([.. info.Modes.Select(mode => JsonValue.Create(mode))]),
            ["row_modes"] = string.Concat(rows.Select(row => row.Mode is { } mode ? (char)('0' + mode) : '-')),
            ["row_states"] = string.Concat(rows.Select(row => (char)('0' + (int)row.Status))),
            ["facts"] = info.Facts(),
        };
        return new ShownFrame(
            Encoding.UTF8.GetBytes(description.ToJsonString()),
            still is null ? info.Colour!.Samples.ToArray() : still.Bytes.ToArray()
        );
    }

    private static RowMark WorstRow(FrameInfo info, int first, int count) =>
        Enumerable.Range(first, Math.Min(count, info.Format.Height - first)).Select(info.Row).MaxBy(row => row.Status);

    /// <summary>Every <paramref name="step"/>th pixel each way.</summary>
    private static Still Reduce(Still still, int step)
    {
        int channels = still.Channels;
        var small = new Raster((still.Width + step - 1) / step, (still.Height + step - 1) / step, channels);
        for (int y = 0; y < small.Height; y++)
        {
            Span<byte> from = still.Row(y * step),
                to = small.Row(y);
            for (int i = 0; i < to.Length; i++)
            {
                int x = i / channels * step;
                to[i] = still.Bilevel is null
                    ? from[(x * channels) + (i % channels)]
                    : (byte)(((from[x >> 3] >> (~x & 7)) & 1) - 1);
            }
        }

        return new Still(small);
    }
}
