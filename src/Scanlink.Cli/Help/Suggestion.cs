using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>Finds the name that a mistyped one was meant to be.</summary>
internal static class Suggestion
{
    /// <summary>A question such as "did you mean 'decode'?", or null if no name is near.</summary>
    public static string? For(string typed, IEnumerable<string> names)
    {
        string wanted = typed.TrimStart('-').ToLowerInvariant();
        int allowed = wanted.Length < 3 ? 0 : Math.Min((wanted.Length + 1) / 3, 3);
        string[] nearest =
        [
            .. names
                .Distinct()
                .GroupBy(name => Remoteness(wanted, name.TrimStart('-'), allowed))
                .Where(group => group.Key <= allowed)
                .MinBy(group => group.Key)
                ?.Take(3)
                ?? [],
        ];
        return nearest.Length == 0 ? null : $"did you mean {string.Join(" or ", nearest.Select(name => $"'{name}'"))}?";
    }

    /// <summary>A name's beginning, or a name with a word before or after it, is near too.</summary>
    private static int Remoteness(string typed, string name, int allowed)
    {
        bool isPart =
            Math.Min(typed.Length, name.Length) >= 3
            && (
                name.StartsWith(typed, StringComparison.Ordinal)
                || typed.StartsWith(name, StringComparison.Ordinal)
                || typed.EndsWith(name, StringComparison.Ordinal)
            );
        return Math.Min(Spelling.Distance(typed, name), isPart ? allowed : int.MaxValue);
    }
}
