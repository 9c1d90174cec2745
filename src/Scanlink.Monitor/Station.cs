using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>Holds the source on show, and the one that the command was started on, which can be returned to.</summary>
/// <param name="options">The decoding options, which apply only to the command's own source.</param>
internal sealed class Station(IReadOnlyDictionary<string, string> options) : IDisposable
{
    private static readonly Dictionary<string, string> NoOptions = [];

    private readonly Lock _lock = new();
    private Source? _first;

    /// <summary>
    /// Changes with the source. It starts anywhere, so that a page left open sees a new run of the command as a change.
    /// </summary>
    private int _generation = Random.Shared.Next(int.MaxValue / 2);

    public Source Source { get; private set; } = Source.TestScene();

    public long MostUploadBytes { get; init; } = Limits.UploadBytes;

    /// <summary>Other machines may only watch a monitor that was started on a recording or a link.</summary>
    public bool TakesFilesFromAnyone => _first?.Feed is null;

    /// <param name="source">A file, a pipe or an address; null for the laboratory with the test scene.</param>
    /// <param name="cancel">Gives up.</param>
    public async Task StartAsync(string? source, CancellationToken cancel)
    {
        if (source is null)
        {
            new Settings(options).Allow([], "the laboratory; name a SOURCE");
            return;
        }

        bool isLive = source == "-" || Job.IsAddress(source) || IsPipe(source);
        _first = isLive
            ? await Source.OpenLiveAsync(source, options, cancel)
            : await Source.OpenFileAsync(source, Path.GetFileName(source), options, cancel);
        Show(_first);
    }

    public void OpenTestScene() => Show(Source.TestScene());

    public void ReturnToFirst() => Show(_first ?? Source.TestScene());

    /// <summary>Takes over the file. If it cannot be opened, the source on show stays.</summary>
    public async Task OpenAsync(TemporaryFile upload, string name, CancellationToken cancel)
    {
        Source source;
        try
        {
            source = await Source.OpenFileAsync(upload.Path, name, NoOptions, cancel);
        }
        catch
        {
            upload.Dispose();
            throw;
        }

        source.Upload = upload;
        Show(source);
    }

    public async Task ChooseTrackAsync(Recording recording, string track, CancellationToken cancel)
    {
        await recording.ChooseAsync(track, cancel);
        lock (_lock)
        {
            _generation++;
        }
    }

    public JsonObject Describe(bool takesFiles)
    {
        lock (_lock)
        {
            return new JsonObject
            {
                ["generation"] = _generation,
                ["takes_files"] = takesFiles,
                ["most_upload_bytes"] = MostUploadBytes,
                ["first_source"] = Source == _first ? null : _first?.Name,
                ["feed"] = Source.Recording?.Describe() ?? Source.Live?.Describe(),
                ["laboratory"] = Source.Laboratory?.Describe(),
            };
        }
    }

    public void Dispose()
    {
        OpenTestScene();
        _first?.Dispose();
    }

    /// <summary>Pipes and devices have no length, and opening one to see would take its first bytes.</summary>
    private static bool IsPipe(string path) =>
        File.Exists(path) && new FileInfo(RealPath.Of(path)) is not { Exists: true, Length: > 0 };

    private void Show(Source source)
    {
        Source replaced;
        lock (_lock)
        {
            replaced = Source;
            Source = source;
            _generation++;
        }

        if (replaced != _first)
        {
            replaced.Dispose();
        }
    }
}
