namespace Scanlink.Files;

/// <summary>Sums how far each input of a job has been read into its <see cref="JobProgress"/>.</summary>
/// <param name="progress">Is kept up to date.</param>
/// <param name="total">The bytes of all the inputs; null if one is a pipe.</param>
internal sealed class ProgressMeter(JobProgress progress, long? total)
{
    private readonly Lock _adding = new();
    private long _done;

    public JobProgress Progress => progress;

    /// <summary>A meter for each of a job's files, in their order.</summary>
    public static InputMeter[] ForFiles(JobProgress progress, IEnumerable<string> paths)
    {
        long?[] lengths = [.. paths.Select(LengthOf)];
        var whole = new ProgressMeter(progress, lengths.Contains(null) ? null : lengths.Sum());
        return [.. lengths.Select(length => new InputMeter(whole, length))];
    }

    public void Add(long bytes)
    {
        lock (_adding)
        {
            _done += bytes;
            progress.Bytes = _done;
            progress.Share = total > 0 ? Math.Min(1, (double)_done / total.Value) : null;
        }
    }

    private static long? LengthOf(string path)
    {
        if (path == "-" || Devices.MayBe(path))
        {
            return null;
        }

        return File.Exists(path) ? new FileInfo(RealPath.Of(path)).Length : 0;
    }
}

/// <summary>How far one input has been worked through. Reading a part again does not count.</summary>
internal sealed class InputMeter(ProgressMeter whole, long? length)
{
    private readonly Lock _moving = new();
    private long _reached;

    public JobProgress Progress => whole.Progress;

    public void Reach(long position)
    {
        lock (_moving)
        {
            position = Math.Min(position, length ?? long.MaxValue);
            if (position > _reached)
            {
                whole.Add(position - _reached);
                _reached = position;
            }
        }
    }

    /// <summary>For a file that is not read from front to back.</summary>
    public void Advance(long bytes) => Reach(Volatile.Read(ref _reached) + bytes);

    /// <summary>For a file that another program reads.</summary>
    public void ReachShare(double share) => Reach((long)(share * (length ?? 0)));

    public void Complete() => ReachShare(1);
}
