using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>Makes jobs that write nothing, and show their pictures instead.</summary>
internal static class Watching
{
    /// <summary>One thread, so that a picture comes at the same place in its input every time.</summary>
    public static Job Job(
        string source,
        IReadOnlyDictionary<string, string> options,
        StillViewer? viewer,
        Action<MessageKind, string>? log,
        LinkState? link,
        CancellationToken stop
    )
    {
        var job = new Job(source)
        {
            Threads = 1,
            Viewer = viewer is null ? null : viewer.See,
            Pictures = viewer,
            Target = Stream.Null,
            Log = log,
            Stop = stop,
            Link = link ?? new(),
        };
        foreach (var (name, value) in options)
        {
            job.Options[name] = value;
        }

        return job;
    }
}
