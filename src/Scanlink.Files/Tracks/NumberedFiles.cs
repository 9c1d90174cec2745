using System.Globalization;

namespace Scanlink.Files;

/// <summary>The file that each picture goes into: the job's one output, or <c>name%04d.png</c> from 1 on.</summary>
internal sealed class NumberedFiles(OutputTarget target, Journal log, bool holdsMany)
{
    private readonly (string Before, string Digits, string After)? _pattern = FindPattern(target.Path);
    private Stream? _file;
    private long _pictures;

    /// <summary>Opens each file.</summary>
    public Func<string, Stream> Open { get; init; } = target.Files.Open;

    /// <summary>
    /// Moves on to the next picture. If that takes a new file, <paramref name="finish"/> ends the old and
    /// <paramref name="start"/> is given the new.
    /// </summary>
    public void Next(Action finish, Action<Stream> start)
    {
        _pictures++;
        bool overflows = _pictures > 1 && _pattern is null && !holdsMany;
        if (_file is not null && _pattern is null && !overflows)
        {
            return;
        }

        string path = overflows ? OverflowPath() : NumberedPath();
        finish();
        _file?.Dispose();
        _file = Open(path);
        start(_file);
    }

    private string NumberedPath() =>
        _pattern is var (before, digits, after)
            ? before + _pictures.ToString($"D{digits}", CultureInfo.InvariantCulture) + after
            : target.Path;

    /// <summary>What came live cannot be asked for again, so it goes beside the output, over no other file.</summary>
    private string OverflowPath()
    {
        string name = Path.GetFileName(target.Path);
        string ending = Path.GetExtension(name);
        if (!target.IsLive)
        {
            string pattern = $"{Path.GetFileNameWithoutExtension(name)}%04d{ending}";
            throw Settings.Wrong($"there are several pictures and '{name}' holds one; write to '{pattern}'");
        }

        string stem = $"{Path.ChangeExtension(target.Path, null)}-{_pictures}";
        string path = stem + ending;
        for (int number = 2; Path.Exists(path); number++)
        {
            path = $"{stem}-{number}{ending}";
        }

        log.Warn($"'{name}' holds one picture, so picture {_pictures} is in '{Path.GetFileName(path)}'");
        return path;
    }

    private static (string, string, string)? FindPattern(string path)
    {
        int start = path.LastIndexOf('%');
        int end = path.IndexOf('d', start + 1);
        bool isInName = start >= path.Length - Path.GetFileName(path).Length;
        if (!isInName || end <= start || end - start > 3)
        {
            return null;
        }

        string digits = path[(start + 1)..end];
        return digits.All(char.IsAsciiDigit) ? (path[..start], digits, path[(end + 1)..]) : null;
    }
}
