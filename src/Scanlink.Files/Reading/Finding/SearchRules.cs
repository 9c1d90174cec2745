using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What one reading of a file may find, by its options. It also holds the work space that its searches share.</summary>
internal sealed class SearchRules
{
    private readonly Format? _suggested;
    private readonly LinkChoices _link;
    private readonly Wiring[] _chosenWirings;
    private WiringScreen[] _screens = [];

    public SearchRules(ReadOptions options)
    {
        Codec[] codecs = [.. Format.All.OfType<Codec>()];
        Named = options.Codec is { } name ? Format.Called(name) : null;
        if (Named is not Codec && Array.Find(codecs, codec => codec.ImpliedBy(options) == Evidence.Sure) is { } implied)
        {
            Named = implied;
        }

        _suggested = Array.Find(codecs, codec => codec.ImpliedBy(options) == Evidence.Likely);
        _link = options.Link;
        Threads = options.Threads;
        _chosenWirings = Wiring.Allowed(_link);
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

    /// <summary>Whether a search could find anything; if not, the named format is simply tried.</summary>
    public bool Searches => Named is not Codec { IsCarried: false };

    /// <summary>One for each thread.</summary>
    public WiringScreen[] Screens(int count)
    {
        if (_screens.Length < count)
        {
            _screens = [.. _screens, .. Enumerable.Range(0, count - _screens.Length).Select(_ => new WiringScreen())];
        }

        return _screens;
    }

    public bool Allows(Format format)
    {
        if (Named is not Codec named || format is Wrapper)
        {
            return true;
        }

        return format is Carrier ? named.IsCarried : format.GetType() == named.GetType() || format.Carries(named);
    }

    /// <summary>The wiring options speak of a codec's bits, and not of the carrier's around them.</summary>
    public bool Allows(Format format, Wiring wiring, bool isInverted) =>
        format is not Codec
        || (_chosenWirings.Contains(wiring) && (wiring.Polarity(_link) ?? isInverted) == isInverted);

    /// <summary>The levels before the first bit that a line code may have started from.</summary>
    public bool[] FirstLevels(Format format) =>
        format is Codec && _link.IsInverted is { } chosen ? [chosen] : [false, true];

    public Finding? BySignature(ReadOnlySpan<byte> head)
    {
        if (!IsLive && Named is null && Format.Plain.HasSignature(head))
        {
            return new Finding(Format.Plain);
        }

        Format? found = Format.BySignature(head);
        return found is not null && Allows(found) && (!IsLive || found.IsVideo) ? new Finding(found) : null;
    }

    /// <summary>What to try from the first byte when nothing shows, by the options or a file's ending.</summary>
    public Finding? Presumed(string ending)
    {
        Format? byEnding = Format.ByEnding(ending) is Codec { IsCarried: true } codec ? codec : null;
        if ((Named ?? _suggested ?? byEnding) is not { } format)
        {
            return null;
        }

        LinkForm form = format is Codec { Detectors.Count: > 0 } ? LinkSettings.Plainest(_link) : default;
        return new Finding(format) { Link = new LinkLock(form), Evidence = Evidence.None };
    }

    /// <summary>Of formats that share a search, the one that was named is read.</summary>
    public Format Variant(Format found) => Named?.GetType() == found.GetType() ? Named : found;
}
