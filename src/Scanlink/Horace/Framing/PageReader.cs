using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// The serial half of decoding, from bytes to pages of lines: find the wiring, scan, cut, place, vote.
/// </summary>
internal sealed class PageReader
{
    private readonly Stack<LineStore> _spareStores = new();
    private readonly WiringFinder _finder;
    private readonly PageCutter _cutter;
    private readonly PagePlacer _placer;
    private readonly PageVoter _voter;
    private readonly TrackingTrigger _trigger;
    private readonly bool _isLive;
    private readonly HoraceDialect _dialect;
    private bool _hasNewPage;

    public PageReader(HoraceDecoderOptions options)
    {
        _isLive = options.IsLive;
        _dialect = options.Dialect;
        _voter = new PageVoter(options);
        _placer = new PagePlacer(NewStore, page =>
        {
            _voter.Add(page);
            _hasNewPage = true;
        });
        _cutter = new PageCutter(NewStore, Place);
        _finder = new WiringFinder(options) { Retract = _cutter.Retract };
        _trigger = new TrackingTrigger(options, _finder, _cutter, () =>
            new PageTracker(options, _finder, _cutter, _placer, NewStore)
        );
    }

    public ByteWindow Input => _finder.Input;

    public bool HasEnded { get; private set; }

    /// <summary>Whether the recording ends in bits that are neither line nor fill.</summary>
    public bool EndsInStrayBits => HasEnded && _finder.Scanner.HasStrayBits;

    /// <summary>
    /// Whether bytes of the plainest wiring hold a page, where errors are too many for lock to be held.
    /// </summary>
    public static bool FindsNoisyPage(ReadOnlySpan<byte> bytes)
    {
        byte[] padded = [.. bytes, .. new byte[BitSpan.Padding]];
        HeaderChain chain = default;
        chain.Scan(new BitView(new BitSpan(padded), 8 * bytes.Length, isFinal: true, LineCounter.Standard), 0, 0);
        if (!chain.HoldsWithLosses)
        {
            return false;
        }

        var plain = new LinkChoices
        {
            Packing = Packing.MsbFirst,
            Code = LineCode.NrzL,
            IsRandomized = false,
            IsInverted = false,
        };
        var reader = new PageReader(new HoraceDecoderOptions { Link = plain });
        reader.Input.Append(bytes);
        reader.Complete();
        return reader.Read() is not null;
    }

    public void Complete() => _finder.Complete();

    /// <summary>Null if more input is needed, or there is no more.</summary>
    public ReceivedPage? Read()
    {
        while (true)
        {
            if (_voter.Take(HasEnded) is { } page)
            {
                return page;
            }

            _hasNewPage = false;
            while (!_hasNewPage && TryAdvance()) { }

            if (!_hasNewPage && _isLive && !_finder.HasEnded && _trigger.Tracker is not { IsActive: true })
            {
                _cutter.CutIfWhole(_finder.Scanner);
            }

            if (!_hasNewPage)
            {
                if (HasEnded || !_finder.HasEnded)
                {
                    return null;
                }

                _cutter.Complete();
                _placer.Complete();
                HasEnded = true;
            }
        }
    }

    /// <summary>Takes back a page that is no longer needed.</summary>
    public void Recycle(ReceivedPage page) => _spareStores.Push(_cutter.Exchange(page.Store));

    /// <summary>False if more input is needed, or there is no more.</summary>
    private bool TryAdvance()
    {
        if (_trigger.Tracker is { IsActive: true } tracker)
        {
            return tracker.Advance();
        }

        if (_cutter.TryAddRun(_finder.Scanner) && _finder.Scanner.TryRead(out ReceivedLine line))
        {
            _cutter.Add(line, _finder.Scanner);
            _trigger.NoteLine(line);
            return true;
        }

        return _trigger.NoteBlock() || _finder.Advance();
    }

    private void Place(LineStore piece)
    {
        _trigger.NotePiece(piece);
        _placer.Add(piece);
    }

    private LineStore NewStore()
    {
        LineStore store = _spareStores.TryPop(out LineStore? spare) ? spare : new LineStore(_dialect);
        store.Clear();
        return store;
    }
}
