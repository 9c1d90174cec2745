using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>The serial half of decoding, from bytes to pages of lines: find the wiring, scan, cut, place, vote.</summary>
internal sealed class PageReader
{
    private readonly Stack<LineStore> _spareStores = new();
    private readonly WiringFinder _finder;
    private readonly PageCutter _cutter;
    private readonly PagePlacer _placer;
    private readonly PageVoter _voter;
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
        _cutter = new PageCutter(NewStore, _placer.Add);
        _finder = new WiringFinder(options) { Retract = _cutter.Retract };
    }

    public ByteWindow Input => _finder.Input;

    public bool HasEnded { get; private set; }

    /// <summary>Whether the recording ends in bits that are neither line nor fill.</summary>
    public bool EndsInStrayBits => HasEnded && _finder.Scanner.HasStrayBits;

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

            for (_hasNewPage = false; !_hasNewPage; )
            {
                if (_cutter.TryAddRun(_finder.Scanner) && _finder.Scanner.TryRead(out ReceivedLine line))
                {
                    _cutter.Add(line, _finder.Scanner);
                }
                else if (!_finder.Advance())
                {
                    break;
                }
            }

            if (!_hasNewPage && _isLive && !_finder.HasEnded)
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

    private LineStore NewStore()
    {
        LineStore store = _spareStores.TryPop(out LineStore? spare) ? spare : new LineStore(_dialect);
        store.Clear();
        return store;
    }
}
