using System.Text.Json.Nodes;
using Scanlink.Bits;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>A coded file that can be decoded again and again, from its start or from the middle.</summary>
/// <param name="path">Where it is.</param>
/// <param name="name">What messages call it.</param>
/// <param name="format">What it holds.</param>
/// <param name="options">The decoding options.</param>
internal sealed class RecordingFile(
    string path,
    string name,
    Format format,
    IReadOnlyDictionary<string, string> options
)
{
    public string Name => name;

    public long Length { get; } = new FileInfo(path).Length;

    /// <summary>
    /// Decodes the first <paramref name="opening"/> bytes, where containers describe themselves, and then those from
    /// <paramref name="from"/> on. To a decoder the join is one more dropout.
    /// </summary>
    /// <returns>What <c>inspect</c> says of those bytes.</returns>
    public JsonObject Watch(
        long opening,
        long from,
        Action<Sighting, long> see,
        Action<MessageKind, string>? log,
        CancellationToken stop
    )
    {
        using var input = new TrackedInput(
            from == opening ? OpenFile() : new Splice(OpenFile(), opening, from),
            name,
            from - opening,
            stop
        );
        return format.Inspect(
            input,
            Watching.Job(
                "-",
                options,
                new StillViewer(format.Name, sighting => see(sighting, input.Place)),
                log,
                null,
                stop
            )
        );
    }

    /// <summary>For a format that shows its pictures only when it writes them.</summary>
    public void WatchStills(Action<Sighting> see, CancellationToken stop)
    {
        using var input = new TrackedInput(OpenFile(), name, 0, stop);
        format.Decode(input, Watching.Job("-", options, new StillViewer(format.Name, see), null, null, stop));
    }

    private FileStream OpenFile() =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 1 << 16);

    private sealed class Splice(FileStream file, long opening, long from) : ForwardStream(FileAccess.Read)
    {
        public override int Read(Span<byte> buffer)
        {
            file.Position = file.Position == opening ? from : file.Position;
            return file.Read(
                file.Position < opening ? buffer[..(int)Math.Min(buffer.Length, opening - file.Position)] : buffer
            );
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                file.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
