using System.Text.Json.Nodes;
using Scanlink.Hadamard;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Puts a Hadamard frame in a monitor's terms.</summary>
internal static class HadamardFrameInfo
{
    private static readonly string[] Modes = ["differencing", "reference"];

    public static FrameInfo Of(HadamardFrame frame, long index) =>
        new("Hadamard", frame.Format)
        {
            Still = new Still(frame.Picture),
            Seconds = index / frame.Format.Rate?.Value,
            Bits = frame.Bits,
            Damage = (double)Math.Max(frame.DamagedRows, frame.IsFramingDamaged ? 1 : 0) / frame.IsRowDamaged.Length,
            LostLock = frame.IsFramingDamaged,
            Memory = frame.Memory,
            Modes = Modes,

            // Eight lines hold a row of subpictures from each field.
            Row = y => new RowMark(
                frame.Phase == 0 ? 1 : 0,
                frame.IsRowDamaged[(y / 8 * 2) + (y & 1)] ? LineStatus.Damaged : LineStatus.Intact
            ),
            Facts = () =>
                new JsonObject
                {
                    ["phase"] = $"{frame.Phase} of {frame.Options.Period}",
                    ["time_shared"] = frame.Options.IsTimeShared ? true : null,
                    ["lacks_reference"] = frame.LacksReference ? true : null,
                },
        };
}
