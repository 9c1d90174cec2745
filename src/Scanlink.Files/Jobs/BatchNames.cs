namespace Scanlink.Files;

/// <summary>Names the outputs of a batch, so that none takes the place of another, or of an input.</summary>
internal sealed class BatchNames
{
    private readonly HashSet<string> _taken;

    public BatchNames(string[] files, string folder, string? ending)
    {
        string target = Path.TrimEndingDirectorySeparator(RealPath.Of(folder));
        string[] endings = [ending ?? ".y4m", ending ?? ".tif", ".wav", ".ts", ".mpg"];
        _taken = new HashSet<string>(
            files
                .Select(RealPath.Of)
                .Where(file =>
                    RealPath.Comparer.Equals(Path.GetDirectoryName(file), target)
                    && endings.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase)
                )
                .Select(file => Path.Join(folder, Stem(file))),
            StringComparer.OrdinalIgnoreCase
        );
        ILookup<string, string> alike = files.ToLookup(Stem, StringComparer.OrdinalIgnoreCase);
        Stems =
        [
            .. files.Select(file =>
                Choices(file)
                    .Skip(alike[Stem(file)].Count() > 1 ? 1 : 0)
                    .Select(name => Path.Join(folder, name))
                    .First(_taken.Add)
            ),
        ];
    }

    /// <summary>
    /// Each file's path without an ending: its own name, or else with its old ending kept, or else with a number.
    /// </summary>
    public string[] Stems { get; }

    /// <summary>A further path, with a number if it is not free.</summary>
    public string Claim(string stem)
    {
        lock (_taken)
        {
            return Enumerable
                .Range(2, int.MaxValue - 2)
                .Select(number => $"{stem}-{number}")
                .Prepend(stem)
                .First(_taken.Add);
        }
    }

    private static IEnumerable<string> Choices(string file) =>
        ((string[])[Stem(file), Name(file)]).Concat(
            Enumerable.Range(2, int.MaxValue - 2).Select(number => $"{Name(file)}-{number}")
        );

    private static string Stem(string file) => Path.GetFileNameWithoutExtension(Name(file));

    /// <summary>A per cent sign would be taken for the place of a picture's number.</summary>
    private static string Name(string file) => file == "-" ? "input" : Path.GetFileName(file).Replace('%', '_');
}
