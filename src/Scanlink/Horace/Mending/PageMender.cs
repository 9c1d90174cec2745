using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Mends the pages of a stream. Each damaged page is gone over once as it comes, from the page before. Rows that are
/// still in doubt then wait for a later page, and are gone over again with both. <see cref="LineRepairer"/> does one
/// row.
/// </summary>
internal sealed class PageMender(HoraceDecoderOptions options, VectorLevel level)
{
    /// <summary>
    /// Pages that are lost in a fade wait for one that is not: so many, or as many as hold so many pixels.
    /// </summary>
    private const int MostWaiting = 10,
        MostPixelsWaiting = 1 << 23;

    /// <summary>
    /// Pages that have been given out and may still be looked at: the last of each field, and one more for the user.
    /// </summary>
    private const int PagesKept = 3;

    private readonly DamageClassifier _classifier = new(level);
    private readonly ErrorRatioMeter _meter = new();
    private readonly ErrorPatternEstimator _matcher = new();
    private readonly PassRunner _runner = new(options.Soft, level);
    private readonly List<Entry> _pages = [];
    private readonly Stack<PageDraft> _spares = new();
    private int _given,
        _finished;

    public bool HasPage => _given < _finished;

    /// <inheritdoc cref="PassRunner.Employ"/>
    public void Employ(int threads) => _runner.Employ(threads);

    /// <summary>Takes the next page. Its picture must stay as it is until two more have been added.</summary>
    /// <returns>The page that will be given for it, with the line reports that it has so far.</returns>
    public HoracePage Add(ReceivedPage received, HoracePage page, Soundness[] rows)
    {
        Forget();
        bool needsMending = _classifier.Classify(received, page, rows);
        if (!needsMending && _finished == _pages.Count)
        {
            _pages.Add(new Entry(page, null));
            _finished++;
            return page;
        }

        PageDraft draft = NewDraft(page);
        draft.Load(received, page, rows, _classifier.FillsLines, _classifier.MayIdle);
        _pages.Add(new Entry(draft.Page, draft));
        _meter.Measure(draft);
        _matcher.Expect(ErrorPattern.Of(received.Store.Wiring));
        FirstPass(_pages.Count - 1);
        draft.Finish(options.Conceal);
        FinishPages(mayWait: !options.IsLive);
        return draft.Page;
    }

    /// <summary>Says that no more pages will come.</summary>
    public void Complete() => FinishPages(mayWait: false);

    /// <summary>The next mended page. It lasts until the one after the next is taken.</summary>
    public HoracePage Take() => _pages[_given++].Page;

    private void Forget()
    {
        for (; _given > PagesKept; _given--, _finished--)
        {
            if (_pages[0].Draft is { } draft)
            {
                _spares.Push(draft);
            }

            _pages.RemoveAt(0);
        }
    }

    private PageDraft NewDraft(HoracePage page)
    {
        while (_spares.TryPop(out PageDraft? spare))
        {
            if (spare.Pixels.Width == page.Picture.Width && spare.Height == page.Picture.Height)
            {
                return spare;
            }
        }

        return new PageDraft(page.Picture.Width, page.Picture.Height);
    }

    private Entry? Earlier(int index)
    {
        for (int other = index - 1; other >= Math.Max(0, index - 2); other--)
        {
            if (_pages[other].IsLike(_pages[index]))
            {
                return _pages[other];
            }
        }

        return null;
    }

    /// <summary>The first later page of the same field that has a picture of its own.</summary>
    private ReferencePage? Later(int index)
    {
        int distance = 0;
        for (int other = index + 1; other < _pages.Count; other++)
        {
            if (_pages[other].IsLike(_pages[index]))
            {
                distance++;
                if (!_pages[other].Draft!.IsMostlyLost)
                {
                    return _pages[other].AsReference(distance);
                }
            }
        }

        return null;
    }

    private void FirstPass(int index)
    {
        PageDraft page = _pages[index].Draft!;
        Entry? earlier = Earlier(index);
        ReferencePage? reference = earlier?.AsReference(1);
        _classifier.Mark(page, reference?.Pixels, options.BestEffort);
        page.Plan = MendingPlan.For(options, page.DueRows, page.Height);
        page.FromEarlier.Restart(earlier?.Draft?.FromEarlier);
        var pass = new MendingPass(page, reference, null, _matcher.Pattern, page.Plan.First);
        _runner.Run(pass);
        if (
            _matcher.Reconsider(page, (row, pattern) => _runner.Repairer.Evidence(pass with { Pattern = pattern }, row))
        )
        {
            foreach (ref DraftRow row in page.Rows.AsSpan())
            {
                row.IsDue |= row.Status != LineStatus.Intact;
            }

            _runner.Run(pass with { Pattern = _matcher.Pattern });
        }

        if (earlier is null)
        {
            // The next page will be guessed from this one, whose rows have had only those above them to go by.
            LaterPass(index, null);
        }
    }

    private void LaterPass(int index, ReferencePage? later)
    {
        PageDraft page = _pages[index].Draft!;
        page.FromEarlier.Restart(page.FromEarlier);
        page.FromLater.Restart(page.FromEarlier, isReversed: true);
        _runner.Run(new MendingPass(page, Earlier(index)?.AsReference(1), later, _matcher.Pattern, page.Plan.Again));
    }

    private void FinishPages(bool mayWait)
    {
        for (; _finished < _pages.Count; _finished++)
        {
            PageDraft page = _pages[_finished].Draft!;
            if (page.DueRows == 0)
            {
                continue;
            }

            ReferencePage? later = Later(_finished);
            int mostWaiting = Math.Clamp(MostPixelsWaiting / page.Pixels.Samples.Length, 2, MostWaiting);
            if (later is null && mayWait && _pages.Count - _finished < mostWaiting)
            {
                KeepEarlierPictures();
                return;
            }

            for (int pass = 0; pass < page.Plan.Repeats; pass++)
            {
                LaterPass(_finished, later);
            }

            page.Finish(options.Conceal);
        }
    }

    /// <summary>A sound page's picture is only lent, and one that waits will need it for longer.</summary>
    private void KeepEarlierPictures()
    {
        for (int index = Math.Max(0, _finished - 2); index < _finished; index++)
        {
            if (_pages[index] is { Draft: null, Page: var page })
            {
                PageDraft copy = NewDraft(page);
                copy.LoadSound(page.Picture);
                _pages[index] = new Entry(page, copy);
            }
        }
    }

    /// <summary>A page, and its draft unless it needed none.</summary>
    private readonly record struct Entry(HoracePage Page, PageDraft? Draft)
    {
        public bool IsLike(Entry other) =>
            Page.IsFieldTwo == other.Page.IsFieldTwo
            && Page.Picture.Width == other.Page.Picture.Width
            && Page.Picture.Height == other.Page.Picture.Height;

        public ReferencePage AsReference(int distance) => new(Draft?.Pixels ?? Page.Picture, Draft, distance);
    }
}
