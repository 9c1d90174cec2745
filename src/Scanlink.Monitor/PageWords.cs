using System.Text.RegularExpressions;

namespace Scanlink.Monitor;

/// <summary>
/// Puts the command's messages in the page's words. A message says what happened and then, after a semicolon, what to
/// type; the page has nowhere to type it.
/// </summary>
internal static partial class PageWords
{
    /// <summary>Advice that the page has a control for.</summary>
    private static readonly (string Command, string Page)[] Advice =
    [
        ("--track picks", "choose one under Tracks"),
        ("pick one with --channel", "choose one under Tracks"),
        ("--track searches", "choose one under Tracks to search all of it"),
    ];

    public static string Of(string message)
    {
        // A file's name may look like an option, so names are set aside.
        Queue<string> names = [];
        string text = QuotedName()
            .Replace(message, match =>
            {
                names.Enqueue(match.Value);
                return "\0";
            });
        string[] clauses = Aside().Replace(text, "").Split("; ");
        IEnumerable<string> advice = clauses.Skip(1).Select(Reworded).OfType<string>();
        string statement = OptionDashes().Replace(clauses[0], "");
        string joined = string.Join("; ", advice.Prepend(statement));
        return Placeholder().Replace(joined, _ => names.TryDequeue(out string? name) ? name : "");
    }

    private static string? Reworded(string clause)
    {
        if (!CommandWords().IsMatch(clause))
        {
            return clause;
        }

        return Array.Find(Advice, pair => clause.Contains(pair.Command, StringComparison.Ordinal)).Page;
    }

    [GeneratedRegex(@"(?<=^|\s)'(?!scanlink )[^']*\.\w+'")]
    private static partial Regex QuotedName();

    [GeneratedRegex(@"\x00")]
    private static partial Regex Placeholder();

    [GeneratedRegex(@" \(--[a-z][^)]*\)|, (which|and|or) --[a-z][^;]*")]
    private static partial Regex Aside();

    [GeneratedRegex(@"(?<=^|\s)--(?=[a-z])")]
    private static partial Regex OptionDashes();

    [GeneratedRegex(@"(^|\s)--[a-z]|'scanlink |output ending|a folder |decode it to|\sa \.\w+")]
    private static partial Regex CommandWords();
}
