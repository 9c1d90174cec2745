using System.Diagnostics.CodeAnalysis;

namespace Scanlink.Files;

/// <summary>
/// Any file that Scanlink reads: its tracks, and their frames and sound. Formats are found by content, in any wiring
/// and carrier. Each reading decodes the file afresh, and holds only a few frames at a time.
/// </summary>
public sealed class MediaFile : IDisposable
{
    private readonly ReadOptions _options;
    private readonly MediaSource _source;
    private readonly CancellationTokenSource _closing = new();
    private Journal _latest = new(null);
    private IReadOnlyList<Track>? _tracks;

    private MediaFile(MediaSource source, ReadOptions? options, CancellationToken cancellation)
    {
        _source = source;
        _options = options ?? new ReadOptions();
        ScanlinkException.RequireSetting(_options.Threads > 0, "the number of threads must be 1 or more");
        var rules = new SearchRules(_options);
        if (source.CanReopen)
        {
            using Input input = source.Open(cancellation);
            CheckKnown(input, rules);
        }
    }

    /// <summary>
    /// Every track, each before those inside it; a file with one stream has one. Listing them reads a carrier to its
    /// end, and copies a stream that cannot seek into a temporary file.
    /// </summary>
    /// <exception cref="ScanlinkException">The file holds nothing that Scanlink recognises.</exception>
    public IReadOnlyList<Track> Tracks => _tracks ?? ListTracks();

    /// <summary>The damage that the latest reading has met so far, up to a thousand records.</summary>
    public IReadOnlyList<Damage> Damage => _latest.Records;

    /// <summary>Opens a file.</summary>
    /// <exception cref="ScanlinkException">
    /// It holds nothing that Scanlink recognises, or the options cannot be used.
    /// </exception>
    /// <exception cref="IOException">It cannot be read.</exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The first argument always tells the two apart.")]
    public static MediaFile Open(string path, ReadOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new MediaFile(new MediaSource(path), options, cancellation);
    }

    /// <summary>
    /// Opens what a stream holds from its position on, and leaves the stream open. One that cannot seek is looked at
    /// only when it is read, and can be read once, unless <see cref="Tracks"/> is asked for first.
    /// </summary>
    /// <exception cref="ScanlinkException">
    /// It holds nothing that Scanlink recognises, or the options cannot be used.
    /// </exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The first argument always tells the two apart.")]
    public static MediaFile Open(Stream stream, ReadOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return new MediaFile(new MediaSource(stream, ownsStream: false), options, cancellation);
    }

    /// <summary>The same as <see cref="Tracks"/>, with a way to give up.</summary>
    public IReadOnlyList<Track> ListTracks(CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, this);
        if (_tracks is null)
        {
            _source.Keep(cancellation);
            var reader = new TrackReader(_options with { Track = null }, new Journal(null), () =>
                _source.Open(cancellation)
            )
            {
                Surveys = true,
            };
            using Input input = _source.Open(cancellation);
            reader.Read(input, context: null);
            reader.Root.File = this;
            _tracks = reader.Root.Format is Carrier ? [.. reader.Root.Descendants] : [reader.Root];
        }

        return _tracks;
    }

    /// <summary>
    /// Decodes pictures as they are asked for. One that is only held on the screen comes once. Sound alone has none.
    /// </summary>
    /// <exception cref="ScanlinkException">
    /// There is no stream that Scanlink recognises, or it is broken beyond use.
    /// </exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public IEnumerable<Frame> ReadFrames(CancellationToken cancellation = default) =>
        Frames(_options.Track).Read(cancellation);

    /// <summary>The same as <see cref="ReadFrames"/>, without holding up the caller's thread.</summary>
    public IAsyncEnumerable<Frame> ReadFramesAsync(CancellationToken cancellation = default) =>
        Frames(_options.Track).ReadAsync(cancellation);

    /// <summary>Decodes the sound of a call, a line or a sound programme as it is asked for.</summary>
    /// <exception cref="ScanlinkException">
    /// There is no stream that Scanlink recognises, or it is broken beyond use.
    /// </exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public IEnumerable<SoundBlock> ReadSound(CancellationToken cancellation = default) =>
        Sound(_options.Track).Read(cancellation);

    /// <summary>Ends any reading that is going on.</summary>
    public void Dispose()
    {
        _closing.Cancel();
        _source.Dispose();
    }

    internal BackgroundSequence<Frame> Frames(string? track) =>
        Decoding<Frame>(track, (options, log, give, stop) =>
            new FrameDecoding(options, log, give, null) { Stop = stop }
        );

    internal BackgroundSequence<SoundBlock> Sound(string? track) =>
        Decoding<SoundBlock>(track, (options, log, give, stop) =>
            new FrameDecoding(options, log, null, give) { Stop = stop }
        );

    private static void CheckKnown(Input input, SearchRules rules)
    {
        byte[] head = input.Head[..Math.Min(input.Head.Length, 1 << 13)].ToArray();
        if (
            head.Length == 0
            || (FileSearch.Locate(input, rules, reopen: null) is null && rules.Presumed(input.Ending) is null)
        )
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"{input.Name} {(head.Length == 0 ? "is empty" : FileGuess.Refusal(head))}"
            );
        }
    }

    private BackgroundSequence<T> Decoding<T>(
        string? track,
        Func<ReadOptions, Journal, Action<T>, CancellationToken, DecodeContext> open
    )
    {
        ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, this);
        ReadOptions options = _options with { Track = track };
        return new BackgroundSequence<T>(Decode, _closing.Token);

        void Decode(Action<T> give, CancellationToken stop)
        {
            var log = new Journal(options.Log, options.Strict);
            _latest = log;
            using Input input = _source.Open(stop);
            using DecodeContext context = open(options, log, give, stop);
            new TrackReader(options, log, _source.CanReopen ? () => _source.Open(stop) : null).Read(input, context);
        }
    }
}
