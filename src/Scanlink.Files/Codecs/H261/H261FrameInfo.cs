using System.Text.Json.Nodes;
using Scanlink.H261;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>Puts an H.261 picture in a monitor's terms. A row is marked by its row of macroblocks.</summary>
internal static class H261FrameInfo
{
    private static readonly string[] Modes = ["inter", "partly intra", "intra", "skipped"];

    public static FrameInfo Of(H261Picture picture, Layout layout, bool conceals) =>
        new("H.261", layout.Format)
        {
            Colour = picture.Picture,
            Seconds = picture.Tick / Layout.Clock.Value,
            BitOffset = picture.BitOffset,
            Bits = picture.Bits,
            Damage = Math.Max(picture.LostMacroblocks, picture.IsDamaged ? 1.0 : 0) / (layout.Columns * layout.Rows),
            LostLock = picture.LostMacroblocks > 2 * Layout.GroupMacroblocks,
            Memory = picture.Memory,
            Modes = Modes,
            Row = y => Mark(picture.Store!.States.AsSpan(y / 16 * layout.Columns, layout.Columns), conceals),
            Facts = () =>
                new JsonObject
                {
                    ["temporal_reference"] = picture.TemporalReference,
                    ["quantizer"] = Math.Round(picture.Quantizer, 1),
                    ["macroblocks"] = Tally(picture),
                    ["repaired_bits"] = picture.RepairOffsets.Length > 0 ? picture.RepairOffsets.Length : null,
                    ["stuffing_bits"] = picture.StuffingBits,
                    ["split_screen"] = picture.IsSplitScreen ? true : null,
                    ["document_camera"] = picture.IsDocumentCamera ? true : null,
                    ["freeze_release"] = picture.ReleasesFreeze ? true : null,
                    ["spare"] = picture.Spare.Count > 0 ? Convert.ToHexString([.. picture.Spare.Take(48)]) : null,
                },
        };

    private static string Tally(H261Picture picture) =>
        $"{picture.IntraMacroblocks} intra, {picture.InterMacroblocks} inter, {picture.LostMacroblocks} lost";

    private static RowMark Mark(ReadOnlySpan<MacroblockState> row, bool conceals)
    {
        Span<int> fates = stackalloc int[(int)MacroblockStatus.Concealed + 1];
        foreach (MacroblockState macroblock in row)
        {
            fates[(int)macroblock.Status]++;
        }

        int lost = fates[(int)MacroblockStatus.Lost] + fates[(int)MacroblockStatus.Concealed];
        int? mode =
            lost == row.Length
                ? null
                : ModeOf(fates[(int)MacroblockStatus.Intra], fates[(int)MacroblockStatus.Inter], row.Length - lost);
        LineStatus ifLost = conceals ? LineStatus.Concealed : LineStatus.Damaged;
        return new RowMark(mode, lost == 0 ? LineStatus.Intact : ifLost);
    }

    /// <summary>The place in <see cref="Modes"/> of a row with so many macroblocks that were not lost.</summary>
    private static int ModeOf(int intra, int inter, int all)
    {
        if (intra > 0)
        {
            return intra == all ? 2 : 1;
        }

        return inter > 0 ? 0 : 3;
    }
}
