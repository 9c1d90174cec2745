using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>Writes the test signals for a sound-programme circuit, and measures what comes back.</summary>
internal static class MeasureJob
{
    /// <summary>How much of a recording is searched.</summary>
    private const int MostDuration = 120,
        MostSamples = 1 << 27;

    /// <summary>A channel with this share of the loudest one's power, or less, has only noise and crosstalk.</summary>
    private const double SilentShare = 1e-3;

    private static readonly Setting Band = new(
        "band",
        "15k|7k",
        "The circuit's band: J.21's 15 kHz by default, or J.23's 7 kHz."
    );
    private static readonly Setting FullScale = new(
        "full-scale",
        "dBm0s",
        "The level of a full-scale sine; 12 by default."
    );
    private static readonly Setting Strict = new(
        "strict",
        null,
        "Name each limit that is missed, and exit with 3 if there is any."
    );
    private static readonly Setting Signal = new(
        "signal",
        "test|programme",
        "What to write: the test signal by default, or J.19's simulated programme."
    );
    private static readonly Setting SampleRate = new("sample-rate", "Hz", "The rate to write at; 48000 by default.");
    private static readonly Setting Duration = new(
        "duration",
        "seconds",
        "The length of the simulated programme; 8, one cycle, by default."
    );

    public static IReadOnlyList<Setting> MeasureSettings { get; } = [Band, FullScale, Strict];

    public static IReadOnlyList<Setting> WriteSettings { get; } = [Signal, Band, SampleRate, FullScale, Duration];

    public static void Write(Job job)
    {
        Settings settings = job.Settings;
        bool isProgramme = settings.Choice(Signal, false, true) ?? false;
        settings.Allow(
            WriteSettings.Where(setting => isProgramme || setting != Duration),
            isProgramme ? "writing the simulated programme" : "writing the test signal"
        );
        CircuitTest test = Test(settings);
        int rate = (int)(settings.Number(SampleRate, 16_000, 192_000) ?? 48_000);
        long? seconds = settings.Number(Duration, 1, 3600);
        float[] signal = isProgramme
            ? SimulatedProgramme.Cycle(rate, Level(settings))
            : test.Signal(rate, Level(settings));
        long length = seconds * rate ?? signal.Length;
        using OutputSet outputs = job.OpenOutputs();
        using var wav = new WavOutput(outputs.Open(job.OutputPath), rate, 1);
        for (long left = length; left > 0; left -= signal.Length)
        {
            wav.Write(signal.AsSpan(0, (int)Math.Min(left, signal.Length)));
        }

        wav.Complete();
        outputs.Commit();
        job.Journal.Note(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{(double)length / rate:0.#} s of {(isProgramme ? "J.19's simulated programme" : $"the test signal for {test.Standard}")} at {rate} Hz"
            )
        );
    }

    public static JsonObject Measure(Job job)
    {
        job.Settings.Allow(MeasureSettings, "measuring");
        using Input input = job.OpenInput();
        CircuitTest test = Test(job.Settings);
        double fullScale = Level(job.Settings);
        using SoundFile file = (
            Sources.IsCoded(input) && !WavReader.Recognises(input.Head)
                ? null
                : SoundFile.Open(input, "-c:a", "pcm_f32le")
        )
            ?? throw new ScanlinkException(
                ErrorKind.Malformed,
                $"{input.Name} has no sound; give the test signal as WAV"
            );
        int rate = file.Reader.WaveFormat.SampleRate;
        if (rate is < 16_000 or > 192_000)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"{input.Name} is sampled at {rate} Hz; record it at 16 to 192 kHz"
            );
        }

        List<float>[] channels = Channels(file.Reader);
        double[] powers = Array.ConvertAll(channels, channel => channel.Sum(sample => (double)sample * sample));
        JsonArray checks = [];
        bool passes = true;
        for (int i = 0; i < channels.Length; i++)
        {
            int? number = channels.Length > 1 ? i + 1 : null;
            if (powers[i] < SilentShare * powers.Max())
            {
                job.Journal.Note($"channel {number} is silent, and is not measured");
                continue;
            }

            foreach (
                CircuitCheck check in MeasureChannel(
                    test,
                    channels[i],
                    rate,
                    fullScale,
                    number is null ? input.Name : $"{input.Name}, channel {number}"
                )
            )
            {
                checks.Add((JsonNode)Describe(check, number));
                passes &= check.Passes;
                if (!check.Passes && job.Settings.Has(Strict))
                {
                    job.Journal.Damage(
                        DamageKind.Departure,
                        Remedy.None,
                        $"{(number is null ? "" : $"channel {number}: ")}{check.Name} misses {test.Standard}'s limit"
                    );
                }
            }
        }

        return new JsonObject
        {
            ["standard"] = test.Standard,
            ["passes"] = passes,
            ["checks"] = checks,
        };
    }

    private static IReadOnlyList<CircuitCheck> MeasureChannel(
        CircuitTest test,
        List<float> samples,
        int rate,
        double fullScale,
        string name
    )
    {
        try
        {
            return test.Measure(CollectionsMarshal.AsSpan(samples), rate, fullScale);
        }
        catch (ScanlinkException exception)
        {
            throw new ScanlinkException(exception.Kind, $"{name}: {exception.Message}");
        }
    }

    private static JsonObject Describe(CircuitCheck check, int? channel)
    {
        // Adding zero turns a negative zero into a plain one.
        var facts = new JsonObject
        {
            ["name"] = check.Name,
            ["value"] = Math.Round(check.Value, 3) + 0.0,
            ["unit"] = check.Unit,
            ["least"] = check.Least,
            ["most"] = check.Most,
            ["passes"] = check.Passes,
        };
        if (channel is not null)
        {
            facts["channel"] = channel;
        }

        return facts;
    }

    private static List<float>[] Channels(WavReader reader)
    {
        int count = reader.WaveFormat.Channels,
            most = Math.Min(MostDuration * reader.WaveFormat.SampleRate, MostSamples / count);
        List<float>[] channels = [.. Enumerable.Range(0, count).Select(_ => new List<float>())];
        var block = new float[4096 * count];
        for (int read; channels[0].Count < most && (read = reader.Read(block)) > 0; )
        {
            for (int i = 0; i < read; i++)
            {
                channels[i % count]
                    .Add(
                        float.IsFinite(block[i])
                            ? block[i]
                            : throw new ScanlinkException(
                                ErrorKind.Malformed,
                                "the sound has samples that are not numbers"
                            )
                    );
            }
        }

        return channels;
    }

    private static CircuitTest Test(Settings settings) =>
        settings.Choice(Band, false, true) == true ? CircuitTest.J23 : CircuitTest.J21;

    private static double Level(Settings settings) =>
        settings.Real(FullScale, 10, 40, "a level from 10 to 40 dBm0s") ?? 12;
}
