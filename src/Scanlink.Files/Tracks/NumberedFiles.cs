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
        string path = target.Path,
            name = Path.GetFileName(path);
        bool overflows = ++_pictures > 1 && _pattern is null && !holdsMany;
        if (overflows)
        {
            path = target.IsLive
                ? SpareName(path)
                : throw Settings.Wrong(
                    $"there are several pictures and '{name}' holds one; write to '{Path.GetFileNameWithoutExtension(name)}%04d{Path.GetExtension(name)}'"
                );
            log.Warn($"'{name}' holds one picture, so picture {_pictures} is in '{Path.GetFileName(path)}'");
        }

        if (_file is null || _pattern is not null || overflows)
        {
            finish();
            _file?.Dispose();
            start(
                _file = Open(
                    _pattern is var (before, digits, after)
                        ? before + _pictures.ToString($"D{digits}", CultureInfo.InvariantCulture) + after
                        : path
                )
            );
        }
    }

    /// <summary>What came live cannot be asked for again, so it goes beside the output, over no other file.</summary>
    private string SpareName(string path) =>
        Enumerable
            .Range(0, int.MaxValue)
            .Select(taken =>
                $"{Path.ChangeExtension(path, null)}-{_pictures}{(taken == 0 ? "" : $"-{taken + 1}")}{Path.GetExtension(path)}"
            )
            .First(spare => !Path.Exists(spare));

    private static (string, string, string)? FindPattern(string path)
    {
        int start = path.LastIndexOf('%'),
            end = path.IndexOf('d', start + 1);
        return
            start >= path.Length - Path.GetFileName(path).Length
            && end > start
            && end - start <= 3
            && path[(start + 1)..end].All(char.IsAsciiDigit)
            ? (path[..start], path[(start + 1)..end], path[(end + 1)..])
            : null;
    }
}
