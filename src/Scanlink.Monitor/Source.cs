using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>What the page can show: a recording, a live link or a laboratory. At most one is set.</summary>
/// <param name="name">What the page calls it.</param>
internal sealed class Source(string name) : IDisposable
{
    public string Name => name;

    public Recording? Recording { get; private init; }

    public LiveFeed? Live { get; private init; }

    public Laboratory? Laboratory { get; private init; }

    public Feed? Feed => Live ?? (Feed?)Recording?.Feed;

    /// <summary>A dropped file, which is removed with it.</summary>
    public IDisposable? Upload { get; set; }

    public static Source TestScene() => InLaboratory("test scene", Sample.TestScene);

    public static async Task<Source> OpenLiveAsync(
        string address,
        IReadOnlyDictionary<string, string> options,
        CancellationToken cancel
    )
    {
        var source = new Source(address) { Live = new LiveFeed(address, options) };
        return await source.OnceStarted(source.Live.StartAsync(cancel));
    }

    /// <summary>A plain picture or clip goes into the laboratory, and anything else is decoded.</summary>
    public static async Task<Source> OpenFileAsync(
        string path,
        string name,
        IReadOnlyDictionary<string, string> options,
        CancellationToken cancel
    )
    {
        using var input = new Input(path) { Name = $"'{name}'", Stop = cancel };
        if (!options.ContainsKey(Setting.Codec.Name) && IsPlain(path, input, cancel))
        {
            using Footage footage = PictureFiles.Open(input, isColour: true);
            Sample sample = Sample.Load(footage, input, Laboratory.MostSeconds);
            return InLaboratory(name, () => sample);
        }

        var source = new Source(name) { Recording = new Recording(path, name, options) };
        return await source.OnceStarted(source.Recording.StartAsync(cancel));
    }

    public void Dispose()
    {
        Live?.Dispose();
        Recording?.Dispose();
        Upload?.Dispose();
    }

    private static Source InLaboratory(string name, Func<Sample> load) =>
        new(name) { Laboratory = new Laboratory(name, load) };

    /// <summary>Whether it is an ordinary picture or clip. A video file may hold H.261, which is decoded.</summary>
    private static bool IsPlain(string path, Input input, CancellationToken cancel)
    {
        if (PictureFiles.Recognises(input.Head) || HeifFile.IsStill(input.Head))
        {
            return true;
        }

        if (!VideoContainers.Recognises(input.Head))
        {
            return false;
        }

        return Format.BySignature(input.Head) switch
        {
            MovieFormat => !HasCodedTrack(path, cancel),
            TelephoneFormat => false,
            _ => true,
        };
    }

    private static bool HasCodedTrack(string path, CancellationToken cancel)
    {
        try
        {
            using var movie = MediaFile.Open(path, cancellation: cancel);
            return movie.ListTracks(cancel).Any(track => track.CanBeDecoded);
        }
        catch (ScanlinkException)
        {
            // The laboratory's own reading says what is wrong, under the file's own name.
            return false;
        }
    }

    private async Task<Source> OnceStarted(Task starting)
    {
        try
        {
            await starting;
            return this;
        }
        catch
        {
            Dispose();
            throw;
        }
    }
}
