using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// Feeds a scanner from a recording of unknown wiring. Whenever the scanner in use has not held lock for a while, one
/// for every other wiring races it. A wrong wiring can lock for a few lines, so only one that holds its lock takes
/// over.
/// </summary>
internal sealed class WiringFinder
{
    /// <summary>
    /// Races are judged at multiples of this many bytes, so that their result does not depend on how input is cut.
    /// </summary>
    public const int Block = 8192;

    /// <summary>How far back a race may start, and how far back a winner may have found its first line.</summary>
    private const int History = 8 * Block,
        LongestTrial = 1024 * Block;

    private readonly HoraceDecoderOptions _options;
    private readonly Wiring[] _wirings;
    private readonly List<LineScanner> _rivals = [];
    private long _fed,
        _raceStart,
        _raced,
        _checked,
        _raceFloor,
        _keepFrom = long.MaxValue;
    private bool _isComplete,
        _isDrained;

    public WiringFinder(HoraceDecoderOptions options)
    {
        _options = options;
        _wirings = Wiring.Allowed(options.Link);
        KeepFrom = options.Origin;
        _raceFloor = options.Origin;
        _checked = options.Origin;
        _raced = options.Origin;
        _fed = options.Origin;
        Input = new ByteWindow(options.Origin);
        Scanner = new LineScanner(_wirings[0], options.Origin, options);
    }

    /// <summary>Is told the bit from which on the lines given so far came from a wrong wiring.</summary>
    public required Action<long> Retract { get; init; }

    /// <summary>The recording, for the caller to add to.</summary>
    public ByteWindow Input { get; }

    /// <summary>The scanner in use.</summary>
    public LineScanner Scanner { get; private set; }

    /// <summary>Those that the user allows, the plainest first.</summary>
    public ReadOnlySpan<Wiring> Wirings => _wirings;

    /// <summary>The first byte that the tracker may want to read again.</summary>
    public long KeepFrom { get; set; }

    /// <summary>Whether all of the recording is in <see cref="Input"/>.</summary>
    public bool IsComplete => _isComplete;

    /// <summary>The bytes given to the scanner, if they are whole blocks or all that there are.</summary>
    public long? BlockEnd => _fed % Block == 0 || _isDrained ? _fed : null;

    /// <summary>Whether every line has been read.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Whether lock is held anywhere in bytes of the plainest wiring.</summary>
    public static bool Locks(ReadOnlySpan<byte> bytes, LineCounter? counter = null)
    {
        var scanner = new LineScanner(
            default,
            0,
            new HoraceDecoderOptions
            {
                Link = new() { IsInverted = false },
                Dialect = new() { Counter = counter ?? LineCounter.Standard },
            }
        );
        scanner.Write(bytes);
        while (!scanner.Quality.IsHolding && scanner.TryRead(out _)) { }

        return scanner.Quality.IsHolding;
    }

    public void Complete() => _isComplete = true;

    /// <summary>Lets go of the bytes that the tracker has done with.</summary>
    public void Release(long place) => Input.DropBefore(place);

    /// <summary>Goes on with a fresh scanner from where the tracker stopped.</summary>
    public void Restart(Wiring wiring, Resumption place)
    {
        const int HeaderBytes = 8;
        long start = UnwiredBits.ByteBefore(place.Bit, wiring, _options);
        _raced = _raceFloor = start;
        _fed = Math.Min(Input.End, ((place.Bit >> 3) + HeaderBytes) * wiring.Spread);
        _checked = _fed;
        _isDrained = false;
        _keepFrom = long.MaxValue;
        _rivals.Clear();
        Scanner = new LineScanner(wiring, start, _options, place.Traits);
        Feed(Scanner, start);
        Scanner.Resume(place);
    }

    /// <summary>
    /// Gives the scanner more once it has run dry; false if more input is needed, or there is no more.
    /// </summary>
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
            long block = _fed - (_fed % Block);
            Scanner.Write(Input.Span.Slice((int)(_fed - Input.Start), count));
            _raceFloor = Math.Max(_raceFloor, Math.Clamp(_keepFrom, block - LongestTrial, block - History) & ~7);
            Input.DropBefore(Math.Min(_raceFloor, KeepFrom & ~7));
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
        _keepFrom = long.MaxValue;
        if (
            (Scanner.IsLocked && Scanner.Quality.IsHolding)
            || _fed - Scanner.Quality.HeldUntil < Math.Min(ShortestLoss, _fed)
        )
        {
            _rivals.Clear();
            return false;
        }

        if (_rivals.Count == 0)
        {
            _raceStart = _raced = Math.Max(Math.Max(Scanner.Quality.HeldUntil & ~7, _raceFloor), _raced & ~7);
            _rivals.AddRange(
                _wirings
                    .Where(wiring => wiring != Scanner.Wiring)
                    .Select(wiring => new LineScanner(wiring, _raced, _options))
            );
        }

        foreach (LineScanner rival in _rivals)
        {
            Feed(rival, _raced);
            while (rival.TryRead(out _)) { }

            _keepFrom = Math.Min(_keepFrom, rival.Quality.FirstLine - History ?? long.MaxValue);
        }

        _raced = _fed;
        if (
            _rivals.Where(rival => rival.Quality.HeldUntil > 0).MaxBy(rival => rival.Quality.CleanHeaders)
            is not { } winner
        )
        {
            return false;
        }

        // A rival's lines were only counted, so a fresh scanner reads them again. No byte is raced twice.
        long start = Math.Max(_raceStart, _raceFloor);
        Retract(8 * winner.Quality.FirstLine.GetValueOrDefault() / Scanner.Wiring.Spread);
        Scanner = new LineScanner(winner.Wiring, start, _options);
        Feed(Scanner, start);
        _rivals.Clear();
        return true;
    }

    private void Feed(LineScanner scanner, long from)
    {
        scanner.Write(Input.Span[(int)(from - Input.Start)..(int)(_fed - Input.Start)]);
        if (_isDrained)
        {
            scanner.Complete();
        }
    }
}
