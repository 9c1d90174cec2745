using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// A primary-rate line in H.130's frames: H.120 video, sound and data. <see cref="LineReading"/> takes a line apart and
/// <see cref="LineEncoding"/> makes one. The frame structure that is written follows from the line's rate and the video
/// codec.
/// </summary>
internal sealed class H130Format(string name, string description, bool isE1) : Codec(name, description, "." + name)
{
    public static IReadOnlyList<Setting> ReadingSettings { get; } =
    [Setting.Sound, H221Format.DataOut, .. H120Settings.ForReading];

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

    public override IEnumerable<Contender> Contenders => isE1 ? [new LineContender()] : [];

    public static bool IsLine(Input input) =>
        !PictureFiles.Recognises(input.Head) && H130Reader.Recognise(input.Head) is not null;

    internal override IReadOnlyList<Detector> Detectors { get; } = [new H130Detector(isE1)];

    internal override bool Carries(Format other) => other is H120Format;

    public override JsonObject Decode(Input input, DecodeContext context) => new LineReading(context).Run(input);

    public override void Encode(Input input, EncodeContext context)
    {
        H130Structure structure = StructureFor(context.Settings);
        context.CodedRate = isE1 ? 2_048_000 : 1_544_000;
        var writer = new H130Writer(structure, context.OpenBits());
        if (IsLine(input))
        {
            LineConversion.Convert(input, context, structure, writer);
        }
        else
        {
            using var encoding = new LineEncoding(context, structure, writer);
            encoding.Run(input);
        }

        if (writer.ForcedErrors > 0)
        {
            context.Log.Warn(
                $"the scrambler had to spoil {Words.Count(writer.ForcedErrors, "bit")} to limit a run of zeros, "
                    + "as H.130 2.4.3 allows; a line with --fec corrects them"
            );
        }
    }

    private H130Structure StructureFor(Settings settings)
    {
        if (!H120Settings.IsPredictive(settings))
        {
            return isE1 ? H130Structure.E1 : H130Structure.ScrambledT1;
        }

        ScanlinkException.RequireSetting(
            !isE1,
            $"{H120Settings.Predictive} has no frame structure at 2048 kbit/s; write a .t1"
        );
        return H130Structure.StuffedT1;
    }
}
