namespace Scanlink.Files;

/// <summary>
/// The files that a job writes. Each has a temporary name until all are whole; devices and pipes are written directly.
/// </summary>
/// <param name="standardOutput">What <c>-</c> stands for, if not the process's own output.</param>
/// <param name="isDirect">
/// Whether files are written under their own names too, as a live capture is, so that a kill loses nothing.
/// </param>
internal sealed class OutputSet(Stream? standardOutput = null, bool isDirect = false) : IDisposable
{
    /// <summary>
    /// The temporary files of every set. It is also the lock under which they are made, renamed and removed.
    /// </summary>
    private static readonly HashSet<string> Unfinished = [];

    private static int _abandonments;

    private readonly int _abandonedBefore = _abandonments;
    private readonly List<Stream> _streams = [];
    private readonly Dictionary<string, string> _temporaries = new(RealPath.Comparer);
    private readonly HashSet<string> _inputs = new(RealPath.Comparer);

    /// <summary>Ends the writing with an exception.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Whether a file that is to be replaced must be kept under another name.</summary>
    public Func<string, bool>? MustKeep { get; set; }

    /// <summary>Is told the old and the new name of each file that is kept.</summary>
    public Action<string, string>? Kept { get; set; }

    /// <summary>Removes every temporary file. The sets that exist now can make no more.</summary>
    public static void AbandonAll()
    {
        lock (Unfinished)
        {
            _abandonments++;
            Unfinished.ToList().ForEach(Remove);
        }
    }

    /// <summary>Fails now if a new file could not be put there later.</summary>
    public static void CheckWritable(string path)
    {
        using var trial = new OutputSet();
        if (path != "-" && !Devices.MayBe(path))
        {
            trial.Reserve(path);
        }
    }

    /// <summary>Keeps a file that is being read from being written.</summary>
    public void Spare(string? input)
    {
        if (input is not (null or "-"))
        {
            _inputs.Add(RealPath.Of(input));
        }
    }

    public void CheckSpared(string path)
    {
        if (path != "-" && _inputs.Contains(RealPath.Of(path)))
        {
            throw new ScanlinkException(
                ErrorKind.InvalidSettings,
                $"'{path}' is both input and output; write to another name"
            );
        }
    }

    /// <summary>Opens a file to write. The caller may close it early.</summary>
    public Stream Open(string path)
    {
        Stream stream =
            path == "-"
                ? standardOutput ?? new OutputStream(Devices.OpenStandardOutput(), "standard output", Stop)
                : new OutputStream(OpenFile(path), $"'{path}'", Stop);
        _streams.RemoveAll(each => !each.CanWrite);
        _streams.Add(stream);
        return stream;
    }

    /// <summary>
    /// Makes an empty file that will take the place of <paramref name="path"/>, and has the same extension.
    /// </summary>
    public string Reserve(string path)
    {
        CheckSpared(path);
        CheckNotReadOnly(path);
        string target = RealPath.Of(path);
        string folder = Path.GetDirectoryName(target) ?? target;
        if (Directory.Exists(target) || !Directory.Exists(folder))
        {
            throw new IOException(
                Directory.Exists(target)
                    ? $"'{path}' is a folder; name a file in it"
                    : $"the folder for '{path}' does not exist; make it first"
            );
        }

        ScanlinkException.RequireSetting(!_temporaries.ContainsKey(target), $"'{path}' is named for two outputs");
        string temporary = Path.Join(
            folder,
            $".scanlink-{Environment.ProcessId}-{Random.Shared.NextInt64():x}{Path.GetExtension(path)}"
        );
        lock (Unfinished)
        {
            CheckNotAbandoned();
            try
            {
                File.Open(temporary, FileMode.CreateNew, FileAccess.Write).Dispose();
            }
            catch (Exception exception) when (OutputStream.IsFailure(exception))
            {
                throw OutputStream.Failure($"'{path}'", exception);
            }

            Unfinished.Add(temporary);
        }

        _temporaries[target] = temporary;
        return temporary;
    }

    /// <summary>Makes an empty temporary file, in a set that is never committed.</summary>
    public string ReserveScratch(string name) => Reserve(Path.Join(Path.GetTempPath(), "scanlink-" + name));

    /// <summary>The same, open for writing. It may be read by its path once it is flushed.</summary>
    public (Stream File, string Path) OpenScratch(string name)
    {
        string path = ReserveScratch(name);
        _streams.Add(
            new OutputStream(
                new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete),
                $"a temporary file in '{Path.GetTempPath()}'"
            )
        );
        return (_streams[^1], path);
    }

    public void Flush() => _streams.FindAll(stream => stream.CanWrite).ForEach(stream => stream.Flush());

    public void Commit()
    {
        _streams.ForEach(stream => stream.Dispose());
        Stop.ThrowIfCancellationRequested();
        string[] kept = [.. _temporaries.Where(pair => IsWorthKeeping(pair.Key, pair.Value)).Select(pair => pair.Key)];
        lock (Unfinished)
        {
            foreach (var (target, temporary) in _temporaries)
            {
                CheckNotAbandoned();
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
                }

                if (kept.Contains(target))
                {
                    SetAside(target);
                }

                File.Move(temporary, target, overwrite: true);
                Unfinished.Remove(temporary);
            }
        }

        _temporaries.Clear();
    }

    public void Dispose()
    {
        foreach (Stream stream in _streams)
        {
            try
            {
                stream.Dispose();
            }
            catch (IOException)
            {
                // The job has already failed, and its own error says why.
            }
        }

        lock (Unfinished)
        {
            _temporaries.Values.ToList().ForEach(Remove);
        }

        _streams.Clear();
        _temporaries.Clear();
    }

    /// <summary>A rename would replace it all the same, and so would root.</summary>
    public static void CheckNotReadOnly(string path)
    {
        const UnixFileMode Writable = UnixFileMode.UserWrite | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite;
        if (path == "-" || new FileInfo(RealPath.Of(path)) is not { Exists: true } file)
        {
            return;
        }

        if (file.IsReadOnly || (!OperatingSystem.IsWindows() && (file.UnixFileMode & Writable) == 0))
        {
            throw new IOException($"'{path}' is read-only; write to another name, or make it writable first");
        }
    }

    private static bool AreAlike(string first, string second)
    {
        using FileStream one = File.OpenRead(first);
        using FileStream other = File.OpenRead(second);
        return one.Length == other.Length && XxHashOf(one) == XxHashOf(other);

        static UInt128 XxHashOf(Stream file)
        {
            var hash = new System.IO.Hashing.XxHash128();
            hash.Append(file);
            return hash.GetCurrentHashAsUInt128();
        }
    }

    private static void Remove(string temporary)
    {
        try
        {
            File.Delete(temporary);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Its folder has gone, or on Windows ffmpeg still holds it. The others are still to be removed.
        }

        Unfinished.Remove(temporary);
    }

    private FileStream OpenFile(string path)
    {
        CheckNotReadOnly(path);
        if (Devices.Open(path) is { } device)
        {
            return device;
        }

        return isDirect
            ? new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0)
            : new FileStream(Reserve(path), FileMode.Open, FileAccess.Write, FileShare.Read | FileShare.Delete);
    }

    private bool IsWorthKeeping(string target, string replacement) =>
        MustKeep is not null
        && !Devices.MayBe(target)
        && File.Exists(target)
        && MustKeep(target)
        && !AreAlike(target, replacement);

    /// <summary>The ending stays last, so that the file still opens.</summary>
    private void SetAside(string path)
    {
        string stem = Path.ChangeExtension(path, null);
        string spare = Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(number => $"{stem}.old{(number == 1 ? "" : $"-{number}")}{Path.GetExtension(path)}")
            .First(name => !Path.Exists(name) && !_temporaries.ContainsKey(name));
        File.Move(path, spare);
        Kept?.Invoke(path, spare);
    }

    private void CheckNotAbandoned()
    {
        if (_abandonments != _abandonedBefore)
        {
            throw new IOException("the job was stopped");
        }
    }
}
