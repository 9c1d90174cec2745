using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// What one reading of a file may find, by its options. It also holds the work space that its searches share.
/// </summary>
internal sealed class SearchRules
{
    private readonly Format? _suggested;
    private Wiring[] _chosenWirings;
    private bool _isUnpacked;
    private readonly List<WiringScreen> _screens = [];

    public SearchRules(ReadOptions options)
    {
        Codec[] codecs = [.. Format.All.OfType<Codec>()];
        Named = options.Codec is { } name ? Format.Called(name) : null;
        if (Named is not Codec && Array.Find(codecs, codec => codec.ImpliedBy(options) == Evidence.Sure) is { } implied)
        {
            Named = implied;
        }

        _suggested = Array.Find(codecs, codec => codec.ImpliedBy(options) == Evidence.Likely);
        Link = options.Link;
        Forms = FormSettings.Parse(options.Form);
        Pcm = options.For<PcmReadOptions>();
        Threads = options.Threads;
        _chosenWirings = Wiring.Allowed(Link);
        Codecs = Array.FindAll(codecs, Allows);
    }

    public Format? Named { get; }

    public IReadOnlyList<Codec> Codecs { get; }

    /// <summary>Whether the input is arriving over a link, so that it is looked at as it grows.</summary>
    public bool IsLive { get; init; }

    /// <summary>Made when the first search needs them, since a file with a signature needs none.</summary>
    public IReadOnlyList<(Format Format, Detector Detector)> Detectors =>
        field ??= [
            .. from format in Format.All
            where Allows(format)
            from detector in format.Detectors
            select (format, detector),
        ];

    public int Threads { get; }

    /// <summary>Is told what a search is trying.</summary>
    public JobProgress? Progress { get; set; }

    public LinkChoices Link { get; private set; }

    /// <summary>The forms that are stated and not yet undone; null if they are left to be found.</summary>
    public BitForm[]? Forms { get; private set; }

    public PcmReadOptions Pcm { get; private set; }

    /// <summary>The forms that have been undone.</summary>
    public int Depth { get; private set; }

    /// <summary>See <see cref="ForTrial"/>.</summary>
    public bool IsTrial { get; private set; }

    /// <summary>
    /// Whether the bits may yet be backwards. Inside a line code they are not, as that is tried backwards too.
    /// </summary>
    public bool MayBeReversed { get; private set; } = true;

    /// <summary>Whether one of those could only be tried, so that no more are.</summary>
    public bool IsInsideTrial { get; private set; }

    /// <summary>Whether a stream that shows without a form or frames may be taken.</summary>
    public bool TakesBare => Forms is not { Length: > 0 } && Pcm.Words is null;

    /// <summary>Whether a search could find anything; if not, the named format is simply tried.</summary>
    public bool Searches => Named is not Codec { IsCarried: false };

    /// <summary>One for each thread.</summary>
    public WiringScreen[] Workspaces(int count)
    {
        _screens.AddRange(Enumerable.Range(0, Math.Max(0, count - _screens.Count)).Select(_ => new WiringScreen()));
        return [.. _screens];
    }

    /// <summary>
    /// Those for what a form gives. The stated wiring was the file's, and the form has packed its bits anew.
    /// </summary>
    public SearchRules Inside(BitForm form)
    {
        _ = Detectors;
        var inside = (SearchRules)MemberwiseClone();
        inside.Link = default;
        inside.MayBeReversed &= form.IsBytes;
        inside._chosenWirings = Wiring.Allowed(default);
        inside._isUnpacked = _isUnpacked || form is not Reversal;
        inside.Depth = form is Reversal ? Depth : Depth + 1;
        inside.IsInsideTrial |= form is Reversal or ShortRandomizer;
        inside.Forms = form is MinorFrame || Depth == 3 ? [] : Forms?[1..];
        inside.Pcm = form is MinorFrame ? new PcmReadOptions { HasFrames = false } : Pcm;
        return inside;
    }

    /// <summary>The same for a quick look, which may waste little.</summary>
    public SearchRules ForTrial()
    {
        var trial = (SearchRules)MemberwiseClone();
        trial.IsTrial = true;
        return trial;
    }

    /// <summary>Parity and runs of light rows outlast a wrong shift register, and a wrong direction.</summary>
    public bool Trusts(Detector detector) =>
        !IsInsideTrial || detector.Rank > Rank.Unframed || Forms is not null || Named is not null;

    public bool Screens(Packing packing) => !_isUnpacked || packing == default;

    /// <summary>Whether a form may be in a packing.</summary>
    public bool Tries(Packing packing) => Screens(packing) && (Link.Packing ?? packing) == packing;

    public bool Allows(Format format)
    {
        if (Named is not Codec named || format is Wrapper)
        {
            return true;
        }

        return format.Carries(named) || (format is Carrier ? named.IsCarried : format.GetType() == named.GetType());
    }

    /// <summary>The wiring options speak of a codec's bits, and not of the carrier's around them.</summary>
    public bool Allows(Format format, Wiring wiring, bool isInverted) =>
        format is not Codec || (_chosenWirings.Contains(wiring) && (wiring.Polarity(Link) ?? isInverted) == isInverted);

    /// <summary>The levels before the first bit that a line code may have started from.</summary>
    public bool[] FirstLevels(Format format) =>
        format is Codec && Link.IsInverted is { } chosen ? [chosen] : [false, true];

    public Finding? BySignature(ReadOnlySpan<byte> head)
    {
        if (Depth == 0 && !IsInsideTrial && !IsLive && Named is null && Format.Plain.HasSignature(head))
        {
            return new Finding(Format.Plain);
        }

        Format? found = Format.BySignature(head);
        bool isSought = (Depth == 0 && !IsInsideTrial) || found is { Detectors.Count: > 0 };
        return found is not null && isSought && Allows(found) && (!IsLive || found.IsVideo) ? new Finding(found) : null;
    }

    /// <summary>What to try from the first byte when nothing shows, by the options or a file's ending.</summary>
    public Finding? Presumed(string ending)
    {
        Format? byEnding = Format.ByEnding(ending) is Codec { IsCarried: true } codec ? codec : null;
        if (!TakesBare || (Named ?? _suggested ?? byEnding) is not { } format)
        {
            return null;
        }

        LinkForm form = format is Codec { Detectors.Count: > 0 } ? LinkSettings.Plainest(Link) : default;
        return new Finding(format) { Link = new LinkLock(form), Evidence = Evidence.None };
    }

    /// <summary>Of formats that share a search, the one that was named is read.</summary>
    public Format Variant(Format found) => Named?.GetType() == found.GetType() ? Named : found;
}
