using System.Text.Json.Nodes;
using Scanlink.H120;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>Puts an H.120 picture in a monitor's terms.</summary>
internal static class H120FrameInfo
{
    private static readonly H120Row[] Kinds =
    [
        H120Row.Predicted,
        H120Row.Subsampled,
        H120Row.Refreshed,
        H120Row.Unchanged,
        H120Row.Omitted,
    ];
    private static readonly string[] Modes = [.. Kinds.Select(kind => Enum.GetName(kind)!.ToLowerInvariant())];

    public static FrameInfo Of(H120Picture picture, long frame, bool conceals) =>
        new(NameOf(picture.Codec), picture.Format)
        {
            Colour = picture.Picture,
            Seconds = frame / picture.Format.Rate?.Value,
            BitOffset = picture.BitOffset,
            Bits = picture.Bits,
            Damage = Math.Min(1, (double)picture.DamagedLines / picture.Format.Height),
            LostLock = 2 * picture.DamagedLines > picture.Format.Height,
            Memory = picture.Memory,
            Modes = picture.Rows is null ? [] : Modes,
            Row = y =>
                picture.Rows?[y] switch
                {
                    null => default,
                    H120Row.Lost => new RowMark(null, conceals ? LineStatus.Concealed : LineStatus.Damaged),
                    { } kind => new RowMark(Array.IndexOf(Kinds, kind), LineStatus.Intact),
                },
            Facts = () =>
                new JsonObject
                {
                    ["refreshed_lines"] = picture.RefreshedLines,
                    ["subsampled_lines"] = picture.SubsampledLines,
                    ["omitted_lines"] = picture.OmittedLines,
                    ["update"] = picture.IsUpdate ? true : null,
                    ["split_screen"] = picture.IsSplitScreen == true ? true : null,
                    ["refresh_requested"] = picture.RequestsRefresh ? true : null,
                    ["wrong_parity"] = picture.HasWrongParity ? true : null,
                },
        };

    private static string NameOf(H120Codec codec) =>
        codec switch
        {
            H120Codec.Replenishment => "H.120",
            H120Codec.Predictive => "H.120 section 3",
            _ => "H.120 graphics",
        };
}
