namespace Scanlink.Files;

/// <summary>
/// How far a job has come. The job only writes to it, at no cost worth measuring; whoever shows it reads it from
/// another thread, as often as it likes.
/// </summary>
public sealed class JobProgress
{
    private long _bytes;
    private double _share = -1;

    /// <summary>The file in hand, where a job has several.</summary>
    public string? Subject { get; internal set; }

    /// <summary>What is being done, such as what a search is trying; null for the job's plain work.</summary>
    public string? Activity { get; internal set; }

    /// <summary>The share of the whole job that is done, from 0 to 1; null if its length is not known.</summary>
    public double? Share
    {
        get => Volatile.Read(ref _share) is >= 0 and double share ? share : null;
        internal set => Volatile.Write(ref _share, value ?? -1);
    }

    /// <summary>The bytes of input that have been worked through.</summary>
    public long Bytes
    {
        get => Volatile.Read(ref _bytes);
        internal set => Volatile.Write(ref _bytes, value);
    }
}
