using System.Text.Json.Nodes;
using Scanlink.H261;

namespace Scanlink.Files;

/// <summary>An H.261 bit stream on its own, with or without its error-correction frames.</summary>
internal sealed class H261Format()
    : Format("h261", "H.261 video in CIF and QCIF, with or without BCH framing", ".h261", ".p64")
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
    [Setting.Rate, Setting.Effort, Setting.Fit, Size, Still, IntraPeriod];

    public override IReadOnlyList<Setting> DecodeSettings => [];

    public override IReadOnlyList<Setting> EncodeSettings { get; } = [.. VideoSettings, Quantizer, Framed];

    internal override bool IsVideo => true;

    internal override string UsualRate => "384k";

    internal override IEnumerable<Contender> Contenders =>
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
        };

    /// <summary>Ends a job that coded some footage, and says what came of it.</summary>
    public static void Conclude(H261Summary summary, H261Encoder encoder, Footage footage, Input input, Job job)
    {
        footage.Conclude(summary.SourcePictures, input, job);
        if (
            !job.Settings.Has(Setting.Fit)
            && footage.Format.Width % 176 != 0
            && Math.Abs(Math.Log(footage.Format.DisplayAspect.Value * 3 / 4)) > 0.1
        )
        {
            job.Note("the source is stretched to 4:3; --fit pad or --fit crop keeps its shape");
        }

        if (summary.LimitedPictures > 0)
        {
            job.Warn(
                $"{Words.Count(summary.LimitedPictures, "picture")} got a coarser quantizer, to keep within the standard's limit on a picture's bits"
            );
        }

        job.Note(
            $"H.261 {encoder.Size.ToString().ToUpperInvariant()}: {Words.Count(summary.CodedPictures, "picture")}"
                + $"{(summary.SkippedPictures > 0 ? $" and {summary.SkippedPictures} skipped" : "")}, {Words.Rate(summary.Bits / summary.Seconds)}"
        );
    }

    internal override bool Resembles(ReadOnlySpan<byte> head, Settings settings) => H261Decoder.Recognises(head);

    internal override void Decode(Input input, Job job) => Read(input, job, writesPictures: true);

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, writesPictures: false);

    internal override void Encode(Input input, Job job)
    {
        H261EncoderOptions options = Options(job.Settings);
        using Footage footage = PictureFiles.Open(input, isColour: true);
        var encoder = new H261Encoder(footage.Format, options);
        Conclude(encoder.Encode(footage, job.Outputs.Open(job.OutputPath), job.Threads), encoder, footage, input, job);
    }

    private static JsonObject Read(Input input, Job job, bool writesPictures)
    {
        using var reading = new H261Reading(job, writesPictures ? PictureOutput.Open(job, isVideo: true) : null);
        var decoder = new H261Decoder(reading.Conceals);
        foreach (H261Picture picture in decoder.Lend(input))
        {
            reading.Add(picture);
        }

        return reading.Pictures == 0
            ? throw NotRecognised(input)
            : reading.Conclude(new JsonObject { ["format"] = "h261" }, decoder.Framing);
    }
}
