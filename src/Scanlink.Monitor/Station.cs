using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>What the page shows: a feed of decoded pictures, or a laboratory with a clip in it.</summary>
/// <param name="options">The decoding options.</param>
internal sealed class Station(IReadOnlyDictionary<string, string> options) : IDisposable
{
    private readonly Lock _lock = new();
    private IDisposable? _file;

    /// <summary>
    /// Changes with the source. It starts anywhere, so that a page left open sees a new run of the command as a change.
    /// </summary>
    private int _generation = Random.Shared.Next(int.MaxValue / 2);

    public Feed? Feed { get; private set; }

    public Laboratory? Laboratory { get; private set; }

    public long MostUploadBytes { get; init; } = Limits.UploadBytes;

    /// <summary>A monitor that was started on a source stays on it.</summary>
    public bool TakesFiles { get; private set; } = true;

    /// <param name="source">A file, a pipe or an address; null for the laboratory with the test scene.</param>
    /// <param name="cancel">Gives up.</param>
    public async Task StartAsync(string? source, CancellationToken cancel)
    {
        if (source is null)
        {
            new Settings(options).Allow([], "the laboratory; name a SOURCE");
            OpenTestScene();
            return;
        }

        await (
            source == "-" || Job.IsAddress(source) || IsPipe(source)
                ? ShowAsync(new LiveFeed(source, options), null, cancel)
                : OpenAsync(source, Path.GetFileName(source), null, cancel)
        );
        TakesFiles = Laboratory is not null;
    }

    public void OpenTestScene() => Show(null, new Laboratory("test scene", Sample.TestScene), null);

    /// <summary>A plain picture or clip goes into the laboratory, and anything else is decoded.</summary>
    /// <param name="path">The file.</param>
    /// <param name="name">What the page and its messages call it.</param>
    /// <param name="file">Is disposed when the file is no longer needed.</param>
    /// <param name="cancel">Gives up.</param>
    public async Task OpenAsync(string path, string name, IDisposable? file, CancellationToken cancel)
    {
        try
        {
            using var input = new Input(path) { Name = $"'{name}'" };
            if (IsPlain(path, input, cancel))
            {
                using Footage footage = Sources.OpenFootage(input, isColour: true);
                Sample sample = Sample.Load(footage, input, Laboratory.MostSeconds);
                Show(null, new Laboratory(name, () => sample), null);
                return;
            }

            await ShowAsync(new RecordingFeed(path, name, options), file, cancel);
            file = null;
        }
        finally
        {
            file?.Dispose();
        }
    }

    public JsonObject Describe()
    {
        lock (_lock)
        {
            return new JsonObject
            {
                ["generation"] = _generation,
                ["takes_files"] = TakesFiles,
                ["most_upload_bytes"] = MostUploadBytes,
                ["feed"] = Feed?.Describe(),
                ["laboratory"] = Laboratory?.Describe(),
            };
        }
    }

    public void Dispose() => Show(null, null, null);

    /// <summary>Whether it is an ordinary picture or clip. A video file may hold H.261, which is decoded.</summary>
    private bool IsPlain(string path, Input input, CancellationToken cancel)
    {
        if (PictureFiles.Recognises(input.Head))
        {
            return !options.ContainsKey(Setting.Codec.Name);
        }

        if (Format.BySignature(input.Head) is not MovieFormat)
        {
            return VideoContainers.Recognises(input.Head);
        }

        using var movie = MediaFile.Open(path, cancellation: cancel);
        return !movie.ListTracks(cancel).Any(track => track.CanBeDecoded);
    }

    /// <summary>Pipes and devices have no length, and opening one to see would take its first bytes or its writer.</summary>
    private static bool IsPipe(string path) =>
        File.Exists(path) && new FileInfo(RealPath.Of(path)) is not { Exists: true, Length: > 0 };

    private async Task ShowAsync(Feed feed, IDisposable? file, CancellationToken cancel)
    {
        try
        {
            await feed.StartAsync(cancel);
        }
        catch
        {
            feed.Dispose();
            throw;
        }

        Show(feed, null, file);
    }

    private void Show(Feed? feed, Laboratory? laboratory, IDisposable? file)
    {
        lock (_lock)
        {
            Feed?.Dispose();
            _file?.Dispose();
            (Feed, Laboratory, _file) = (feed, laboratory, file);
            _generation++;
        }
    }
}
