using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>An option as a shell completes it.</summary>
/// <param name="Names">Its name and any others, with their dashes.</param>
/// <param name="Help">What it does.</param>
/// <param name="TakesValue">False for a switch.</param>
/// <param name="TakesFile">Whether its value is a path.</param>
/// <param name="Choices">The values that are worth offering.</param>
internal sealed record OptionCompletion(string[] Names, string Help, bool TakesValue, bool TakesFile, string[] Choices);

/// <summary>What may follow a command.</summary>
/// <param name="Verb">The command.</param>
/// <param name="Options">Its options.</param>
/// <param name="Words">Its arguments, or null if they are paths.</param>
internal sealed record Completions(Verb Verb, OptionCompletion[] Options, string[]? Words)
{
    public static readonly string[] Shells = ["bash", "zsh", "fish", "powershell"];

    /// <summary>Words in a list of values that stand for any value of a kind.</summary>
    private static readonly string[] Placeholders = ["n", "WxH", "page", "picture", "time"];

    public static Completions Of(Verb verb, IReadOnlyList<Verb> verbs)
    {
        OptionCompletion[] options =
        [
            .. verb.Command.Options.Concat(new GlobalOptions().Everywhere).Select(option => Of(option, verb)),
        ];
        string[]? words = verb switch
        {
            HelpVerb => [.. verbs.Select(each => each.Name), .. Format.All.Select(format => format.Name)],
            CompletionVerb => Shells,
            FormatsVerb => [],
            _ => null,
        };
        return new Completions(verb, options, words);
    }

    private static OptionCompletion Of(Option option, Verb verb)
    {
        string[] values = option.HelpName?.Split('|') ?? [];
        string[] choices = values.Length > 1 ? [.. values.Except(Placeholders)] : [];
        if (option.Name == "--codec" && verb is not CompareVerb)
        {
            choices = [.. Format.All.Select(format => format.Name)];
        }

        Setting? common = (verb as JobVerb)?.CommonSettings.FirstOrDefault(setting =>
            "--" + setting.Name == option.Name
        );
        return new OptionCompletion(
            [option.Name, .. option.Aliases.Where(alias => alias != "-?" && alias[0] == '-')],
            common?.Help ?? option.Description ?? "",
            TakesValue: values.Length > 0,
            TakesFile: values is ["file" or "folder"],
            choices
        );
    }
}
