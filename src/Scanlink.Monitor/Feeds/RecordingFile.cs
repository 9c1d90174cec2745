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

    /// <summary>Whether an option that does not suit the track is refused.</summary>
    public bool ChecksOptions { get; init; } = true;

    public long Length { get; } = new FileInfo(path).Length;

    /// <summary>The id of the track that is decoded; null until it has been watched, as are the others.</summary>
    public string? Track { get; private set; }

    public CallView? Calls { get; private set; }

    public bool HasSound { get; private set; }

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
        using TrackedInput input = Open(opening, from, stop);
        TrackedInput latest = input;
        var journal = new Journal(log);
        using var context = new SoundNoting(this, journal)
        {
            Viewer = info => see(info, latest.Place),
            CallViewer = calls => Calls ??= new CallView(calls),
            Chosen = Check,
            Stop = stop,
        };
        JsonObject facts = new TrackReader(_options, journal, Reopen).Read(input, context);

        // An H.221 call offers its sound only to a reader that takes it, but lists the modes.
        HasSound |= facts["sound"] is JsonArray { Count: > 0 };
        return facts;

        Input Reopen()
        {
            latest = Open(opening, from, stop);
            return latest;
        }
    }

    /// <summary>Decodes the track's sound to a WAV file.</summary>
    public void WriteSound(string output, CancellationToken stop)
    {
        var job = new Job(path, output)
        {
            Source = new Input(path) { Name = name },
            Stop = stop,
        };
        foreach (var (option, value) in options)
        {
            job.Options[option] = value;
        }

        job.Decode();
    }

    /// <summary>A whole file is opened by its path, which the formats that go through ffmpeg need.</summary>
    private TrackedInput Open(long opening, long from, CancellationToken stop)
    {
        if (from == opening)
        {
            return new TrackedInput(path) { Name = name, Stop = stop };
        }

        const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, Sharing, bufferSize: 1 << 16);
        return new TrackedInput(new Splice(file, opening, from), name, from - opening)
        {
            Ending = Path.GetExtension(path).ToLowerInvariant(),
            Stop = stop,
        };
    }

    private void Check(TrackSource source)
    {
        Track = source.Id;
        if (ChecksOptions)
        {
            Setting[] known = [Setting.Codec, Setting.Track, Setting.NoConceal, .. ReadSettings.Of(source.Formats)];
            _settings.Allow(known, $"monitoring {source.Formats[^1].Name}");
        }
    }

    /// <summary>Takes no sound, but notes that some was offered.</summary>
    private sealed class SoundNoting(RecordingFile file, Journal journal) : DecodeContext(file._options, journal)
    {
        public override SoundOutput? OpenSound(int rate, int channels)
        {
            file.HasSound = true;
            return null;
        }
    }

    private sealed class Splice(FileStream file, long opening, long from) : ForwardStream(FileAccess.Read)
    {
        public override int Read(Span<byte> buffer)
        {
            if (file.Position == opening)
            {
                file.Position = from;
            }

            long most = file.Position < opening ? opening - file.Position : buffer.Length;
            return file.Read(buffer[..(int)Math.Min(buffer.Length, most)]);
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
