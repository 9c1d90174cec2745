using System.Diagnostics;
using Scanlink.Tests;
using SharpFuzz;

// The steps of tests/fuzz.sh.
Targets.Rations = true;
switch (args)
{
    case ["list"]:
        Console.WriteLine(string.Join('\n', FuzzTarget.All.Select(target => target.Name)));
        return 0;
    case ["seed", var name, var folder]:
        foreach (var (index, seed) in FuzzTarget.Named(name).MakeSeeds().Index())
        {
            File.WriteAllBytes(Path.Join(folder, $"{index}"), seed);
        }

        return 0;
    case ["instrument", var library]:
        Fuzzer.Instrument(library, IsTraced, Options.Value);
        return 0;
    case ["fuzz", var name]:
        FuzzTarget fuzzed = FuzzTarget.Named(name);
        Fuzzer.OutOfProcess.Run(input =>
        {
            using var bytes = new MemoryStream();
            input.CopyTo(bytes);
            fuzzed.Run(bytes.ToArray());
        });
        return 0;
    case ["replay", var name, .. var folders]:
        bool[] outcomes =
        [
            .. folders.SelectMany(Directory.GetFiles).Order().Select(file => Survives(FuzzTarget.Named(name), file)),
        ];
        return outcomes.Contains(false) ? 1 : 0;
    default:
        Console.Error.WriteLine(
            "usage: list | seed TARGET FOLDER | instrument LIBRARY | fuzz TARGET | replay TARGET FOLDER..."
        );
        return 2;
}

// Arithmetic on samples takes most of the time, and its branches say nothing about the input's syntax.
static bool IsTraced(string type) =>
    !(
        (string[])
            [
                "Scanlink.Vectors.",
                "Scanlink.Media.",
                "Scanlink.Bits.",
                "WiringScreen",
                "StartSurvey",
                "ALawWords",
                "Scanlink.Sound.Emphasis",
                "Transform",
                "Predictor",
                "PredictionLoop",
                "Converter",
                "Baseband",
                "LeastSquares",
                "Downconverter",
                "Equalizer",
                "Spectrum",
                "TrellisDecoder",
            ]
    ).Any(type.Contains);

static bool Survives(FuzzTarget target, string file)
{
    TimeSpan start = Process.GetCurrentProcess().TotalProcessorTime;
    try
    {
        target.Run(File.ReadAllBytes(file));
    }
    catch (Exception exception)
    {
        Console.WriteLine($"{file}: {exception}");
        return false;
    }

    double seconds = (Process.GetCurrentProcess().TotalProcessorTime - start).TotalSeconds;
    Console.Write(seconds < 5 ? "" : $"{file}: takes {seconds:0} s\n");
    return seconds < 5;
}
