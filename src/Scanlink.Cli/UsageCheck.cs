using System.CommandLine;
using System.CommandLine.Parsing;

namespace Scanlink.Cli;

/// <summary>Finds what is wrong with a command line, and says what may have been meant.</summary>
/// <param name="arguments">The line as it was typed.</param>
/// <param name="parsed">What the parser made of it.</param>
/// <param name="verb">The command that it names, if any.</param>
/// <param name="verbs">All the commands.</param>
internal sealed class UsageCheck(string[] arguments, ParseResult parsed, Verb? verb, IReadOnlyList<Verb> verbs)
{
    /// <summary>How other programs are given files, which here go by their place.</summary>
    private static readonly string[] FileOptions = ["-o", "-i", "--output", "--input", "--out", "--in"];

    private string SeeHelp => verb is null ? "see 'scanlink --help'" : $"see 'scanlink {verb.Name} --help'";

    /// <summary>Null if nothing is wrong.</summary>
    public string? FindMistake()
    {
        if (verb is null && parsed.UnmatchedTokens is [var word, ..] && !word.StartsWith('-'))
        {
            return $"there is no command '{word}'; {AdviceOnCommand(word)}";
        }

        // The parser would take an unknown option for a file name.
        string[] beforeDashes = [.. arguments.TakeWhile(argument => argument != "--")];
        string? unknown = parsed
            .Tokens.Where(token => token.Type == TokenType.Argument && beforeDashes.Contains(token.Value))
            .Select(token => token.Value)
            .FirstOrDefault(LooksLikeOption);
        if (unknown is not null)
        {
            return $"there is no option '{unknown}'; {AdviceOnOption(unknown.Split('=')[0])}";
        }

        return parsed.Errors.Count > 0 ? $"{Describe(parsed.Errors[0])}; {SeeHelp}" : null;
    }

    private static IEnumerable<string> NamesOf(IEnumerable<Option> options) =>
        options.SelectMany(option => option.Aliases.Prepend(option.Name)).Where(name => name[0] == '-');

    private bool LooksLikeOption(string word)
    {
        if (word.Length < 2 || word[0] != '-')
        {
            return false;
        }

        if (word[1] == '-')
        {
            return true;
        }

        // A negative number may be an option's value, and a name with an ending is a file's.
        bool isValue = parsed
            .CommandResult.Children.OfType<OptionResult>()
            .Any(option => option.Tokens.Any(token => token.Value == word));
        return !(isValue && !char.IsLetter(word[1]))
            && !(Path.HasExtension(word) && !word.Contains('=', StringComparison.Ordinal));
    }

    private string AdviceOnCommand(string word)
    {
        if (File.Exists(word))
        {
            return $"to read that file, try 'scanlink inspect {word}' or 'scanlink decode {word} OUT'";
        }

        return Suggestion.For(word, verbs.Select(each => each.Name)) ?? SeeHelp;
    }

    private string AdviceOnOption(string name)
    {
        if (verb is JobVerb && FileOptions.Contains(name))
        {
            return $"files are named in order, as in 'scanlink {verb.Examples[0]}'";
        }

        string[] others =
        [
            .. verbs.Where(each => NamesOf(each.Command.Options).Contains(name)).Select(each => each.Name),
        ];
        if (others.Length > 0)
        {
            return verb is null ? "it goes after the command" : $"it belongs to {string.Join(", ", others)}";
        }

        IEnumerable<Option> options = parsed.RootCommandResult.Command.Options.Concat(verb?.Command.Options ?? []);
        string? suggestion = Suggestion.For(name, NamesOf(options));
        return suggestion ?? (Path.HasExtension(name) ? $"write a file of that name as ./{name}" : SeeHelp);
    }

    private string Describe(ParseError error) =>
        error.SymbolResult switch
        {
            ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing => $"{missing.Argument.Name} is missing",
            OptionResult { Tokens.Count: 0, Implicit: false } bare => $"{bare.Option.Name} needs a value",
            _ when parsed.UnmatchedTokens is [var extra, ..] => $"'{extra}' is one name too many",
            _ => error.Message.TrimEnd('.'),
        };
}
