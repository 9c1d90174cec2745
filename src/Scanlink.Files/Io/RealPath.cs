namespace Scanlink.Files;

/// <summary>Tells whether two names lead to one file.</summary>
internal static class RealPath
{
    private const int MostLinks = 40;

    /// <summary>The usual file systems of Windows and macOS ignore case.</summary>
    public static StringComparer Comparer { get; } =
        OperatingSystem.IsWindows() || OperatingSystem.IsMacOS()
            ? StringComparer.OrdinalIgnoreCase
            : StringComparer.Ordinal;

    /// <summary>The full path, with every link on the way followed.</summary>
    public static string Of(string path) =>
        path.Length == 0 || path.Contains('\0', StringComparison.Ordinal)
            ? throw new ScanlinkException(ErrorKind.InvalidSettings, "a file name is empty")
            : Follow(Path.GetFullPath(path), MostLinks);

    private static string Follow(string full, int links)
    {
        if (Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        string folder = Follow(parent, links);
        string path = Path.Join(folder, Path.GetFileName(full));
        if (new FileInfo(path).LinkTarget is not { } target)
        {
            return path;
        }

        return links > 0
            ? Follow(Path.GetFullPath(target, folder), links - 1)
            : throw new IOException($"'{full}' is a link that leads back to itself");
    }
}
