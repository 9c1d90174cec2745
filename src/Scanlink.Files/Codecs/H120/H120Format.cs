using System.Text.Json.Nodes;
using Scanlink.H120;

namespace Scanlink.Files;

/// <summary>
/// H.120's video channel on its own. Whichever codec is named, a stream is read as what it is. Bytes go to an
/// <see cref="H120Decoder"/>, and its pictures to an <see cref="H120Reading"/>. Footage is coded by conditional
/// replenishment or by section 3, and stills as graphics; an H.130 line as the source has its video taken out as it is.
/// </summary>
internal sealed class H120Format(string name, string description, params string[] extensions)
    : Codec(name, description, extensions)
{
    public override IReadOnlyList<Setting> DecodeSettings => H130Format.ReadingSettings;

    public override IReadOnlyList<Setting> EncodeSettings => H120Settings.ForVideo;

    internal override bool IsVideo => true;

    /// <summary>Without a line's frames there is neither sound nor data.</summary>
    public override IReadOnlyList<Setting> UsedSettings => H120Settings.ForReading;

    internal override IReadOnlyList<Detector> Detectors { get; } =
        name == H120Settings.Predictive
            ? [new InterleavedDetector(), new PredictiveDetector()]
            : [new ReplenishmentDetector(), new GraphicsDetector()];

    public override IEnumerable<Contender> Contenders =>
        [new H120Contender(isPredictive: Name == H120Settings.Predictive)];

    /// <summary>Each picture of the input as the fields of a graphics mode.</summary>
    public static IEnumerable<byte[]> Graphics(
        Input input,
        EncodeContext context,
        H120EncoderOptions options,
        bool is525ByDefault
    ) =>
        context
            .ReadStills(input)
            .Select(still =>
                H120Graphics.Encode(
                    options.IsMonochrome ? new Media.Still(still.ToGrey()) { PixelAspect = still.PixelAspect } : still,
                    options.Codec,
                    H120Settings.Is525(context.Settings, is525ByDefault).Near,
                    options.Fit
                )
            );

    /// <summary>Opens moving pictures, which may be a split screen.</summary>
    /// <param name="input">The source.</param>
    /// <param name="context">Has the settings.</param>
    /// <param name="isLine">Whether they go on a line, and not in a bare stream.</param>
    public static Footage OpenFootage(Input input, EncodeContext context, bool isLine)
    {
        bool isPredictive = H120Settings.IsPredictive(context.Settings);
        if (SplitScreen.IsAsked(context.Settings) && (isPredictive || !isLine))
        {
            context.Log.Note("only a line of section 1 or 2 can signal a split screen, so this stream does not say so");
        }

        return isPredictive
            ? SplitScreen.OpenFootage(input, context, TdmConverter.Format.Width, TdmConverter.Format.Height)
            : SplitScreen.OpenFootage(input, context, StoreConverter.Format.Width, 576);
    }

    /// <summary>Ends a job that coded some footage, and says what came of it.</summary>
    public static void Conclude(H120Encoder encoder, Footage footage, Input input, EncodeContext context)
    {
        footage.Conclude(encoder.SourcePictures, input, context.Log);
        if (
            !context.Settings.Has(Setting.Fit)
            && footage.Format.Width != encoder.Format.Width
            && Math.Abs(Math.Log(footage.Format.DisplayAspect.Value * 3 / 4)) > 0.1
        )
        {
            context.Log.Note("the source is stretched to 4:3; --fit pad or --fit crop keeps its shape");
        }

        string frames = $"{Words.Count(encoder.Frames, "frame")} of {encoder.Format.Width} x {encoder.Format.Height}";
        context.Log.Note($"H.120: {frames}, with video at {Words.Rate(encoder.Rate)}");
    }

    internal override FormatOptions ParseOptions(Settings settings) => H120Settings.Reading(settings);

    public override void Encode(Input input, EncodeContext context)
    {
        H120EncoderOptions options = H120Settings.Options(
            context.Settings,
            is525ByDefault: false,
            context.Settings.Rate(Setting.Rate)
        );
        if (H130Format.IsLine(input))
        {
            LineConversion.ExtractVideo(input, context);
        }
        else if (options.Codec is H120Codec.Replenishment or H120Codec.Predictive)
        {
            using Footage footage = OpenFootage(input, context, isLine: false);
            var encoder = new H120Encoder(footage.Format, options);
            context.CodedRate = encoder.Rate;
            encoder.Encode(footage, context.OpenBits());
            Conclude(encoder, footage, input, context);
        }
        else
        {
            Stream output = context.OpenBits();
            foreach (byte[] fields in Graphics(input, context, options, is525ByDefault: false))
            {
                output.Write(fields);
            }
        }
    }

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        bool isGraphics = !FieldReader.Recognises(input.Head) && GraphicsDecoder.Recognises(input.Head);
        var reading = new H120Reading(
            context,
            context.OpenPictures(isGraphics ? PictureKind.Stills : PictureKind.Video)
        );
        var decoder = new H120Decoder(
            picture => reading.Add(picture, null),
            H120Settings.DecoderOptions(context.Options)
        );
        var buffer = new byte[1 << 16];
        for (int count = input.Read(buffer); count > 0; count = input.Read(buffer))
        {
            decoder.Write(buffer.AsSpan(0, count));
        }

        decoder.Complete();
        return reading.Pictures == 0
            ? throw NotRecognised(input)
            : reading.Conclude(
                new JsonObject { ["format"] = "h120" },
                decoder.Frames?.Corrections,
                decoder.Frames?.AlignmentLosses ?? 0,
                0
            );
    }
}
