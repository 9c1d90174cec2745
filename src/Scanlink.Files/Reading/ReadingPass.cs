using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Reads a file once, from the outside in: through its wrappers and carriers to one codec.</summary>
/// <param name="options">How to read.</param>
/// <param name="log">Takes the carriers' messages.</param>
/// <param name="rules">What may be found.</param>
/// <param name="context">Takes the codec's results; null if only the tracks are to be listed.</param>
internal sealed class ReadingPass(ReadOptions options, Journal log, SearchRules rules, DecodeContext? context)
{
    private const int DeepestNesting = 8;
    private const int MostOthersTold = 8;

    private readonly List<Format> _formats = [];

    public SearchRules Rules => rules;

    /// <summary>The id of the track to read, or to read something in.</summary>
    public string? Wanted { get; init; }

    /// <summary>Whether every track is searched to the end.</summary>
    public bool Surveys { get; init; }

    /// <summary>Whether a track's bits are wanted, whatever they hold.</summary>
    public bool CopiesBits { get; init; }

    /// <summary>The track that was decoded, if one was.</summary>
    public Track? Decoded { get; private set; }

    /// <summary>Otherwise why not, as a sentence.</summary>
    public string? Refusal { get; private set; }

    /// <summary>Whether sound is wanted, and no picture.</summary>
    public bool CopiesSound => context is { TakesSoundAlone: true } or { TakesSound: true, Writes: false };

    public bool LeadsTo(Track track) => LeadsTo(track.Id);

    public bool Enters(Track track, Format format) =>
        LeadsTo(track) && (format is Codec ? context is not null : Wanted is not null || !track.IsEntered);

    /// <summary>Gives what <c>inspect</c> says; null if the input is nothing known.</summary>
    public JsonObject? Read(Input input, Track track, Func<Input>? reopen) =>
        Read(input, track, reopen, rules, new TrackSource(track.Id) { Choices = options.Link });

    private bool LeadsTo(string id) =>
        Wanted is null || Track.Lies(Wanted, within: id) || Track.Lies(id, within: Wanted);

    private JsonObject? Read(Input input, Track track, Func<Input>? reopen, SearchRules inside, TrackSource source)
    {
        // The head is gone by the time that the search has failed.
        byte[] head = rules.IsLive ? [] : input.Head[..Math.Min(input.Head.Length, 1 << 15)].ToArray();
        if (head.Length == 0 && !rules.IsLive)
        {
            Refusal = $"{input.Name} is empty";
            return null;
        }

        if (FileSearch.Locate(input, inside, reopen) is not var (finding, stream))
        {
            Refusal = $"{input.Name} {FileGuess.Refusal(head)}";
            return null;
        }

        using Input? opened = stream == input ? null : stream;
        track.Note(finding, _formats.AsEnumerable().Reverse().TakeWhile(format => format is Wrapper).Count());
        return Follow(finding, stream, track, source with { Soft = input.Soft });
    }

    private JsonObject? Follow(Finding finding, Input input, Track track, TrackSource source)
    {
        _formats.Add(finding.Format);
        if (_formats.Count > DeepestNesting)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"{input.Name} has carriers more than {DeepestNesting} deep inside each other"
            );
        }

        if (finding.Format is Codec codec)
        {
            return Decode(codec, finding, input, track, source);
        }

        track.IsEntered = finding.Format is not FormWrapper;
        if (finding.Format is FormWrapper && context is { Writes: true })
        {
            log.Note($"the bits are read as {Track.Describe(finding)}");
        }

        TellOfLead(finding, track);
        if (finding.Format is Carrier carrier)
        {
            return ReadCarrier(carrier, finding, input, track);
        }

        using Input inner = ((Wrapper)finding.Format).Unwrap(input, log);
        if (finding.Format is not FormWrapper { Form: var form })
        {
            return Read(inner, track, reopen: null);
        }

        // A recorder's clock says nothing of a tape that is played backwards.
        source.Channel?.Clock?.Enter(
            finding.FirstBit * (finding.Link.Form.Packing == Packing.BitPerByte ? 8 : 1),
            form is Reversal ? 0 : form.Expansion
        );
        double expansion = form is MinorFrame ? form.Expansion : source.FrameExpansion;
        return Read(
            inner,
            track,
            reopen: null,
            finding.Inside!,
            source with
            {
                Choices = default,
                FrameExpansion = expansion,
            }
        );
    }

    private JsonObject? Decode(Codec codec, Finding finding, Input input, Track track, TrackSource source)
    {
        if (context is null)
        {
            return [];
        }

        if (track.Parent is null && Wanted is not null)
        {
            Refusal = $"{input.Name} has no track {Wanted}; it is one stream, so leave --track out";
            return null;
        }

        Decoded = track;
        context.Begin(
            source with
            {
                Formats = [.. _formats],
                FirstBit = finding.FirstBit,
                Unwired = finding.Undone.Form,
                Wiring = finding.Link with { LeadBytes = 0 },
                Hit = (int)Math.Clamp(finding.Hit - finding.Start, 0, 1 << 23),
                IsPresumed = finding.Evidence != Evidence.Sure,
            }
        );
        if (
            context.Writes
            && source.Channel is { } channel
            && _formats.Exists(format => format is Carrier { OffersRawBits: true })
        )
        {
            log.Note(Naming(codec, track, channel));
        }

        TellOfLead(finding, track);
        return codec.Decode(input, context);
    }

    private JsonObject ReadCarrier(Carrier carrier, Finding finding, Input input, Track track)
    {
        var carrierContext = new CarrierContext(options, log)
        {
            Track = track.Id,
            Origin = finding.FirstBit / 8,
            IsLive = rules.IsLive,
            CopiesBits = CopiesBits,
            NamedCodec = rules.Named as Codec,
            Wants = id => Surveys || LeadsTo(track.IdOfChild(id)),
        };
        using Demultiplexer demultiplexer = carrier.Open(input, carrierContext);
        var selector = new ChannelSelector(carrier, demultiplexer, track, this);
        rules.Progress?.Activity = "searching the tracks for a stream";
        ChannelProbe? probe = selector.Choose();
        rules.Progress?.Activity = null;
        JsonObject? inner = null;
        if (probe?.Finding is { } found)
        {
            using Input bytes = probe.Open(selector.Pump, $"track {probe.Track.Id} of {input.Name}");
            var source = new TrackSource(probe.Track.Id)
            {
                Choices = options.Link,
                Channel = probe.Channel,
                Packets = found.IsInPackets ? probe.Packets(selector.Pump) : null,
            };
            inner = Follow(found, bytes, probe.Track, source);
        }

        if (Surveys || Decoded is null)
        {
            selector.Drain();
        }

        if (selector.Abandoned > 0 && probe?.Channel.Kind != TrackKind.Signals)
        {
            log.Warn(
                $"there are so many tracks at once that only the start of {selector.Abandoned} was searched; "
                    + "--track searches all of one"
            );
        }

        if (Decoded is null)
        {
            Refusal = $"{input.Name} {WhyNothing(demultiplexer, track)}";
        }
        else if (selector.RawChannels.Count > 1)
        {
            string channels = string.Join(", ", selector.RawChannels.Select(each => each.Id));
            throw Settings.Wrong($"{input.Name} has the channels {channels}; pick one with --channel");
        }
        else if (!Surveys)
        {
            TellOfOthers([.. selector.Others]);
        }

        return demultiplexer.Conclude(probe?.Channel, inner);
    }

    private string WhyNothing(Demultiplexer demultiplexer, Track track)
    {
        if (Wanted is null || track.Descendants.Any(each => each.Id == Wanted))
        {
            return Wanted is null
                ? demultiplexer.NothingFound()
                : $"has no stream that Scanlink recognises in track {Wanted}; "
                    + "an output ending in .bin takes its raw bits";
        }

        return $"has no track {Wanted}; 'scanlink inspect' lists those that it has";
    }

    /// <summary>On a link it is usual to start listening before the sender starts.</summary>
    private void TellOfLead(Finding finding, Track track)
    {
        if (finding.FirstBit < 64 || rules.IsLive)
        {
            return;
        }

        string place = track.Parent is null ? "" : $" in track {track.Id}";
        string text = $"{Words.Count(finding.FirstBit, "bit")} before the stream{place} are passed over";
        if (options.Strict)
        {
            log.Damage(new Damage(DamageKind.LostLock, Remedy.LeftOut, text) { Track = track.Id, BitOffset = 0 });
        }
        else
        {
            log.Note(text);
        }
    }

    private void TellOfOthers(ChannelProbe[] others)
    {
        if (others.Length == 0)
        {
            return;
        }

        IEnumerable<string> told = others
            .Take(MostOthersTold)
            .Select(probe => Naming(probe.Track.Format!, probe.Track, probe.Channel));
        string rest = others.Length > MostOthersTold ? " and others" : "";
        log.Warn(
            $"there is more: {string.Join(", ", told)}{rest}; --track picks one, and a folder as the output takes all"
        );
    }

    private static string Naming(Format format, Track track, Channel channel) =>
        $"{format.Name} in track {track.Id}{(channel.Selector is { } option ? $" ({option})" : "")}";
}
