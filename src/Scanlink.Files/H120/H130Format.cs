using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>A primary-rate line in H.130's frames: H.120 video, sound and data.</summary>
internal sealed class H130Format(string name, string description, bool isE1) : Format(name, description, "." + name)
{
    public static IReadOnlyList<Setting> ReadingSettings { get; } =
    [H221Format.SoundOut, H221Format.DataOut, H120Settings.Lines];

    public override IReadOnlyList<Setting> DecodeSettings => ReadingSettings;

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [
        .. H120Settings.ForVideo,
        H120Settings.Correction,
        H221Format.SoundIn,
        H221Format.DataIn,
        H120Settings.DataRate,
        .. isE1 ? [H120Settings.Switched] : Array.Empty<Setting>(),
    ];

    internal override bool IsVideo => true;

    internal override IEnumerable<Contender> Contenders => isE1 ? [new LineContender()] : [];

    public static bool IsLine(Input input) =>
        !PictureFiles.Recognises(input.Head) && H130Reader.Recognise(input.Head) is not null;

    public static JsonObject Read(Input input, Job job, bool writes)
    {
        using var reading = new LineReading(job, writes);
        return reading.Run(input);
    }

    internal override bool Resembles(ReadOnlySpan<byte> head, Settings settings) =>
        isE1 && H130Reader.Recognise(head) is not null;

    internal override bool Carries(Format other) => other is H120Format;

    internal override void Decode(Input input, Job job) => Read(input, job, writes: true);

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, writes: false);

    internal override void Encode(Input input, Job job)
    {
        H130Structure structure =
            !H120Settings.IsPredictive(job.Settings) ? (isE1 ? H130Structure.E1 : H130Structure.ScrambledT1)
            : isE1
                ? throw Settings.Wrong($"{H120Settings.Predictive} has no frame structure at 2048 kbit/s; write a .t1")
            : H130Structure.StuffedT1;
        job.CodedRate = isE1 ? 2_048_000 : 1_544_000;
        var writer = new H130Writer(structure, job.Outputs.Open(job.OutputPath));
        if (IsLine(input))
        {
            LineConversion.Convert(input, job, structure, writer);
        }
        else
        {
            using var encoding = new LineEncoding(job, structure, writer);
            encoding.Run(input);
        }

        if (writer.ForcedErrors > 0)
        {
            job.Warn(
                $"the scrambler had to spoil {Words.Count(writer.ForcedErrors, "bit")} to limit a run of zeros, as H.130 2.4.3 allows; a line with --fec corrects them"
            );
        }
    }
}
