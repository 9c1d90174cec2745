namespace Scanlink.Files;

/// <summary>Codes one file, or several as one.</summary>
internal static class EncodeJob
{
    /// <summary>The length of a test pattern that states none.</summary>
    public const double PatternSeconds = 10;

    public static void Run(Job job)
    {
        using OutputSet files = job.OpenOutputs();
        var target = new OutputTarget(job.OutputPath, files);
        var (codec, carrier) = Choose(Named(job.Settings), target.Ending);
        using Input first = TestPattern.Open(job.InputPath, PatternSeconds) ?? job.OpenInput();
        Setting[] known = [.. Job.EncodeSettings, .. codec.EncodeSettings];
        job.Settings.Allow(known, $"encoding {codec.Name}");
        foreach (string path in job.MoreInputs)
        {
            files.Spare(path);
        }

        job.CheckSpared(files, first, known);
        using var source = new EncodeSource(job, codec);
        Input input = source.Open(first);

        // If the output's name was forgotten, the last input stands in its place.
        if (job.MoreInputs.Count > 0 || (source.Recodes && first.Ending == target.Ending))
        {
            job.KeepReplaced(files, _ => true);
        }

        var context = new FileEncoding(source.Settings, job.Journal, target, carrier) { Threads = job.Threads };
        codec.Encode(input, context);
        context.Complete();
        files.Commit();
    }

    /// <summary>The format that <c>--codec</c> names, if any.</summary>
    public static Format? Named(Settings settings) =>
        settings.Text(Setting.Codec) is { } name ? Format.Called(name) : null;

    /// <summary>The codec, and the carrier to record its bits in, by a name and a file's ending.</summary>
    public static (Codec Codec, Carrier? Carrier) Choose(Format? named, string ending)
    {
        Format? byEnding = Format.ByEnding(ending);
        if (named is Codec codec)
        {
            if (byEnding is Codec outer && outer.Carries(codec))
            {
                return (outer, null);
            }

            return (codec, codec.IsCarried ? byEnding as Carrier : null);
        }

        return (named ?? byEnding) switch
        {
            Codec usual => (usual, null),
            Carrier { Extensions.Count: > 0 } carrier => (Format.Usual, carrier),
            { } other => throw Settings.Wrong(
                $"{other.Name} is only read; 'scanlink formats' shows the endings that are written"
            ),
            null when ending == "" => (Format.Usual, null),
            null => throw UnknownEnding(ending),
        };
    }

    private static ScanlinkException UnknownEnding(string ending)
    {
        string[] endings = [.. Format.All.SelectMany(format => format.Extensions)];
        string advice = ending switch
        {
            ".wav" => "; --codec t30 makes a fax call as sound, and --codec jj40 a picture phone's",
            ".png" or ".bmp" or ".jpg" or ".jpeg" or ".y4m" or ".mp4" or ".mkv" or ".mov" or ".avi" =>
                "; 'scanlink decode' writes ordinary pictures and video",
            _ => Spelling.Suggestion(ending, endings),
        };
        return Settings.Wrong(
            $"no codec writes '{ending}' files; use one of {string.Join(' ', endings)}, or --codec{advice}"
        );
    }
}
