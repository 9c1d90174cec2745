using Scanlink.Threading;

namespace Scanlink.Files;

/// <summary>Decodes many files into a folder, several at a time. One that fails does not stop the rest.</summary>
public static class BatchJob
{
    private static readonly Setting Type = new(
        "type",
        "ending",
        "What to write into a folder, such as mp4, png or pdf; by default y4m for video and tif for pages."
    );

    /// <summary>
    /// The settings that <see cref="Decode"/> takes besides those of <see cref="Job.Decode"/>. A format's own apply to
    /// the files in that format.
    /// </summary>
    public static IReadOnlyList<Setting> Settings { get; } = [Type];

    /// <summary>
    /// Decodes every track, and names each output after its input. A file that a setting names, such as a report, gets
    /// the input's name in front of its own.
    /// </summary>
    /// <param name="inputs">Files, folders whose files are all taken, or names with <c>*</c> and <c>?</c>.</param>
    /// <param name="folder">Is made if it does not exist.</param>
    /// <param name="job">Has the options, threads and log. Its own file names are not used.</param>
    /// <param name="failed">Is told of each file that could not be decoded, and why.</param>
    /// <returns>How many failed.</returns>
    /// <exception cref="ScanlinkException">The settings cannot be used.</exception>
    public static int Decode(
        IReadOnlyList<string> inputs,
        string folder,
        Job job,
        Action<string, Exception>? failed = null
    )
    {
        ArgumentNullException.ThrowIfNull(job);

        job.Settings.Allow([.. Job.DecodeSettings, .. ReadSettings.OfFormats, Type], "decoding");
        string? ending = job.Settings.Text(Type) is { } type ? "." + type.TrimStart('.').ToLowerInvariant() : null;
        ScanlinkException.RequireSetting(
            ending is null || (ending.Length > 1 && ending.Skip(1).All(char.IsAsciiLetterOrDigit)),
            "--type takes the ending of a file name, such as mp4 or png"
        );
        ScanlinkException.RequireSetting(
            folder is not ("-" or "") && !File.Exists(folder),
            $"several files are decoded into a folder, and '{folder}' is none; name one last"
        );
        string[] files = [.. inputs.SelectMany(Expand).Distinct()];
        var names = new BatchNames(files, folder, ending);
        ScanlinkException.RequireSetting(files.Length > 0, "there is no file to decode");
        Directory.CreateDirectory(folder);

        InputMeter[]? meters = job.Progress is { } progress ? ProgressMeter.ForFiles(progress, files) : null;
        var reporting = new Lock();
        int failures = 0;
        WorkerGroup.Share(
            job.Threads,
            [.. files.Select((file, i) => (Action)(() => DecodeOne(file, names.Stems[i], meters?[i])))]
        );
        job.Journal.Note($"{files.Length - failures} of {Words.Count(files.Length, "file")} decoded into '{folder}'");
        return failures;

        void DecodeOne(string file, string stem, InputMeter? meter)
        {
            var one = new BatchFile(file, job, names, ending)
            {
                Threads = Math.Max(1, job.Threads / files.Length),
                Meter = meter,
            };
            job.Progress?.Subject = file;
            one.Run(stem);
            meter?.Complete();
            lock (reporting)
            {
                one.Messages.ForEach(message => job.Log?.Invoke(message.Kind, $"{file}: {message.Text}"));
                one.Failures.ForEach(failure => failed?.Invoke(file, failure));
                job.MetDamage |= one.MetDamage;
                failures += one.Failures.Count > 0 ? 1 : 0;
            }
        }
    }

    /// <summary>The shells of Windows leave wildcards to the program.</summary>
    private static IEnumerable<string> Expand(string input)
    {
        var (folder, pattern) = Directory.Exists(input)
            ? (input, "*")
            : (Path.GetDirectoryName(input) ?? "", Path.GetFileName(input));
        string place = folder.Length == 0 ? "." : folder;
        bool isSet = !File.Exists(input) && pattern.AsSpan().ContainsAny('*', '?') && Directory.Exists(place);
        string[] found = isSet
            ?
            [
                .. new DirectoryInfo(place)
                    .EnumerateFiles(pattern, new EnumerationOptions())
                    .Select(file => Path.Join(folder, file.Name))
                    .Order(StringComparer.Ordinal),
            ]
            : [];
        return found.Length > 0 || Directory.Exists(input) ? found : [input];
    }
}
