using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>Says what frames mean.</summary>
internal static class FrameWords
{
    private static readonly int[] PaperWidths = [215, 255, 303];

    public static string Name(T30Frame frame) =>
        frame.Function is Pps or Eor && frame.PageEnd is { } end
            ? $"{Name(frame.Function)}-{Name(end)}"
            : Name(frame.Function);

    public static string Name(T30Function function) =>
        Enum.GetName(function)?.ToUpperInvariant().Replace("PRI", "PRI-", StringComparison.Ordinal)
        ?? $"0x{(int)function:X2}";

    public static string Meaning(T30Frame frame) =>
        frame.Function switch
        {
            Dis => Offer(new Capabilities(FaxField.Of(frame), FreezeFrameForms.None)),
            Dtc => "polls for a document; " + Offer(new Capabilities(FaxField.Of(frame), FreezeFrameForms.None)),
            Dcs => Setting(FaxField.Of(frame)),
            Csi or Cig or Tsi => $"identifies itself as '{frame.Text}'",
            Sub or Sep or Sid => $"gives the address '{frame.Text}'",
            Pwd => "gives a password",
            Nsf or Nsc or Nss when FreezeFrameField.Read(frame) is not FreezeFrameForms.None and var forms =>
                $"{(frame.Function == Nss ? "will send" : "takes")} freeze frames: {Forms(forms)}",
            Nsf or Nsc or Nss => $"a maker's own facilities, {frame.Information.Length} bytes",
            Cfr => "the training was good; ready to receive",
            Ftt => "the training failed",
            Ctc => $"goes on correcting, with {Modem.OfCode(FaxField.Of(frame)[FaxField.Rate, 4])}",
            Ctr => "agrees to go on correcting",
            Pps => $"page {frame.Number(1) + 1}, block {frame.Number(2) + 1} has {frame.Number(3) + 1} frames; "
                + Ending(frame.PageEnd),
            Eor => $"gives up correcting this block; {Ending(frame.PageEnd)}",
            Ppr => "asks for frames again",
            Err => "accepts the end of correcting",
            Mcf => "confirms what was sent",
            Rtp => "confirms the page, and asks for training",
            Rtn => "rejects the page, and asks for training",
            Pip => "confirms the page, and calls the operator",
            Pin => "rejects the page, and calls the operator",
            Rr => "asks whether the receiver is ready",
            Rnr => "the receiver is not ready",
            Crp => "asks for the command again",
            Dcn => "disconnects",
            _ => frame.PageEnd is { } end ? Ending(end) : "an unknown frame",
        };

    private static string Forms(FreezeFrameForms forms) =>
        List(
            forms.HasFlag(FreezeFrameForms.Colour) ? "colour" : "grey",
            forms.HasFlag(FreezeFrameForms.Progressive) ? "progressive" : "sequential"
        );

    private static string Ending(T30Function? end) =>
        end switch
        {
            Mps => "the page ends, and another follows",
            Eom => "the page ends, and the mode will be set again",
            Eop => "the last page ends",
            _ => "the page goes on",
        };

    private static string Offer(Capabilities offer) =>
        List(
            offer.Field[FaxField.Receives] ? $"receives up to {offer.Modems.First()}" : "does not receive",
            BestCoding(offer.Field),
            $"{PageGrid.All.Last(offer.Takes).Metric} dpi",
            $"{PaperWidths[offer.WidestPaper]} mm wide",
            offer.Field[FaxField.ErrorCorrection] ? "error correction" : null,
            offer.Field[FaxField.HasDocument] ? "has a document to be polled" : null
        );

    private static string BestCoding(FaxField offer)
    {
        if (offer[FaxField.T6])
        {
            return "up to T.6";
        }

        return offer[FaxField.TwoDimensional] ? "up to 2-D" : "1-D";
    }

    private static string Setting(FaxField field)
    {
        var mode = PageMode.Read(field, FreezeFrameForms.None);
        return List(
            $"will send with {Modem.OfCode(field[FaxField.Rate, 4])?.ToString() ?? "an unknown modem"}",
            mode.CodingName,
            $"{mode.Resolution} dpi",
            $"{mode.Width} pixels wide",
            mode.CorrectsErrors ? "error correction" : $"at least {mode.RowMilliseconds} ms a row"
        );
    }

    private static string List(params string?[] parts) => string.Join(", ", parts.OfType<string>());
}
