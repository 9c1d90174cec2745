using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// Feeds a scanner from a recording of unknown wiring. Whenever the scanner in use has been without lock for a while, one for
/// every other wiring races it, and the first to lock takes over.
/// </summary>
internal sealed class WiringFinder
{
    /// <summary>Races are judged at multiples of this many bytes, so that their result does not depend on how input is cut.</summary>
    private const int Block = 8192;

    /// <summary>How far back a race may start.</summary>
    private const int History = 8 * Block;

    private readonly HoraceDecoderOptions _options;
    private readonly Wiring[] _wirings;
    private readonly List<LineScanner> _rivals = [];
    private long _fed, _raced, _checked;
    private bool _isComplete, _isDrained;

    public WiringFinder(HoraceDecoderOptions options)
    {
        _options = options;
        _wirings = Wiring.Allowed(options.Link);
        Scanner = new LineScanner(_wirings[0], 0, options);
    }

    /// <summary>The recording, for the caller to add to.</summary>
    public ByteWindow Input { get; } = new();

    /// <summary>The scanner in use.</summary>
    public LineScanner Scanner { get; private set; }

    /// <summary>Whether every line has been read.</summary>
    public bool HasEnded { get; private set; }

    public void Complete() => _isComplete = true;

    /// <summary>Gives the scanner more once it has run dry; false if more input is needed, or there is no more.</summary>
    public bool Advance()
    {
        if (_fed % Block == 0 && _checked < _fed)
        {
            _checked = _fed;
            if (Race())
            {
                return true;
            }
        }

        if (_fed < Input.End)
        {
            int count = (int)Math.Min(Input.End - _fed, Block - (_fed % Block));
            Scanner.Write(Input.Span.Slice((int)(_fed - Input.Start), count));
            Input.DropBefore(_fed - (_fed % Block) - History);
            _fed += count;
            return true;
        }

        if (_isComplete && !_isDrained)
        {
            _isDrained = true;
            Scanner.Complete();
            return true;
        }

        bool overtaken = _isDrained && !HasEnded && (_raced < _fed || _rivals.Count > 0) && Race();
        HasEnded = _isDrained && !overtaken;
        return overtaken;
    }

    private bool Race()
    {
        const int ShortestLoss = 1024;
        if (Scanner.IsLocked || (_rivals.Count == 0 && _fed - Scanner.LastLineByte < ShortestLoss))
        {
            _rivals.Clear();
            return false;
        }

        if (_rivals.Count == 0)
        {
            _raced = Math.Max(Math.Max(Scanner.LastLineByte & ~7, Input.Start), _raced & ~7);
            _rivals.AddRange(_wirings.Where(wiring => wiring != Scanner.Wiring).Select(wiring => new LineScanner(wiring, _raced, _options)));
        }

        foreach (LineScanner rival in _rivals)
        {
            rival.Write(Input.Span[(int)(_raced - Input.Start)..(int)(_fed - Input.Start)]);
            if (_isDrained)
            {
                rival.Complete();
            }
        }

        _raced = _fed;
        if (_rivals.Find(rival => rival.TryLock()) is not { } winner)
        {
            return false;
        }

        // The rest race on until the winner has held its lock, and the loser starts afresh from here, so no byte is raced twice.
        _rivals.Remove(winner);
        _rivals.AddRange(_isDrained ? [] : [new LineScanner(Scanner.Wiring, _fed, _options)]);
        Scanner = winner;
        return true;
    }
}
