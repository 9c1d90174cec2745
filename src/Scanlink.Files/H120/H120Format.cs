using System.Text.Json.Nodes;
using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>H.120's video channel on its own. Whichever codec is named, a stream is read as what it is.</summary>
internal sealed class H120Format(string name, string description, params string[] extensions)
    : Format(name, description, extensions)
{
    public override IReadOnlyList<Setting> DecodeSettings => H130Format.ReadingSettings;

    public override IReadOnlyList<Setting> EncodeSettings => H120Settings.ForVideo;

    internal override bool IsVideo => true;

    internal override IEnumerable<Contender> Contenders =>
        [new H120Contender(isPredictive: Name == H120Settings.Predictive)];

    /// <summary>Each picture of the input as the fields of a graphics mode.</summary>
    public static IEnumerable<byte[]> Graphics(Input input, Job job, H120EncoderOptions options, bool is525ByDefault) =>
        StillSource
            .Read(input, job)
            .Select(still =>
                H120Graphics.Encode(
                    options.IsMonochrome ? new Media.Still(still.ToGrey()) { PixelAspect = still.PixelAspect } : still,
                    options.Codec,
                    H120Settings.Is525(job.Settings, is525ByDefault).Near,
                    options.Fit
                )
            );

    /// <summary>Ends a job that coded some footage, and says what came of it.</summary>
    public static void Conclude(H120Encoder encoder, Footage footage, Input input, Job job)
    {
        footage.Conclude(encoder.SourcePictures, input, job);
        if (
            !job.Settings.Has(Setting.Fit)
            && footage.Format.Width != encoder.Format.Width
            && Math.Abs(Math.Log(footage.Format.DisplayAspect.Value * 3 / 4)) > 0.1
        )
        {
            job.Note("the source is stretched to 4:3; --fit pad or --fit crop keeps its shape");
        }

        job.Note(
            $"H.120: {Words.Count(encoder.Frames, "frame")} of {encoder.Format.Width} x {encoder.Format.Height}, with video at {Words.Rate(encoder.Rate)}"
        );
    }

    internal override bool Resembles(ReadOnlySpan<byte> head, Settings settings) =>
        Extensions.Count > 0 && H120Decoder.Recognise(head) is not null;

    internal override void Decode(Input input, Job job) => Read(input, job, writes: true);

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, writes: false);

    internal override void Encode(Input input, Job job)
    {
        H120EncoderOptions options = H120Settings.Options(
            job.Settings,
            is525ByDefault: false,
            job.Settings.Rate(Setting.Rate)
        );
        if (H130Format.IsLine(input))
        {
            LineConversion.ExtractVideo(input, job);
        }
        else if (options.Codec is H120Codec.Replenishment or H120Codec.Predictive)
        {
            using Footage footage = PictureFiles.Open(input, isColour: true);
            var encoder = new H120Encoder(footage.Format, options);
            job.CodedRate = encoder.Rate;
            encoder.Encode(footage, job.Outputs.Open(job.OutputPath));
            Conclude(encoder, footage, input, job);
        }
        else
        {
            Stream output = job.Outputs.Open(job.OutputPath);
            foreach (byte[] fields in Graphics(input, job, options, is525ByDefault: false))
            {
                output.Write(fields);
            }
        }
    }

    private static JsonObject Read(Input input, Job job, bool writes)
    {
        if (H130Reader.Recognise(input.Head) is not null)
        {
            return H130Format.Read(input, job, writes);
        }

        job.Settings.Allow(
            [.. Job.DecodeSettings, .. job.IsStreaming ? H130Format.ReadingSettings : [H120Settings.Lines]],
            "H.120 without a line's frames"
        );
        using var reading = new H120Reading(
            job,
            writes ? PictureOutput.Open(job, isVideo: H120Decoder.Recognise(input.Head) != H120Stream.Graphics) : null
        );
        var decoder = new H120Decoder(picture => reading.Add(picture, null), H120Settings.DecoderOptions(job.Settings));
        var buffer = new byte[1 << 16];
        for (int count; (count = input.Read(buffer)) > 0; )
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
