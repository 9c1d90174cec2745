namespace Scanlink.Files;

/// <summary>The output that a job was given, and the set of files that it is written in.</summary>
/// <param name="Path">Its name, which may have a place for a number; <c>-</c> is standard output.</param>
/// <param name="Files">The set.</param>
internal sealed record OutputTarget(string Path, OutputSet Files)
{
    /// <summary>Whether the input cannot be read again, so that what does not fit must still be kept.</summary>
    public bool IsLive { get; init; }

    public string Ending => System.IO.Path.GetExtension(Path).ToLowerInvariant();

    public Stream Open() => Files.Open(Path);
}
