using System.Text.Json.Nodes;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>A sound programme in one of J.41 to J.44.</summary>
internal sealed class ProgrammeFile(int number, string description) : Format($"j{number}", description, $".j{number}")
{
    private const int Chunk = 1 << 14;

    private static readonly Setting Law = new(
        "companding",
        "a-law-a|a-law-b|near-instantaneous",
        "The coding of J.41 and J.42; A-law in variant A by default."
    );
    private static readonly Setting Emphasis = new(
        "emphasis",
        "on|off",
        "Whether a sound programme has J.17's emphasis; on by default."
    );
    private static readonly Setting Mono = new("mono", null, "Mix a stereo source into one sound-programme channel.");

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Emphasis];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
        number <= 42 ? [Law, Emphasis, Mono] : [Emphasis, Mono];

    private bool IsNarrow => number % 2 == 0;

    /// <summary>The first of the four answers for all, since they share one search.</summary>
    internal override bool Resembles(ReadOnlySpan<byte> head, Settings settings) =>
        number == 41 && ProgrammeSearch.Recognises(head);

    internal override bool Confirms(ReadOnlySpan<byte> head) =>
        ProgrammeDecoder.Identify(head) is not null || (number <= 42 && !head.ContainsAnyExcept(byte.MaxValue));

    internal override void Encode(Input input, Job job)
    {
        Companding companding =
            number > 42
                ? Companding.Differential
                : job.Settings.Choice(Law, Companding.ALawA, Companding.ALawB, Companding.NearInstantaneous)
                    ?? Companding.ALawA;
        bool hasEmphasis = job.Settings.Choice(Emphasis, true, false) ?? true;
        using SoundFile sound = SoundFile.Open(input)
            ?? throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} has no sound to code");
        int given = sound.Reader.WaveFormat.Channels,
            used = job.Settings.Has(Mono) ? 1 : given;
        ScanlinkException.RequireSetting(
            used <= 2,
            $"{input.Name} has {given} channels, and J.{number} carries two at most; --mono mixes them"
        );
        var format = new ProgrammeFormat(companding)
        {
            IsNarrow = IsNarrow,
            IsStereo = !IsNarrow && used == 2,
            HasEmphasis = hasEmphasis,
        };
        var encoder = new ProgrammeEncoder(format, sound.Reader.WaveFormat.SampleRate);
        Stream output = job.Outputs.Open(job.OutputPath);
        float[] read = new float[Chunk * given],
            mixed = new float[Chunk * format.Channels];
        long total = 0;
        for (int count = -1; count != 0; total += count)
        {
            count = sound.Reader.Read(read) / given;
            bool isDirect = used == given && given == format.Channels;
            Array.Clear(mixed);
            for (int i = 0; !isDirect && i < count * given; i++)
            {
                mixed[i / given * format.Channels] += read[i] / given;
            }

            output.Write(
                encoder.Write((isDirect ? read : mixed).AsSpan(0, count * format.Channels), isLast: count == 0)
            );
        }

        if (total == 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} has no sound to code");
        }

        if (sound.Reader.IsCutOff)
        {
            job.Warn($"{input.Name} is cut off; what there is was coded");
        }

        if (encoder.ClippedSamples > 0)
        {
            job.Warn(
                $"the codec overloaded on {Words.Count(encoder.ClippedSamples, "sample")}; lower the level{(hasEmphasis ? ", since pre-emphasis lifts treble by up to 6 dB" : "")}"
            );
        }

        job.Note(
            $"{format.Name}, {Layout(format)}{(used < format.Channels ? " of which the second is silent" : "")}, {Words.Rate(format.BitRate)}"
        );
    }

    internal override void Decode(Input input, Job job)
    {
        job.SuggestEnding(".wav", isOnlyChoice: true);
        ScanlinkException.RequireSetting(
            Path.GetExtension(job.OutputPath).ToLowerInvariant() is "" or ".wav",
            $"{input.Name} is a sound programme; decode it to a name that ends in .wav"
        );
        ProgrammeDecoder decoder = Open(input, job);
        WavOutput.Write(job, decoder.Format.SampleRate, decoder.Format.Channels, wav =>
            Read(input, job, decoder, sound => wav.Write(sound))
        );
    }

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, Open(input, job), _ => { });

    private static string Layout(ProgrammeFormat format) =>
        format.IsNarrow ? "two 7 kHz channels"
        : format.IsStereo ? "a 15 kHz stereo pair"
        : "one 15 kHz channel";

    private static JsonObject Read(Input input, Job job, ProgrammeDecoder decoder, Action<float[]> take)
    {
        var bytes = new byte[Chunk];
        long samples = 0;
        for (int count = -1; count != 0; )
        {
            float[] sound = decoder.Write(bytes.AsSpan(0, count = input.Read(bytes)), isLast: count == 0);
            samples += sound.Length;
            take(sound);
        }

        if (decoder.CorrectedBits + decoder.ConcealedSamples + decoder.MutedSamples + decoder.AlignmentLosses > 0)
        {
            job.Damage(
                $"{Words.Count(decoder.CorrectedBits, "bit")} corrected, {Words.Count(decoder.ConcealedSamples, "sample")} concealed, {decoder.MutedSamples} muted, "
                    + $"alignment lost {Words.Count(decoder.AlignmentLosses, "time")}"
            );
        }

        ProgrammeFormat format = decoder.Format;
        var facts = new JsonObject
        {
            ["format"] = "j" + format.Name[2..],
            ["companding"] = (Law.Value + "|differential").Split('|')[(int)format.Companding],
            ["layout"] = Layout(format),
            ["emphasis"] = format.HasEmphasis,
            ["rate"] = format.BitRate,
            ["seconds"] = Math.Round((double)samples / format.Channels / format.SampleRate, 3),
            ["corrected_bits"] = decoder.CorrectedBits,
            ["concealed_samples"] = decoder.ConcealedSamples,
            ["muted_samples"] = decoder.MutedSamples,
            ["alignment_losses"] = decoder.AlignmentLosses,
        };
        using Report? report = Report.Open(job);
        report?.Add(facts.DeepClone().AsObject());
        report?.Complete(facts.DeepClone().AsObject());
        return samples == 0 ? throw NotRecognised(input) : facts;
    }

    /// <summary>The bandwidth is what <c>--codec</c> says, or else the stream, or else the file's name.</summary>
    private ProgrammeDecoder Open(Input input, Job job)
    {
        ScanlinkException.RequireSetting(
            !job.Settings.Has(Setting.NoConceal),
            "--no-conceal does not apply to a sound programme"
        );
        bool isNamed = job.Settings.Has(Setting.Codec);
        ProgrammeFormat format = ProgrammeDecoder.Identify(
            input.Head,
            Path.GetExtension(input.Path)?.ToLowerInvariant() switch
            {
                ".j41" => false,
                ".j42" => true,
                _ => null,
            }
        )
            ?? (
                number <= 42 && !input.Head.ContainsAnyExcept(byte.MaxValue)
                    ? new ProgrammeFormat(Companding.ALawB)
                    : throw NotThis(input)
            );
        return new ProgrammeDecoder(
            format with
            {
                IsNarrow = isNamed ? IsNarrow && !format.IsStereo : format.IsNarrow,
                HasEmphasis = job.Settings.Choice(Emphasis, true, false) ?? format.HasEmphasis,
            }
        );
    }
}
