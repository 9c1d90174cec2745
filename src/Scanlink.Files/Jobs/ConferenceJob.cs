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
    ) => RunWith(inputs, folder, new ConferenceOptions(), log);

    /// <summary>The same as <see cref="Run"/>, with manual overrides.</summary>
    /// <param name="inputs">The sites' lines.</param>
    /// <param name="folder">Is made if it does not exist.</param>
    /// <param name="options">How the conference is controlled.</param>
    /// <param name="log">Is told what happens.</param>
    /// <exception cref="ScanlinkException">The inputs or the overrides cannot be used.</exception>
    public static ConferenceSummary RunWith(
        IReadOnlyList<string> inputs,
        string folder,
        ConferenceOptions options,
        Action<MessageKind, string>? log = null
    ) => RunMetered(inputs, folder, options, log, progress: null);

    internal static ConferenceSummary RunMetered(
        IReadOnlyList<string> inputs,
        string folder,
        ConferenceOptions options,
        Action<MessageKind, string>? log,
        JobProgress? progress
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(options);
        ScanlinkException.RequireSetting(
            inputs.Count is >= 2 and <= MultipointUnit.MostSites,
            "a conference has two to seven sites"
        );
        string[] names = OutputNames(inputs);
        string[] paths = [.. names.Select(name => Path.Join(folder, name))];
        ScanlinkException.RequireSetting(
            !paths.Select(RealPath.Of).Intersect(inputs.Select(RealPath.Of)).Any(),
            "the outputs would replace the inputs; give --out another folder"
        );
        List<Input> opened = [];
        try
        {
            InputMeter[]? meters = progress is null ? null : ProgressMeter.ForFiles(progress, inputs);
            opened.AddRange(inputs.Select((input, site) => new Input(input) { Meter = meters?[site] }));
            if (opened.Find(input => !H130Format.IsLine(input)) is { } other)
            {
                throw new ScanlinkException(
                    ErrorKind.Malformed,
                    $"{other.Name} is no H.130 line; encode it as .e1 first"
                );
            }

            Directory.CreateDirectory(folder);
            using var outputs = new OutputSet();
            ConferenceSummary summary = MultipointUnit.Run(opened, [.. paths.Select(outputs.Open)], options);
            outputs.Commit();
            foreach (var (_, text) in Events(summary, options, names).OrderBy(each => each.Time))
            {
                log?.Invoke(MessageKind.Note, text);
            }

            foreach (ConferenceOverride late in options.Overrides.Where(each => each.From >= summary.Length))
            {
                string fault =
                    $"the override at {Seconds(late.From)} comes after the end, at {Seconds(summary.Length)}";
                log?.Invoke(MessageKind.Warning, fault);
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

    /// <summary>Reads an override as the command takes it.</summary>
    /// <param name="kind">What it does.</param>
    /// <param name="text">
    /// A site, or for a view <c>VIEWER=SITE</c>, and then perhaps <c>@FROM</c> or <c>@FROM-UNTIL</c> in seconds. A site
    /// is the name of an input, with or without its ending, or its number from 1.
    /// </param>
    /// <param name="inputs">The sites' lines.</param>
    /// <exception cref="ScanlinkException">The text cannot be used.</exception>
    public static ConferenceOverride ParseOverride(OverrideKind kind, string text, IReadOnlyList<string> inputs)
    {
        ArgumentNullException.ThrowIfNull(text);
        ArgumentNullException.ThrowIfNull(inputs);
        int at = text.LastIndexOf('@');
        string who = at < 0 ? text : text[..at];
        string[] sites = kind == OverrideKind.View ? who.Split('=', 2) : [who];
        double?[] times = at < 0 ? [0] : [.. text[(at + 1)..].Split('-', 2).Select(Quantity.Seconds)];
        bool hasTimes =
            Array.TrueForAll(times, time => time is >= 0 and <= 1e9) && (times is [_] || times[0] < times[1]);
        if (!hasTimes || (kind == OverrideKind.View && sites.Length != 2))
        {
            string form = kind == OverrideKind.View ? "VIEWER=SITE" : "SITE";
            throw Settings.Wrong($"--{Words.Of(kind)} takes {form}, {form}@2.5 or {form}@2.5-4, not '{text}'");
        }

        return new ConferenceOverride(kind, SiteCalled(sites[^1], inputs))
        {
            Viewer = kind == OverrideKind.View ? SiteCalled(sites[0], inputs) : null,
            From = TimeSpan.FromSeconds(times[0]!.Value),
            Until = times is [_, { } until] ? TimeSpan.FromSeconds(until) : null,
        };
    }

    private static int SiteCalled(string name, IReadOnlyList<string> inputs)
    {
        int[] named = [.. Enumerable.Range(0, inputs.Count).Where(site => IsCalled(inputs[site]))];
        if (named is [int only])
        {
            return only;
        }

        if (int.TryParse(name, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= inputs.Count)
        {
            return number - 1;
        }

        throw Settings.Wrong($"'{name}' is not one site; give an input's name, or its number from 1 to {inputs.Count}");

        bool IsCalled(string path) =>
            name == path || name == Path.GetFileName(path) || name == Path.GetFileNameWithoutExtension(path);
    }

    private static string[] OutputNames(IReadOnlyList<string> inputs)
    {
        string[] names = [.. inputs.Select(input => Path.GetFileName(input))];
        bool areDistinct = names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == names.Length;
        return areDistinct ? names : [.. names.Select((name, i) => $"{i + 1}-{name}")];
    }

    private static IEnumerable<(TimeSpan Time, string Text)> Events(
        ConferenceSummary summary,
        ConferenceOptions options,
        string[] names
    )
    {
        foreach (SpeakerChange change in summary.Speakers)
        {
            yield return (change.Time, $"from {Seconds(change.Time)} the others see {names[change.Site]}");
        }

        // Otherwise what each site sees follows from the speakers.
        if (options.Overrides.Any(each => each.Kind is OverrideKind.View or OverrideKind.Second))
        {
            foreach (ViewChange view in summary.Views)
            {
                yield return (view.Time, $"from {Seconds(view.Time)} {names[view.Viewer]} sees {names[view.Site]}");
            }
        }

        foreach (FloorRequest request in summary.Requests)
        {
            string asked = request.Chair is { } chair ? names[chair] : "all rooms";
            string outcome = request.Granted is { } time ? $"has it from {Seconds(time)}" : "does not get it";
            string asking = $"at {Seconds(request.Time)} {names[request.Site]} asks {asked} for the floor";
            yield return (request.Time, $"{asking}, and {outcome}");
        }
    }

    private static string Seconds(TimeSpan time) =>
        string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.00} s");
}
