namespace Scanlink.Files;

/// <summary>
/// Decodes every track of one file of a batch. The first has the file's name, and the others their ids after it.
/// </summary>
/// <param name="file">The input.</param>
/// <param name="batch">Has the options.</param>
/// <param name="names">Gives the outputs' names.</param>
/// <param name="ending">That of the outputs; null to suit what each track holds.</param>
internal sealed class BatchFile(string file, Job batch, BatchNames names, string? ending)
{
    public int Threads { get; init; } = 1;

    public InputMeter? Meter { get; init; }

    public List<(MessageKind Kind, string Text)> Messages { get; } = [];

    public List<Exception> Failures { get; } = [];

    public bool MetDamage { get; private set; }

    public void Run(string stem)
    {
        bool takesAll = file != "-" && !Devices.MayBe(file) && !batch.Settings.Has(Setting.Track);
        DecodeJob first = Decode(stem, track: null, surveys: takesAll);
        if (!takesAll || first.Chosen is null || first.Root!.Children.Count == 0)
        {
            return;
        }

        Track root = Failures.Count == 0 ? first.Root : Survey() ?? first.Root;
        foreach (Track track in root.Descendants.Where(track => track.CanBeDecoded && track.Id != first.Chosen))
        {
            Decode(names.Claim($"{stem}-{track.Id.Replace('/', '-')}"), track.Id, surveys: false);
        }
    }

    private DecodeJob Decode(string stem, string? track, bool surveys)
    {
        batch.Stop.ThrowIfCancellationRequested();
        string path = stem + (PictureTarget.HoldsOne(ending) ? "-%04d" : "") + (ending ?? ".tif");
        var one = new Job(file, path)
        {
            Threads = Threads,
            Meter = Meter,
            Stop = batch.Stop,
            Log = (kind, text) => Say(track, kind, text),
        };
        var decode = new DecodeJob(one, new Destination(path) { Stem = stem, IsEndingOpen = ending is null })
        {
            Surveys = surveys,
        };
        try
        {
            CopyOptions(one, stem, track);
            one.Run(decode.Run);
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            Failures.Add(exception);
        }

        MetDamage |= one.MetDamage;
        return decode;
    }

    private void CopyOptions(Job one, string stem, string? track)
    {
        Setting[] known = [.. Job.DecodeSettings, .. ReadSettings.OfFormats];
        IEnumerable<Setting> ofCarriers = Format
            .All.OfType<Carrier>()
            .SelectMany(carrier => carrier.OwnSettings)
            .Except([T38Format.Call]);
        foreach (
            Setting setting in known
                .Except(IsOneStream() ? [Setting.Track, .. ofCarriers] : [])
                .Where(batch.Settings.Has)
        )
        {
            string value = batch.Settings.Text(setting) ?? "";
            one.Options[setting.Name] = setting.IsOutput ? $"{stem}-{Path.GetFileName(value)}" : value;
        }

        if (track is not null)
        {
            one.Options[Setting.Track.Name] = track;
        }
    }

    /// <summary>Whether what picks among tracks would only make it fail.</summary>
    private bool IsOneStream()
    {
        if (!batch.Settings.Has(Setting.Track) || file == "-" || Devices.MayBe(file))
        {
            return false;
        }

        using var input = new Input(file);
        return Search.Identify(input.Head)?.Format is Codec;
    }

    /// <summary>A track that failed has left the list unfinished.</summary>
    private Track? Survey()
    {
        var reader = new TrackReader(ReadSettings.Parse(batch.Settings, Threads), new Journal(null), Open)
        {
            Surveys = true,
        };
        try
        {
            using Input input = Open();
            reader.Read(input, context: null);
            return reader.Root;
        }
        catch (Exception exception) when (exception is ScanlinkException or IOException)
        {
            return null;
        }

        Input Open() => new(file) { Stop = batch.Stop };
    }

    /// <summary>Each reading meets the carrier's damage again.</summary>
    private void Say(string? track, MessageKind kind, string text)
    {
        if (track is null)
        {
            Messages.Add((kind, text));
        }
        else if (kind == MessageKind.Note || !Messages.Contains((kind, text)))
        {
            Messages.Add((kind, $"track {track}: {text}"));
        }
    }
}
