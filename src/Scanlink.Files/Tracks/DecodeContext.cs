using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What a codec's pictures are, which decides the usual file for them.</summary>
internal enum PictureKind
{
    Video,

    /// <summary>Video that may turn out to have sound.</summary>
    VideoWithSound,
    Stills,

    /// <summary>The pages of a call, which stay fax-coded where the file allows.</summary>
    FaxPages,
}

/// <summary>What is known of the track that a codec is reading, besides its bytes.</summary>
/// <param name="Id">What <c>--track</c> calls it.</param>
internal sealed record TrackSource(string Id)
{
    /// <summary>The carriers around it from the outside in, and last its codec.</summary>
    public IReadOnlyList<Format> Formats { get; init; } = [];

    /// <summary>The place in the track of the first bit that the codec is given.</summary>
    public long FirstBit { get; init; }

    /// <summary>The wiring that has been undone.</summary>
    public LinkForm Unwired { get; init; }

    /// <summary>The wiring that it was found in.</summary>
    public LinkLock Wiring { get; init; }

    /// <summary>The byte of the codec's input at which it showed.</summary>
    public int Hit { get; init; }

    /// <summary>What the user states of the wiring, unless that was a form's around it.</summary>
    public LinkChoices Choices { get; init; }

    /// <summary>How sure each bit is, if that is known.</summary>
    public SoftBits? Soft { get; init; }

    /// <summary>The link's bits for each of the stream's, where it shares PCM frames.</summary>
    public double FrameExpansion { get; init; } = 1;

    /// <summary>Whether the codec is only being tried because of a name or an ending.</summary>
    public bool IsPresumed { get; init; }

    /// <summary>Null for a file.</summary>
    public Channel? Channel { get; init; }

    /// <summary>Null unless it is the packets that were recognised, and not their bytes.</summary>
    public IEnumerable<(RtpPacket Packet, bool IsAfterLoss)>? Packets { get; init; }
}

/// <summary>
/// All that a codec sees of whoever is reading: the options, and where its results go. This one keeps nothing, as
/// <c>inspect</c> wants.
/// </summary>
internal class DecodeContext(ReadOptions options, Journal log) : IDisposable
{
    private Report? _report;
    private bool _hasReport;

    public ReadOptions Options => options;

    public Journal Log => log;

    public CancellationToken Stop { get; init; }

    /// <summary>Whether the input is a link that runs on, so that each result is due at once.</summary>
    public bool IsLive { get; init; }

    /// <summary>Is shown each coded picture, with what is known about it.</summary>
    public Action<FrameInfo>? Viewer { get; set; }

    /// <summary>Is shown the fax calls of a track, before their pages.</summary>
    public Action<IReadOnlyList<Fax.RecordedCall>>? CallViewer { get; init; }

    /// <summary>Is told which track has been chosen, before any of it is decoded.</summary>
    public Action<TrackSource>? Chosen { get; init; }

    public TrackSource Source { get; private set; } = new("");

    /// <summary>Whether pictures or sound are wanted, so that it is a failure if there are none.</summary>
    public virtual bool Writes => false;

    public virtual bool TakesSound => false;

    /// <summary>Whether sound without pictures is a result.</summary>
    public virtual bool TakesSoundAlone => false;

    /// <summary>Takes a row for each picture; null if none is asked for.</summary>
    public Report? Report
    {
        get
        {
            _report = _hasReport ? _report : OpenReport();
            _hasReport = true;
            return _report;
        }
    }

    public void Begin(TrackSource source)
    {
        Source = source;
        log.Track = source.Id;
        Chosen?.Invoke(source);
    }

    /// <summary>Null if they are not wanted. The codec completes it, and the context closes it.</summary>
    public virtual PictureOutput? OpenPictures(PictureKind kind) => null;

    /// <summary>Whether parts of a track, such as its calls, may each have a file of their own.</summary>
    public virtual bool TakesParts => false;

    /// <summary>Closes the last part's output, and opens the next.</summary>
    /// <param name="name">Goes into the file's name as it is.</param>
    /// <param name="kind">What its pictures are.</param>
    public virtual PictureOutput OpenPart(string name, PictureKind kind) => throw new NotSupportedException();

    /// <summary>Null if it is not wanted. Later calls give the same output.</summary>
    public virtual SoundOutput? OpenSound(int rate, int channels) => null;

    /// <summary>To come before the pictures are completed.</summary>
    /// <param name="hasSound">False for mere silence.</param>
    public virtual void EndSound(bool hasSound) { }

    /// <summary>Where the side data goes that a setting names; null if it is not wanted.</summary>
    public virtual Stream? OpenSideData(Setting setting) => null;

    /// <summary>Where a track's own bytes go in place of its pictures, if a file with this ending is wanted.</summary>
    public virtual Stream? OpenCopy(string ending) => null;

    /// <summary>Adds what is known of the track to a codec's summary, and ends the report with that.</summary>
    public JsonObject Conclude(JsonObject facts)
    {
        if (Source.Unwired != default)
        {
            facts["link"] = Source.Unwired.ToString();
        }

        Source.Channel?.Label?.Invoke(facts);
        Report?.Summarise(facts);
        return facts;
    }

    /// <summary>To come last, when the carriers have reported their damage too.</summary>
    public void Complete() => _report?.Complete(log.Records);

    public virtual void Dispose() => _report?.Dispose();

    protected virtual Report? OpenReport() => null;
}
