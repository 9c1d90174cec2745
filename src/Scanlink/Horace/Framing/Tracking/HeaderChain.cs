namespace Scanlink.Horace;

/// <summary>
/// Gathers the evidence for a stream from those start-of-line codes that are undamaged, though the ones between may be
/// lost: most are of ordinary lines, and their counters go up by one or two.
/// </summary>
internal struct HeaderChain
{
    /// <summary>Scores are in half nats.</summary>
    private const int Enough = 48;

    /// <summary>
    /// Upside down, the end of fill looks like an ordinary line's header, so the counter has a score of its own.
    /// </summary>
    private const int EnoughCounted = 12;

    /// <summary>A chain starts afresh after so many lines, so that its losses are recent ones.</summary>
    private const int MostLinks = 64;

    private int _score;
    private int _counted;
    private int _losses;
    private int _lastCounter;
    private FormatCode _lastOrdinary;

    /// <summary>The place in the stream of its first header.</summary>
    public long First { get; private set; }

    public long Last { get; private set; }

    /// <summary>The headers that came straight after another.</summary>
    public int Links { get; private set; }

    public readonly bool Holds => _score >= Enough && _counted >= EnoughCounted;

    /// <summary>Whether it holds, and has lost too many headers for the scanner.</summary>
    public readonly bool HoldsWithLosses => Holds && _losses >= 3 && 16 * _losses >= Links;

    /// <summary>
    /// Whether counters follow each other anywhere from a place on, for longer than they would by chance.
    /// </summary>
    public static bool IsAnywhere(BitView view, int from)
    {
        HeaderChain chain = default;
        for (int at = view.NextStart(from, view.End); at >= 0; at = view.NextStart(at + 1, view.End))
        {
            chain.Add(view.FormatAt(at), at);
            if (chain._score > 0 && chain._counted >= 4 * EnoughCounted)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes in the start-of-line codes from a place on; it stops early once it holds with losses.</summary>
    /// <param name="view">The bits.</param>
    /// <param name="from">The first place.</param>
    /// <param name="origin">The place in the stream of the view's first bit.</param>
    public void Scan(BitView view, int from, long origin)
    {
        for (
            int at = view.NextStart(from, view.End);
            at >= 0 && !HoldsWithLosses;
            at = view.NextStart(at + 1, view.End)
        )
        {
            Add(view.FormatAt(at), origin + at);
        }
    }

    private void Add(FormatCode format, long place)
    {
        if (format == FormatCode.DataLine)
        {
            return;
        }

        int step = (format.Counter - _lastOrdinary.Counter) & 3;
        bool follows = step == 1 || format.Counter == ((_lastCounter + 1) & 3);
        bool isOrdinary = format.Type == LineType.Ordinary;
        ReadOnlySpan<int> scoreOfStep = [-2, 5, 2, 0];
        _score += isOrdinary && format.SpareBit == _lastOrdinary.SpareBit ? scoreOfStep[step] : -2;
        _lastCounter = format.Counter;
        ReadOnlySpan<int> countOfStep = [-3, 2, 0, -2];
        _counted = isOrdinary ? Math.Max(0, _counted + countOfStep[step]) : _counted;
        if (isOrdinary)
        {
            _lastOrdinary = format;
            Last = place;
            Links += follows ? 1 : 0;
            _losses += follows ? 0 : 1;
        }

        _counted = _score > 0 ? _counted : 0;
        if (_score <= 0 || Links > MostLinks)
        {
            _score = 0;
            _losses = 0;
            Links = 0;
            First = place;
        }
    }
}
