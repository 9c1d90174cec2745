using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>An option, argument or command as the help lists it.</summary>
internal sealed record HelpEntry(string Term, string Text)
{
    /// <summary>A longer list of values goes after the text, which keeps the left column narrow.</summary>
    private const int WidestHint = 16;

    public static string[] AliasesOf(Setting setting)
    {
        if (setting.Name == "overwrite")
        {
            return ["-y"];
        }

        return setting.Synonym is { } synonym ? ["--" + synonym] : [];
    }

    public static HelpEntry Of(Setting setting) =>
        Of("--" + setting.Name, AliasesOf(setting), setting.Value, setting.Help);

    public static HelpEntry Of(Option option) =>
        Of(option.Name, option.Aliases, option.HelpName, option.Description ?? "");

    private static HelpEntry Of(string name, IEnumerable<string> aliases, string? values, string text)
    {
        string names = string.Join(", ", [.. aliases.Where(alias => alias is ['-', >= 'a']), name]);
        if (values is null)
        {
            return new HelpEntry(names, text);
        }

        return values.Length > WidestHint
            ? new HelpEntry(
                $"{names} <choice>",
                $"{text} One of {values.Replace("|", ", ", StringComparison.Ordinal)}."
            )
            : new HelpEntry($"{names} <{values}>", text);
    }
}
