using System.Text.Json.Nodes;
using Scanlink.Media;
using Scanlink.StillPhone;

namespace Scanlink.Files;

/// <summary>
/// The sound of a TTC JJ-40.10 picture phone. To decode, <see cref="StillPhoneReading"/> listens to each channel. To
/// encode, each picture is scaled to the screen that suits its shape, and their sounds are written half a second apart.
/// </summary>
internal sealed class StillPhoneFormat() : Codec("jj40", "TTC JJ-40.10 picture phone, as sound", ".wav")
{
    private static readonly Setting Screen = new(
        "screen",
        "a|b",
        "A picture phone's mode: 160 x 100 or 96 x 100; by default the nearer in shape."
    );
    private static readonly Setting Levels = new(
        "levels",
        "16|32|64|128|256",
        "A picture phone's greys; 32 by default."
    );
    private static readonly Setting SampleRate = new(
        "sample-rate",
        "Hz",
        "The rate of a picture phone's WAV; 44100 by default."
    );

    public override IReadOnlyList<Setting> DecodeSettings => [];

    public override IReadOnlyList<Setting> EncodeSettings { get; } = [Screen, Levels, SampleRate, Setting.Fit];

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        using var sound = new SoundPieces(input);
        var reading = new StillPhoneReading(sound, context);
        while (sound.Next())
        {
            reading.Listen();
        }

        reading.Complete();
        sound.Conclude(context.Log);
        return reading.Conclude($"no picture phone's picture was found in {input.Name}");
    }

    public override void Encode(Input input, EncodeContext context)
    {
        int rate = (int)(context.Settings.Number(SampleRate, 8000, 384_000) ?? 44_100);
        var encoder = new StillPhoneEncoder(rate, context.Settings.Choice(Levels, 16, 32, 64, 128, 256) ?? 32);
        int? chosenWidth = context.Settings.Choice(Screen, 160, 96);
        Fit fit = context.Settings.ChosenFit();
        using Footage footage = context.OpenFootage(input);
        long pictures = 0;
        using var wav = new WavOutput(context.Target.Open(), rate, 1);
        foreach (Still still in footage.Stills())
        {
            var format = new VideoFormat(
                chosenWidth ?? (still.Format.DisplayAspect.Value > 1.03 ? 160 : 96),
                StillPhoneId.StandardLines
            )
            {
                PixelAspect = StillPhoneEncoder.PixelAspect,
            };
            Picture picture =
                (still.Width, still.Height) == (format.Width, format.Height)
                    ? still.ToGrey()
                    : StillScaler
                        .Scale(new Still(still.ToGrey()) { PixelAspect = still.PixelAspect }, format, fit)
                        .Grey!;
            wav.Write(new short[pictures++ == 0 ? 0 : rate / 2]);
            wav.Write(encoder.Encode(picture));
        }

        wav.Complete();
        footage.Conclude(pictures, input, context.Log);
    }
}
