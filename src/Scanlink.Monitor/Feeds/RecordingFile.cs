using System.Text.Json.Nodes;
using Scanlink.Bits;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>A coded file that can be decoded again and again, from its start or from the middle.</summary>
/// <param name="path">Where it is.</param>
/// <param name="name">What messages call it.</param>
/// <param name="options">The decoding options.</param>
internal sealed class RecordingFile(string path, string name, IReadOnlyDictionary<string, string> options)
{
    private readonly Settings _settings = new(options);

    /// <summary>One thread, so that a picture comes at the same place in its input every time.</summary>
    private readonly ReadOptions _options = ReadSettings.Parse(new Settings(options), threads: 1);

    public string Name => name;

    /// <summary>What it holds; null until it has been watched.</summary>
    public string? Codec { get; private set; }

    public long Length { get; } = new FileInfo(path).Length;

    /// <summary>
    /// Decodes the first <paramref name="opening"/> bytes, where containers describe themselves, and then those from
    /// <paramref name="from"/> on. To a decoder the join is one more dropout.
    /// </summary>
    /// <returns>What <c>inspect</c> says of those bytes.</returns>
    public JsonObject Watch(
        long opening,
        long from,
        Action<FrameInfo, long> see,
        Action<MessageKind, string>? log,
        CancellationToken stop
    )
    {
        using var input = new TrackedInput(
            from == opening ? OpenFile() : new Splice(OpenFile(), opening, from),
            name,
            from - opening,
            stop
        )
        {
            Ending = Path.GetExtension(name.Trim('\'')).ToLowerInvariant(),
            Stop = stop,
        };
        var journal = new Journal(log);
        using var context = new DecodeContext(_options, journal)
        {
            Viewer = info => see(info, input.Place),
            Chosen = Check,
            Stop = stop,
        };
        return new TrackReader(_options, journal, reopen: null).Read(input, context);
    }

    private void Check(TrackSource source)
    {
        Codec = source.Formats[^1].Name;
        _settings.Allow(
            [Setting.Codec, Setting.Track, Setting.NoConceal, .. ReadSettings.Of(source.Formats)],
            $"monitoring {Codec}"
        );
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
