using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>
/// An open file: its tracks, the feed of the one on show, and a second feed of that track with mending switched the
/// other way, which is made when it is first wanted.
/// </summary>
/// <param name="path">Where it is.</param>
/// <param name="name">What the page calls it.</param>
/// <param name="options">The decoding options.</param>
internal sealed class Recording(string path, string name, IReadOnlyDictionary<string, string> options) : IDisposable
{
    private const int MostTracks = 1000;

    /// <summary>The options that choose a track, and so give way to a choice on the page.</summary>
    private static readonly string[] Selectors = ["track", "channel", "ssrc", "call"];

    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _lock = new();
    private Task<IReadOnlyList<Track>> _tracks = Task.FromResult<IReadOnlyList<Track>>([]);
    private RecordingFeed? _counterpart;

    public RecordingFeed Feed { get; private set; } = new(path, name, options);

    /// <summary>Empty until the file has been searched to its end.</summary>
    private IReadOnlyList<Track> Tracks => _tracks.IsCompletedSuccessfully ? _tracks.Result : [];

    /// <summary>Waits until there is something to show. That may be only a list of tracks.</summary>
    public async Task StartAsync(CancellationToken cancel)
    {
        _tracks = Background.Run(ListTracks);
        try
        {
            await Feed.StartAsync(cancel);
        }
        catch (ScanlinkException exception) when (exception.Kind != ErrorKind.InvalidSettings && options.Count == 0)
        {
            IReadOnlyList<Track> tracks = await _tracks.WaitAsync(cancel);
            if (!tracks.Any(track => track.Parent is { Format.IsOrdinary: false }))
            {
                throw;
            }
        }
    }

    /// <summary>If the track cannot be decoded, the one on show stays.</summary>
    public async Task ChooseAsync(string track, CancellationToken cancel)
    {
        if (!Tracks.Any(each => each.Id == track))
        {
            throw Settings.Wrong($"there is no track {track}");
        }

        var chosen = options.Where(option => !Selectors.Contains(option.Key)).ToDictionary();
        chosen[Setting.Track.Name] = track;
        var feed = new RecordingFeed(path, name, chosen, checksOptions: false);
        try
        {
            await feed.StartAsync(cancel);
            lock (_lock)
            {
                _stop.Token.ThrowIfCancellationRequested();
                CloseFeeds();
                Feed = feed;
            }
        }
        catch
        {
            feed.Dispose();
            throw;
        }
    }

    /// <summary>The track on show, either mended or as it arrived.</summary>
    public RecordingFeed FeedOf(bool isMended)
    {
        lock (_lock)
        {
            if (Feed.IsMended == isMended || _stop.IsCancellationRequested)
            {
                return Feed;
            }

            if (_counterpart is null)
            {
                var flipped = Feed.Options.ToDictionary();
                flipped[Setting.NoConceal.Name] = isMended ? "no" : "yes";
                _counterpart = new RecordingFeed(path, name, flipped, checksOptions: false);
                _counterpart.Start();
            }

            return _counterpart;
        }
    }

    public JsonObject Describe()
    {
        JsonObject state = Feed.Describe();
        state["tracks"] = _tracks.IsCompleted ? Tracks.Count(track => track.Parent is not null) : null;
        return state;
    }

    /// <summary>Each track before those inside it.</summary>
    public JsonArray DescribeTracks() => new([.. Tracks.Take(MostTracks).Select(Describe)]);

    public void Dispose()
    {
        lock (_lock)
        {
            _stop.Cancel();
            CloseFeeds();
        }

        Task.WaitAny([_tracks], TimeSpan.FromSeconds(2));
    }

    private static JsonObject Describe(Track track) =>
        new()
        {
            ["id"] = track.Id,
            ["parent"] = track.Parent?.Id,
            ["name"] = track.Name,
            ["holds"] = track.Format?.Name,
            ["can_be_shown"] = track.CanBeDecoded,
        };

    private void CloseFeeds()
    {
        Feed.Dispose();
        _counterpart?.Dispose();
        _counterpart = null;
    }

    private IReadOnlyList<Track> ListTracks()
    {
        try
        {
            var general = options.Where(option => !Selectors.Contains(option.Key)).ToDictionary();
            using var file = MediaFile.Open(path, ReadSettings.Parse(new Settings(general), threads: 1), _stop.Token);
            return file.ListTracks(_stop.Token);
        }
        catch (Exception exception) when (exception is ScanlinkException or IOException)
        {
            // The feed reads the same file, and says what is wrong with it.
            return [];
        }
    }
}
