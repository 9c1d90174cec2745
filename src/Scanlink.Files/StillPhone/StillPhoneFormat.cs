using System.Text.Json.Nodes;
using Scanlink.Media;
using Scanlink.StillPhone;

namespace Scanlink.Files;

/// <summary>The sound of a TTC JJ-40.10 picture phone.</summary>
internal sealed class StillPhoneFormat() : Format("jj40", "TTC JJ-40.10 picture phone, as sound", ".wav")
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

    internal override bool HasSignature(ReadOnlySpan<byte> head) => WavReader.Recognises(head);

    internal override void Decode(Input input, Job job)
    {
        using PictureOutput output = PictureOutput.Open(job, isVideo: false);
        new StillPhoneReading(job, output).Run(input);
        output.Complete();
    }

    internal override JsonObject Inspect(Input input, Job job) => new StillPhoneReading(job, null).Run(input);

    internal override void Encode(Input input, Job job)
    {
        int rate = (int)(job.Settings.Number(SampleRate, 8000, 384_000) ?? 44_100);
        var encoder = new StillPhoneEncoder(rate, job.Settings.Choice(Levels, 16, 32, 64, 128, 256) ?? 32);
        (int? chosenWidth, Fit fit) = (job.Settings.Choice(Screen, 160, 96), job.Settings.ChosenFit());
        using Footage footage = PictureFiles.Open(input);
        long pictures = 0;
        WavOutput.Write(job, rate, 1, wav =>
        {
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
        });
        footage.Conclude(pictures, input, job);
    }
}
