using System.Globalization;
using Scanlink.Conference;

namespace Scanlink.Files;

/// <summary>Runs H.140's multipoint unit on files.</summary>
public static class ConferenceJob
{
    /// <summary>
    /// Writes what each site receives into a folder, under the name of what it sends. A job that fails leaves existing
    /// files as they were.
    /// </summary>
    /// <param name="inputs">The sites' lines.</param>
    /// <param name="folder">Is made if it does not exist.</param>
    /// <param name="log">Is told what happens.</param>
    /// <exception cref="ScanlinkException">The inputs cannot be used.</exception>
    public static ConferenceSummary Run(
        IReadOnlyList<string> inputs,
        string folder,
        Action<MessageKind, string>? log = null
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ScanlinkException.RequireSetting(
            inputs.Count is >= 2 and <= MultipointUnit.MostSites,
            "a conference has two to seven sites"
        );
        string[] names = [.. inputs.Select(input => Path.GetFileName(input))];
        names =
            names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == names.Length
                ? names
                : [.. names.Select((name, i) => $"{i + 1}-{name}")];
        string[] paths = [.. names.Select(name => Path.Join(folder, name))];
        ScanlinkException.RequireSetting(
            !paths.Select(RealPath.Of).Intersect(inputs.Select(RealPath.Of)).Any(),
            "the outputs would replace the inputs; give --out another folder"
        );
        List<Input> opened = [];
        try
        {
            opened.AddRange(inputs.Select(input => new Input(input)));
            if (opened.Find(input => !H130Format.IsLine(input)) is { } other)
            {
                throw new ScanlinkException(
                    ErrorKind.Malformed,
                    $"{other.Name} is no H.130 line; encode it as .e1 first"
                );
            }

            Directory.CreateDirectory(folder);
            using var outputs = new OutputSet();
            ConferenceSummary summary = MultipointUnit.Run(opened, [.. paths.Select(outputs.Open)]);
            outputs.Commit();
            foreach (SpeakerChange change in summary.Speakers)
            {
                log?.Invoke(
                    MessageKind.Note,
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"from {change.Time.TotalSeconds:0.00} s the others see {names[change.Site]}"
                    )
                );
            }

            foreach (int site in summary.DamagedSites)
            {
                log?.Invoke(MessageKind.Warning, $"{opened[site].Name} is damaged; 'scanlink inspect' says more");
            }

            return summary;
        }
        finally
        {
            opened.ForEach(input => input.Dispose());
        }
    }
}
