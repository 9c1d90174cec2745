using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>Writes the test signals for a sound-programme circuit, and measures what comes back.</summary>
internal static class MeasureJob
{
    /// <summary>How much of a recording is searched.</summary>
    private const int MostDuration = 120;
    private const int MostSamples = 1 << 27;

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

    private static readonly Setting Stereo = new(
        "stereo",
        null,
        "Write the test signal for two channels, with a part that drives each in turn."
    );
    private static readonly Setting Separate = new(
        "separate",
        null,
        "A recording's two channels are different circuits, and no stereo pair."
    );
    private static readonly Setting Baseband = new(
        "baseband",
        null,
        "The circuit is a physical one without emphasis, so J.21's table 5 applies."
    );

    public static IReadOnlyList<Setting> MeasureSettings { get; } = [Band, FullScale, Separate, Baseband, Strict];

    public static IReadOnlyList<Setting> WriteSettings { get; } =
    [Signal, Band, SampleRate, FullScale, Duration, Stereo];

    public static void Write(Job job)
    {
        Settings settings = job.Settings;
        bool isProgramme = settings.Choice(Signal, false, true) ?? false;
        settings.Allow(
            WriteSettings.Where(setting => setting != (isProgramme ? Stereo : Duration)),
            isProgramme ? "writing the simulated programme" : "writing the test signal"
        );
        CircuitTest test = Test(settings);
        int rate = (int)(settings.Number(SampleRate, 16_000, 192_000) ?? 48_000);
        long? seconds = settings.Number(Duration, 1, 3600);
        int channels = settings.Has(Stereo) ? 2 : 1;
        float[] signal = isProgramme
            ? SimulatedProgramme.Cycle(rate, Level(settings))
            : Interleave(new TestSignal(test.Limits, rate, Level(settings), channels == 2), channels);
        long length = seconds * rate ?? signal.Length;
        using OutputSet outputs = job.OpenOutputs();
        using var wav = new WavOutput(outputs.Open(job.OutputPath), rate, channels);
        for (long left = length; left > 0; left -= signal.Length)
        {
            wav.Write(signal.AsSpan(0, (int)Math.Min(left, signal.Length)));
        }

        wav.Complete();
        outputs.Commit();
        string what = isProgramme ? "J.19's simulated programme" : $"the test signal for {test.Standard}";
        double written = (double)length / channels / rate;
        job.Journal.Note(string.Create(CultureInfo.InvariantCulture, $"{written:0.#} s of {what} at {rate} Hz"));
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

        var report = new CircuitReport(test.Limits, job.Journal, job.Settings.Has(Strict))
        {
            FullScale = fullScale,
            IsBaseband = job.Settings.Has(Baseband),
            AreSeparate = job.Settings.Has(Separate),
        };
        return report.Measure(Channels(file.Reader), rate, input.Name);
    }

    private static float[] Interleave(TestSignal signal, int count)
    {
        float[][] channels = [.. Enumerable.Range(0, count).Select(signal.Channel)];
        return [.. Enumerable.Range(0, count * channels[0].Length).Select(i => channels[i % count][i / count])];
    }

    private static float[][] Channels(WavReader reader)
    {
        int count = reader.WaveFormat.Channels;
        int most = Math.Min(MostDuration * reader.WaveFormat.SampleRate, MostSamples / count);
        List<float>[] channels = [.. Enumerable.Range(0, count).Select(_ => new List<float>())];
        var block = new float[4096 * count];
        for (int read = reader.Read(block); read > 0 && channels[0].Count < most; read = reader.Read(block))
        {
            for (int i = 0; i < read; i++)
            {
                if (!float.IsFinite(block[i]))
                {
                    throw new ScanlinkException(ErrorKind.Malformed, "the sound has samples that are not numbers");
                }

                channels[i % count].Add(block[i]);
            }
        }

        // A file may end between the channels of one sample.
        return Array.ConvertAll(channels, channel => channel.Take(channels[^1].Count).ToArray());
    }

    private static CircuitTest Test(Settings settings) =>
        settings.Choice(Band, false, true) == true ? CircuitTest.J23 : CircuitTest.J21;

    private static double Level(Settings settings) =>
        settings.Real(FullScale, 10, 40, "a level from 10 to 40 dBm0s") ?? 12;
}
