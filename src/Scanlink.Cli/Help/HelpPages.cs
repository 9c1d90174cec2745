using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>
/// Prints help in 80 columns. A command's page has the options for any format, and a format's page its own.
/// </summary>
internal sealed class HelpPages(TextWriter output, IReadOnlyList<Verb> verbs)
{
    private const int Width = 80,
        WidestTerm = 24;

    /// <summary>By name, or by the ending of its files.</summary>
    public static Format? FormatCalled(string name) =>
        Format.All.FirstOrDefault(format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? Format.All.FirstOrDefault(format =>
            format.Extensions.Contains("." + name.TrimStart('.'), StringComparer.OrdinalIgnoreCase)
        );

    public void Print(Verb? verb, Format? format)
    {
        if (format is not null && verb is null or JobVerb)
        {
            PrintFormat(format, verb as JobVerb);
        }
        else if (verb is not null)
        {
            PrintVerb(verb);
        }
        else
        {
            PrintOverview();
        }
    }

    private static string UsageOf(Command command) =>
        string.Join(
            ' ',
            command.Arguments.Select(argument => argument.HasDefaultValue ? $"[{argument.Name}]" : argument.Name)
        );

    private static IEnumerable<HelpEntry> OptionsOf(Verb verb)
    {
        if (verb is not JobVerb job)
        {
            return verb.Command.Options.Select(HelpEntry.Of);
        }

        // An option is left to a format's page if it exists only for the sake of formats.
        Setting[] ofFormats = [.. Format.All.SelectMany(job.SettingsOf)];
        Setting[] own = [.. job.Settings.Except(ofFormats.Except(job.GeneralSettings))];
        IEnumerable<Option> plain = verb.Command.Options.ExceptBy(
            job.Settings.Select(setting => "--" + setting.Name),
            option => option.Name
        );
        IEnumerable<Setting> shown = own.ExceptBy(job.CommonSettings.Select(setting => setting.Name), setting =>
                setting.Name
            )
            .Concat(job.CommonSettings);
        return plain.Select(HelpEntry.Of).Concat(shown.Select(HelpEntry.Of));
    }

    private void PrintOverview()
    {
        Paragraph("Codes and recovers the pictures of narrow, noisy links.");
        output.WriteLine();
        Labelled("Usage:", ["COMMAND [options]"]);
        Labelled("Example:", ["demo", "decode recording.bin recording.mp4"]);
        Section("Commands", verbs.Select(verb => new HelpEntry(verb.Name, verb.Summary)));
        var options = new GlobalOptions();
        Section("Options", options.Everywhere.Append(options.Version).Select(HelpEntry.Of));
        output.WriteLine();
        Paragraph("'scanlink help COMMAND' explains a command, and 'scanlink help FORMAT' a format.");
    }

    private void PrintVerb(Verb verb)
    {
        Paragraph(verb.Summary);
        output.WriteLine();
        Labelled(
            "Usage:",
            (verb.Usages ?? [UsageOf(verb.Command)]).Select(usage => $"{verb.Name} {usage}".TrimEnd() + " [options]")
        );
        Labelled("Example:", verb.Examples);
        Section(
            "Arguments",
            verb.Command.Arguments.Select(argument => new HelpEntry(argument.Name, argument.Description ?? ""))
        );
        Section("Options", OptionsOf(verb).Concat(new GlobalOptions().Everywhere.Select(HelpEntry.Of)));
        string[] formats =
        [
            .. Format
                .All.Where(format => verb is JobVerb job && job.SettingsOf(format).Any())
                .Select(format => format.Name),
        ];
        if (formats.Length > 0)
        {
            output.WriteLine();
            string names = string.Join(", ", formats);
            Paragraph($"A format's own options: 'scanlink {verb.Name} --help --codec NAME', with one of {names}.");
        }
    }

    private void PrintFormat(Format format, JobVerb? verb)
    {
        string endings = format.Extensions.Count > 0 ? $" ({string.Join(' ', format.Extensions)})" : "";
        Paragraph($"{format.Name}{endings}: {format.Description}.");
        Setting[] all = [.. verb?.SettingsOf(format) ?? [.. format.EncodeSettings, .. format.DecodeSettings]];
        if (verb is not null)
        {
            Section($"Its options for {verb.Name}", all.Select(HelpEntry.Of));
        }
        else
        {
            Setting[] both = [.. format.EncodeSettings.Intersect(format.DecodeSettings)];
            Section("Options for encode", format.EncodeSettings.Except(both).Select(HelpEntry.Of));
            Section("Options for decode and inspect", format.DecodeSettings.Except(both).Select(HelpEntry.Of));
            Section("Options both ways", both.Select(HelpEntry.Of));
        }

        output.WriteLine();
        string none = all.Length == 0 ? "It has no options of its own. " : "";
        Paragraph($"{none}'scanlink help {verb?.Name ?? "COMMAND"}' has the options that every format takes.");
    }

    private void Labelled(string label, IEnumerable<string> commands)
    {
        foreach (var (index, command) in commands.Index())
        {
            output.WriteLine($"{(index == 0 ? label : ""), -9}scanlink {command}");
        }
    }

    private void Section(string heading, IEnumerable<HelpEntry> entries)
    {
        HelpEntry[] listed = [.. entries.Distinct()];
        if (listed.Length == 0)
        {
            return;
        }

        output.WriteLine();
        output.WriteLine(heading + ":");
        int indent = Math.Min(listed.Max(entry => entry.Term.Length), WidestTerm) + 4;
        foreach (HelpEntry entry in listed)
        {
            string lead = $"  {entry.Term}  ";
            if (lead.Length > indent)
            {
                output.WriteLine(lead.TrimEnd());
                lead = "";
            }

            Paragraph(entry.Text, lead.PadRight(indent));
        }
    }

    /// <summary>Wraps text after a lead, and indents its further lines as far.</summary>
    private void Paragraph(string text, string lead = "")
    {
        string line = "";
        foreach (string word in text.Split(' '))
        {
            if (line.Length > 0 && lead.Length + line.Length + 1 + word.Length > Width)
            {
                output.WriteLine(lead + line);
                lead = new string(' ', lead.Length);
                line = "";
            }

            line += line.Length > 0 ? " " + word : word;
        }

        output.WriteLine(lead + line);
    }
}
