using System.Text.Json.Nodes;
using Scanlink.H261;

namespace Scanlink.Files;

/// <summary>
/// An H.261 bit stream on its own, with or without its error-correction frames. A track of bits goes through an
/// <see cref="H261Decoder"/>, and one of RTP packets through <see cref="RtpVideo"/>. Either way an
/// <see cref="H261Reading"/> shows and reports the pictures.
/// </summary>
internal sealed class H261Format()
    : Codec("h261", "H.261 video in CIF and QCIF, with or without BCH framing", ".h261", ".p64")
{
    private static readonly Setting Size = new(
        "size",
        "cif|qcif",
        "H.261's picture format; QCIF for a source no larger than that."
    );
    private static readonly Setting Quantizer = new(
        "quantizer",
        "1..31",
        "H.261's quantizer, in place of a rate; 8 by default."
    );
    private static readonly Setting Framed = new("fec", null, "Write H.261's error-correction frames.");
    private static readonly Setting Still = new(
        "still",
        null,
        "Send each picture as an H.261 annex D still, of twice the size each way."
    );
    private static readonly Setting IntraPeriod = new(
        "intra-period",
        "n",
        "Make every nth H.261 picture wholly intra."
    );

    /// <summary>Those that also apply inside H.221.</summary>
    public static IReadOnlyList<Setting> VideoSettings { get; } =
    [Setting.Rate, Setting.Effort, Setting.Fit, Size, Still, IntraPeriod, SplitScreen.Source, SplitScreen.Right];

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [SplitScreen.View, .. LinkSettings.All];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. VideoSettings, Quantizer, Framed, .. LinkSettings.All];

    internal override bool IsVideo => true;

    internal override string UsualRate => "384k";

    internal override IReadOnlyList<Detector> Detectors { get; } = [new H261Detector()];

    public override IEnumerable<Contender> Contenders =>
        [new H261Contender(isFramed: true), new H261Contender(isFramed: false)];

    public static H261EncoderOptions Options(Settings settings) =>
        new()
        {
            Size = settings.Choice(Size, H261Size.Cif, H261Size.Qcif),
            Quantizer = (int?)settings.Number(Quantizer, 1, 31),
            Rate = settings.Rate(Setting.Rate),
            BestEffort = settings.Choice(Setting.Effort, false, true) ?? false,
            IsFramed = settings.Has(Framed),
            IsStill = settings.Has(Still),
            IntraPeriod = (int?)settings.Number(IntraPeriod, 1, int.MaxValue),
            Fit = settings.ChosenFit(),
            SplitScreen = SplitScreen.IsAsked(settings),
        };

    /// <summary>A split screen is put together at the coded size, so that its halves meet cleanly.</summary>
    public static Footage OpenFootage(Input input, EncodeContext context, H261EncoderOptions options)
    {
        int times = options.Size == H261Size.Qcif ? 1 : 2;
        times *= options.IsStill ? 2 : 1;
        return SplitScreen.OpenFootage(input, context, 176 * times, 144 * times);
    }

    /// <summary>Ends a job that coded some footage, and says what came of it.</summary>
    public static void Conclude(
        H261Summary summary,
        H261Encoder encoder,
        Footage footage,
        Input input,
        EncodeContext context
    )
    {
        footage.Conclude(summary.SourcePictures, input, context.Log);
        if (
            !context.Settings.Has(Setting.Fit)
            && footage.Format.Width % 176 != 0
            && Math.Abs(Math.Log(footage.Format.DisplayAspect.Value * 3 / 4)) > 0.1
        )
        {
            context.Log.Note("the source is stretched to 4:3; --fit pad or --fit crop keeps its shape");
        }

        if (summary.LimitedPictures > 0)
        {
            context.Log.Warn(
                $"{Words.Count(summary.LimitedPictures, "picture")} got a coarser quantizer, "
                    + "to keep within the standard's limit on a picture's bits"
            );
        }

        string skipped = summary.SkippedPictures > 0 ? $" and {summary.SkippedPictures} skipped" : "";
        context.Log.Note(
            $"H.261 {encoder.Size.ToString().ToUpperInvariant()}: {Words.Count(summary.CodedPictures, "picture")}"
                + $"{skipped}, {Words.Rate(summary.Bits / summary.Seconds)}"
        );
    }

    public override Evidence Examine(Channel channel) => RtpVideo.Examine(channel.Packets);

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        if (context.Source.Packets is { } packets)
        {
            return RtpVideo.Decode(packets, context);
        }

        var decoder = new H261Decoder(context.Options.Conceal);
        var reading = new H261Reading(context, context.OpenPictures(PictureKind.Video));
        foreach (H261Picture picture in decoder.Lend(input))
        {
            // Inside error-correction frames a picture's place is not the track's.
            reading.Clock = decoder.Framing is null ? context.Source.Channel?.Clock : null;
            reading.Add(
                picture with
                {
                    BitOffset = picture.BitOffset + (decoder.Framing is null ? context.Source.FirstBit : 0),
                }
            );
        }

        return reading.Pictures == 0
            ? throw NotRecognised(input)
            : reading.Conclude(new JsonObject { ["format"] = "h261" }, decoder.Framing);
    }

    public override void Encode(Input input, EncodeContext context)
    {
        H261EncoderOptions options = Options(context.Settings);
        using Footage footage = OpenFootage(input, context, options);
        var encoder = new H261Encoder(footage.Format, options);
        context.CodedRate = options.Rate;
        Conclude(encoder.Encode(footage, context.OpenBits(), context.Threads), encoder, footage, input, context);
    }
}
