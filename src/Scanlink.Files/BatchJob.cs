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

    /// <summary>The settings that <see cref="Decode"/> takes besides those of <see cref="Job.Decode"/>. A format's own apply to the files in that format.</summary>
    public static IReadOnlyList<Setting> Settings { get; } = [Type];

    /// <summary>Names each output after its input. A file that a setting names, such as a report, gets the input's name in front of its own.</summary>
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
        Setting[] known = [.. Job.DecodeSettings, .. Format.All.SelectMany(format => format.DecodeSettings)];
        job.Settings.Allow([.. known, Type], "decoding");
        string? ending = job.Settings.Text(Type) is { } type ? "." + type.TrimStart('.').ToLowerInvariant() : null;
        ScanlinkException.RequireSetting(
            ending is null || (ending.Length > 1 && ending.Skip(1).All(char.IsAsciiLetterOrDigit)),
            "--type takes the ending of a file name, such as mp4 or png"
        );
        ScanlinkException.RequireSetting(
            folder is not ("-" or "") && !File.Exists(folder),
            $"several files are decoded into a folder, and '{folder}' is none; name one last"
        );
        string[] files = [.. inputs.SelectMany(Expand).Distinct()],
            stems = BatchNames.Stems(files, folder, ending);
        ScanlinkException.RequireSetting(files.Length > 0, "there is no file to decode");
        Directory.CreateDirectory(folder);

        var reporting = new Lock();
        int failures = 0;
        Crew.Share(
            job.Threads,
            [.. files.Select((file, i) => (Action)(() => DecodeOne(file, Path.Join(folder, stems[i]))))]
        );
        job.Note($"{files.Length - failures} of {Words.Count(files.Length, "file")} decoded into '{folder}'");
        return failures;

        void DecodeOne(string file, string stem)
        {
            List<(MessageKind Kind, string Text)> messages = [];
            var one = new Job(file, stem + (PictureOutput.HoldsOne(ending) ? "-%04d" : "") + (ending ?? ".tif"))
            {
                Threads = Math.Max(1, job.Threads / files.Length),
                Log = (kind, text) => messages.Add((kind, text)),
                Batch = (stem, ending is not null),
            };
            foreach (var (name, value) in job.Options.Where(option => option.Key != Type.Name))
            {
                one.Options[name] = known.Any(setting => setting.Name == name && setting.IsOutput)
                    ? $"{stem}-{Path.GetFileName(value)}"
                    : value;
            }

            Exception? failure = Attempt(one, job.Stop);
            lock (reporting)
            {
                messages.ForEach(message => job.Log?.Invoke(message.Kind, $"{file}: {message.Text}"));
                job.MetDamage |= one.MetDamage;
                if (failure is not null)
                {
                    failures++;
                    failed?.Invoke(file, failure);
                }
            }
        }
    }

    private static Exception? Attempt(Job one, CancellationToken stop)
    {
        // Its outputs exist before the look at the token, so that no stop can fall between the two.
        _ = one.Outputs;
        stop.ThrowIfCancellationRequested();
        try
        {
            one.Decode();
            return null;
        }
        catch (Exception exception)
        {
            return exception;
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
