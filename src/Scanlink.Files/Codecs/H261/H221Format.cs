using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>
/// A call in H.221 or H.222 frames: H.261 video, sound and data. <see cref="CallReading"/> takes a call apart into
/// those three, and <see cref="CallEncoding"/> codes and multiplexes them. The video's settings are those of
/// <see cref="H261Format"/>.
/// </summary>
internal sealed class H221Format()
    : Codec("h221", "H.221 and H.222 frames (1988) with H.261, G.711, G.722 and data", ".h221")
{
    public static readonly Setting DataOut = new("data", "file", "Write a call's data channel.") { IsOutput = true };
    public static readonly Setting ApplicationOut = new("application", "file", "Write a call's application channel.")
    {
        IsOutput = true,
    };
    public static readonly Setting SoundIn = new("sound", "file", "A call's sound; by default that of IN.");
    public static readonly Setting DataIn = new("data", "file", "A file to carry in a call's data channel.");
    public static readonly Setting ApplicationIn = new(
        "application",
        "file",
        "A file to carry in a call's application channel."
    );
    public static readonly Setting SoundMode = new(
        "sound-mode",
        "modes",
        "g722, g722-48, g722-64, alaw, ulaw, alaw-64, ulaw-64 or off; changes follow as in g722,alaw@2.5."
    );
    public static readonly Setting DataRate = new(
        "data-rate",
        "300|1200|4800|6400|8000|9600|14400|64000|rest",
        "The rate of a call's data channel; 6400 by default."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } =
    [Setting.Sound, DataOut, ApplicationOut, SplitScreen.View, .. LinkSettings.All];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. H261Format.VideoSettings, SoundIn, SoundMode, DataIn, DataRate, ApplicationIn, .. LinkSettings.All];

    internal override bool IsVideo => true;

    internal override string UsualRate => "384k";

    internal override IReadOnlyList<Detector> Detectors { get; } = [new H221Detector()];

    internal override bool Carries(Format other) => other is H261Format;

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        using var reading = new CallReading(context);
        return reading.Run(input);
    }

    public override void Encode(Input input, EncodeContext context)
    {
        using var encoding = new CallEncoding(context);
        encoding.Run(input);
    }
}
