using System.Text.Json.Nodes;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading a sound programme in J.41 to J.44.</summary>
public sealed record ProgrammeReadOptions : FormatOptions
{
    /// <summary>Whether it has J.17's emphasis; by default as the stream says, and otherwise it has.</summary>
    public bool? HasEmphasis { get; init; }
}

/// <summary>
/// A sound programme in one of J.41 to J.44. Its variant is told from the stream's first bytes, and a
/// <see cref="ProgrammeDecoder"/> then turns the stream into sound a piece at a time, counting what it corrects,
/// conceals and mutes.
/// </summary>
internal sealed class ProgrammeFile(int number, string description) : Codec($"j{number}", description, $".j{number}")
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

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Emphasis, .. LinkSettings.All];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
        number <= 42 ? [Law, Emphasis, Mono, .. LinkSettings.All] : [Emphasis, Mono, .. LinkSettings.All];

    private bool IsNarrow => number % 2 == 0;

    /// <summary>The first of the four answers for all, since they share their detectors.</summary>
    internal override IReadOnlyList<Detector> Detectors { get; } =
        number == 41 ? [new FramedProgrammeDetector(), new ALawDetector()] : [];

    public override bool IsCarried => true;

    /// <summary>The name of the format that some bytes are in, if they show one.</summary>
    public static string? NameOf(ReadOnlySpan<byte> bytes) =>
        ProgrammeDecoder.Identify(bytes) is { } format ? NameOf(format) : null;

    internal override FormatOptions ParseOptions(Settings settings) =>
        new ProgrammeReadOptions { HasEmphasis = settings.Choice(Emphasis, true, false) };

    public override void Encode(Input input, EncodeContext context)
    {
        Companding companding =
            number > 42
                ? Companding.Differential
                : context.Settings.Choice(Law, Companding.ALawA, Companding.ALawB, Companding.NearInstantaneous)
                    ?? Companding.ALawA;
        bool hasEmphasis = context.Settings.Choice(Emphasis, true, false) ?? true;
        using SoundFile sound = (
            context.IsCoded(input) && !WavReader.Recognises(input.Head) ? null : SoundFile.Open(input)
        ) ?? throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} has no sound to code");
        int given = sound.Reader.WaveFormat.Channels,
            used = context.Settings.Has(Mono) ? 1 : given;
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
        context.CodedRate = format.BitRate;
        Stream output = context.OpenBits();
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
            context.Log.Warn($"{input.Name} is cut off; what there is was coded");
        }

        if (encoder.ClippedSamples > 0)
        {
            string samples = Words.Count(encoder.ClippedSamples, "sample");
            string why = hasEmphasis ? ", since pre-emphasis lifts treble by up to 6 dB" : "";
            context.Log.Warn($"the codec overloaded on {samples}; lower the level{why}");
        }

        string unused = used < format.Channels ? " of which the second is silent" : "";
        context.Log.Note($"{format.Name}, {Layout(format)}{unused}, {Words.Rate(format.BitRate)}");
    }

    protected override Soundness SoundnessOf(JsonObject facts, List<double> damage)
    {
        double spoilt = (long)facts["concealed_samples"]! + (long)facts["muted_samples"]!;
        return new Soundness(Math.Max(0, (32_000 * (double)facts["seconds"]!) - (4 * spoilt)), spoilt);
    }

    private static string NameOf(ProgrammeFormat format) => "j" + format.Name[2..];

    private static string Layout(ProgrammeFormat format) =>
        format switch
        {
            { IsNarrow: true } => "two 7 kHz channels",
            { IsStereo: true } => "a 15 kHz stereo pair",
            _ => "one 15 kHz channel",
        };

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        ProgrammeDecoder decoder = Open(input, context);
        SoundOutput? output = context.OpenSound(decoder.Format.SampleRate, decoder.Format.Channels);
        var bytes = new byte[Chunk];
        long samples = 0;
        for (int count = -1; count != 0; )
        {
            count = input.Read(bytes);
            float[] sound = decoder.Write(bytes.AsSpan(0, count), isLast: count == 0);
            samples += sound.Length;
            output?.Write(sound);
        }

        if (decoder.CorrectedBits + decoder.ConcealedSamples + decoder.MutedSamples + decoder.AlignmentLosses > 0)
        {
            context.Log.Damage(
                DamageKind.Errors,
                decoder.ConcealedSamples + decoder.MutedSamples > 0 ? Remedy.Concealed : Remedy.Corrected,
                $"{Words.Count(decoder.CorrectedBits, "bit")} corrected, "
                    + $"{Words.Count(decoder.ConcealedSamples, "sample")} concealed, {decoder.MutedSamples} muted, "
                    + $"alignment lost {Words.Count(decoder.AlignmentLosses, "time")}"
            );
        }

        ProgrammeFormat format = decoder.Format;
        var facts = new JsonObject
        {
            ["format"] = NameOf(format),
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
        if (samples == 0)
        {
            throw NotRecognised(input);
        }

        context.EndSound(hasSound: true);
        context.Report?.Add(facts.DeepClone().AsObject());
        return context.Conclude(facts);
    }

    /// <summary>The bandwidth is what <c>--codec</c> says, or else the stream, or else the file's name.</summary>
    private ProgrammeDecoder Open(Input input, DecodeContext context)
    {
        ScanlinkException.RequireSetting(context.Options.Conceal, "--no-conceal does not apply to a sound programme");
        bool isNamed = context.Options.Codec is { } codec && IsCalled(codec);
        bool? isNarrow = input.Ending switch
        {
            ".j41" => false,
            ".j42" => true,
            _ => null,
        };

        // Digital silence proves nothing by itself, but the stream has been found, or has been named.
        ProgrammeFormat format = ProgrammeDecoder.Identify(input.Head, isNarrow)
            ?? (number <= 42 ? ALawWords.Best(input.Head)?.Format : null)
            ?? throw (isNamed ? NotThis(input) : NotRecognised(input));
        return new ProgrammeDecoder(
            format with
            {
                IsNarrow = isNamed ? IsNarrow && !format.IsStereo : format.IsNarrow,
                HasEmphasis = context.Options.For<ProgrammeReadOptions>().HasEmphasis ?? format.HasEmphasis,
            }
        );
    }
}
