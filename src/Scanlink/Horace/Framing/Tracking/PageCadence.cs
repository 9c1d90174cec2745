namespace Scanlink.Horace;

/// <summary>
/// Says where the next page starts if the latest pages have all been as long, as on a link of fixed rate.
/// </summary>
internal struct PageCadence
{
    private long _first;
    private long _last;
    private int _pages;
    private int _unseen;
    private bool _hasStart;

    /// <summary>Notes the start of the page after the one last noted.</summary>
    /// <param name="start">Its first bit.</param>
    /// <param name="isSure">Whether its header could be read.</param>
    public void Note(long start, bool isSure)
    {
        if (!isSure || (_hasStart && start <= _last))
        {
            _unseen += isSure ? 0 : 1;
            return;
        }

        if (Next is { } due && Math.Abs(start - due) <= 1 + (_unseen / _pages))
        {
            _pages += 1 + _unseen;
        }
        else
        {
            _first = _last;
            _pages = _hasStart && _unseen == 0 ? 1 : 0;
        }

        _last = start;
        _unseen = 0;
        _hasStart = true;
    }

    /// <summary>Null if there is no telling.</summary>
    public readonly long? Next =>
        _pages == 0 ? null : _last + (long)Math.Round((double)(_last - _first) * (1 + _unseen) / _pages);

    /// <summary>Whether several pages bear that out.</summary>
    public readonly bool IsSteady => _pages > 1;
}
