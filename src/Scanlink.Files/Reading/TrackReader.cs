using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>
/// Reads one file as often as it takes to reach a track or to list them all, and keeps the tree of what it met.
/// </summary>
/// <param name="options">How to read.</param>
/// <param name="log">Takes messages and damage.</param>
/// <param name="reopen">Gives the file afresh; null for a pipe, which is read once.</param>
internal sealed class TrackReader(ReadOptions options, Journal log, Func<Input>? reopen)
{
    public Track Root { get; } = new(null, Track.FileId, TrackKind.Bits, "the file");

    /// <summary>Whether the input is arriving over a link.</summary>
    public bool IsLive { get; init; }

    /// <summary>Whether all tracks are searched to the end, so that <see cref="Root"/> lists them.</summary>
    public bool Surveys { get; init; }

    /// <summary>Whether a carrier's track is to be copied, whatever it holds.</summary>
    public bool CopiesBits { get; init; }

    /// <summary>The track that was decoded, if one was.</summary>
    public Track? Decoded { get; private set; }

    private SearchRules Rules => field ??= new SearchRules(options) { IsLive = IsLive };

    private string? Wanted => options.Track is null or Track.FileId ? null : options.Track;

    /// <summary>
    /// Decodes the chosen track, or the first that holds a known stream, and gives what <c>inspect</c> says.
    /// </summary>
    /// <param name="input">The file.</param>
    /// <param name="context">Takes the results; null to list the tracks and decode none.</param>
    /// <exception cref="ScanlinkException">There is no such track, or for a listing, no known format.</exception>
    public JsonObject Read(Input input, DecodeContext? context)
    {
        Rules.Progress = input.Meter?.Progress;
        ReadingPass first = NewPass(log, context, Wanted);
        JsonObject? facts = first.Read(input, Root, reopen);
        Decoded = first.Decoded;

        // A carrier inside another may turn out to be empty, when what came after it has gone by.
        while (
            context is not null
            && Decoded is null
            && reopen is not null
            && Unread().FirstOrDefault(first.LeadsTo) is { } next
        )
        {
            ReadingPass again = NewPass(next.Format is Codec ? log : new Journal(null), context, next.Id);
            facts = Reread(again, next) ?? facts;
            Decoded = again.Decoded;
        }

        while (
            Surveys && reopen is not null && Unread().FirstOrDefault(track => track.Format is not Codec) is { } nested
        )
        {
            Reread(NewPass(new Journal(null), null, nested.Id), nested);
        }

        bool isListing =
            context is null
            || (Surveys && !context.Writes && Wanted is null && Root.Format is Carrier { IsOrdinary: false });
        if (facts is null || (Decoded is null && (!isListing || (Root.Format is Carrier && Root.Children.Count == 0))))
        {
            throw new ScanlinkException(ErrorKind.Malformed, first.Refusal ?? $"{input.Name} holds nothing");
        }

        context?.Complete();
        return facts;
    }

    private IEnumerable<Track> Unread() =>
        Root.Descendants.Where(track => track is { Format: not null, IsEntered: false });

    private ReadingPass NewPass(Journal journal, DecodeContext? context, string? wanted) =>
        new(options, journal, Rules, context)
        {
            Wanted = wanted,
            Surveys = Surveys,
            CopiesBits = CopiesBits,
        };

    private JsonObject? Reread(ReadingPass pass, Track track)
    {
        using Input input = reopen!();
        JsonObject? facts = pass.Read(input, Root, reopen);
        track.IsEntered = true;
        return facts;
    }
}
