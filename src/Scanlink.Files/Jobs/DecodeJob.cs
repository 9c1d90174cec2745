using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>Decodes one track of a file.</summary>
/// <param name="job">Has the input and the settings.</param>
/// <param name="destination">Null to inspect it.</param>
internal sealed class DecodeJob(Job job, Destination? destination)
{
    /// <summary>Whether the other tracks are listed as well.</summary>
    public bool Surveys { get; init; }

    /// <summary>The tracks, as far as the reading came.</summary>
    public Track? Root { get; private set; }

    /// <summary>The id of the track that was chosen, if one was.</summary>
    public string? Chosen { get; private set; }

    private IReadOnlyList<Setting> Common => destination is null ? Job.InspectSettings : Job.DecodeSettings;

    private string Doing => destination is null ? "inspecting" : "decoding";

    /// <summary>Gives what <c>inspect</c> says.</summary>
    public JsonObject Run()
    {
        using OutputSet files = job.OpenOutputs();
        using Input input = job.OpenInput();
        ReadOptions options = ReadSettings.Parse(job.Settings, job.Threads);
        if (destination is not null)
        {
            job.KeepReplaced(files, OldFiles.MustBeKept);
        }

        Func<Input>? reopen = input.Path is null or "-"
            ? null
            : () => new Input(input.Path) { Stop = job.Stop, Meter = input.Meter };
        var reader = new TrackReader(options, job.Journal, reopen)
        {
            Surveys = Surveys,
            CopiesBits = destination is { IsEndingOpen: false } && destination.Takes(RawBits.Ending),
        };
        Root = reader.Root;
        JsonObject facts;
        using (
            var context = new FileDecoding(options, job.Journal, files, job.Settings)
            {
                Destination = destination,
                Pictures = job.Pictures,
                Viewer = job.Viewer,
                Stop = job.Stop,
                Chosen = source => Check(source, input, files),
            }
        )
        {
            context.Viewer += job.Progress is { } progress && IsReadWhole(input) ? PageCounter(progress) : null;
            using ExcerptDecoding? excerpt = ExcerptDecoding.Around(context, job.Settings);
            facts = reader.Read(input, excerpt ?? (DecodeContext)context);
        }

        input.Meter?.Complete();

        if (Chosen is null)
        {
            job.Settings.Allow([.. Common, .. Root.Format!.DecodeSettings], $"{Doing} {Root.Format.Name}");
        }

        files.Commit();
        facts["tracks"] = new JsonArray(Root.ToJson());
        return facts;
    }

    private static bool IsReadWhole(Input input) => Format.BySignature(input.Head) is PdfFormat;

    /// <summary>The bytes of a file that is read whole say nothing of how far the work has come.</summary>
    private static Action<FrameInfo> PageCounter(JobProgress progress)
    {
        long pages = 0;
        return _ =>
        {
            pages++;
            progress.Activity = $"{Words.Count(pages, "page")} read";
        };
    }

    /// <summary>In a folder of mixed files, each takes the settings that suit it.</summary>
    private void Check(TrackSource source, Input input, OutputSet files)
    {
        Chosen = source.Id;
        Format codec = source.Formats[^1];
        ScanlinkException.RequireSetting(
            codec != Format.Plain || destination is null,
            $"{input.Name} holds plain pictures, not a coded stream; use 'scanlink encode' to code it"
        );
        Setting[] known = [.. Common, .. ReadSettings.Of(source.Formats)];
        if (destination?.Stem is null)
        {
            job.Settings.Allow(known, $"{Doing} {(codec == Format.Plain ? "plain pictures" : codec.Name)}");
        }

        job.CheckSpared(files, input, known);
    }
}
