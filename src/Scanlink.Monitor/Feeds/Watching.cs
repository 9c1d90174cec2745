using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>Makes jobs that write nothing, and show their pictures instead.</summary>
internal static class Watching
{
    public static Job Job(
        string source,
        IReadOnlyDictionary<string, string> options,
        Action<FrameInfo> viewer,
        Action<MessageKind, string> log,
        LinkState? link,
        CancellationToken stop
    )
    {
        var job = new Job(source)
        {
            Threads = 1,
            Viewer = viewer,
            Pictures = PictureOutput.Nowhere,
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
