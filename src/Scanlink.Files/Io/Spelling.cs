namespace Scanlink.Files;

/// <summary>Finds the word that a mistyped one was meant to be.</summary>
internal static class Spelling
{
    /// <summary>Words to end a message with, or nothing if no choice is close.</summary>
    public static string Suggestion(string typed, IEnumerable<string> choices) =>
        Closest(typed, choices) is { } meant ? $"; did you mean '{meant}'?" : "";

    /// <summary>Null if none is close, or if several are as close as each other.</summary>
    private static string? Closest(string typed, IEnumerable<string> choices)
    {
        typed = typed.Trim().ToLowerInvariant();
        string[] words = [.. choices.Distinct()];
        string[] begun = Array.FindAll(words, word => word.StartsWith(typed, StringComparison.OrdinalIgnoreCase));
        if (typed.Length >= 2 && begun is [var only])
        {
            return only;
        }

        int mostEdits = Math.Min(2, (typed.Length + 1) / 4);
        for (int edits = 1; edits <= mostEdits; edits++)
        {
            string[] close = Array.FindAll(words, word => Distance(typed, word.ToLowerInvariant()) == edits);
            if (close.Length > 0)
            {
                return close.Length == 1 ? close[0] : null;
            }
        }

        return null;
    }

    /// <summary>The letters to add, drop, change or swap with a neighbour to make one word the other.</summary>
    public static int Distance(string from, string to)
    {
        int[] older = [];
        int[] above = [.. Enumerable.Range(0, to.Length + 1)];
        for (int i = 1; i <= from.Length; i++)
        {
            var row = new int[to.Length + 1];
            row[0] = i;
            for (int j = 1; j <= to.Length; j++)
            {
                int changed = above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                row[j] = Math.Min(changed, 1 + Math.Min(above[j], row[j - 1]));
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
                }
            }

            older = above;
            above = row;
        }

        return above[^1];
    }
}
