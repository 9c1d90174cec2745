namespace Scanlink.Files;

/// <summary>Codes one file.</summary>
internal static class EncodeJob
{
    public static void Run(Job job)
    {
        using OutputSet files = job.OpenOutputs();
        var target = new OutputTarget(job.OutputPath, files);
        var (codec, carrier) = Choose(Named(job.Settings), target.Ending);
        using Input input = TestPattern.Open(job.InputPath, usualSeconds: 10) ?? job.OpenInput();
        Setting[] known = [.. Job.EncodeSettings, .. codec.EncodeSettings];
        job.Settings.Allow(known, $"encoding {codec.Name}");
        job.CheckSpared(files, input, known);
        var context = new FileEncoding(job.Settings, job.Journal, target, carrier) { Threads = job.Threads };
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
            null => throw Settings.Wrong(
                $"no codec writes '{ending}' files; use one of {string.Join(' ', Format.All.SelectMany(each => each.Extensions))}, or --codec"
            ),
        };
    }
}
