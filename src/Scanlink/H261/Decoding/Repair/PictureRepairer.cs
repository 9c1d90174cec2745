using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Searches a picture's groups for flipped bits. A group that broke is always searched. Many flips break no rule, so
/// the others are searched too while the stream keeps showing errors.
/// </summary>
internal sealed unsafe class PictureRepairer(PictureStore store, VectorLevel level)
{
    /// <summary>No group is longer, as no picture is (5.2).</summary>
    private const int LongestGroup = 256 * 1024;

    /// <summary>What bringing the statistics up to date counts as, in codes read.</summary>
    private const int UpdateWork = 20_000;

    private readonly EncoderStatistics _statistics = new();
    private readonly PictureBits _bits = new();

    private bool _hasLearnt;
    private int _quantizer;

    private GroupSearch Searcher => field ??= new GroupSearch(store, _statistics, level);

    /// <summary>Gives the bits as repaired, which are lent until the next call.</summary>
    /// <param name="picture">The picture, which the store holds as it decodes without repair.</param>
    /// <param name="scanner">Its bits.</param>
    /// <param name="broken">A bit for the number of each group that could not be decoded.</param>
    /// <param name="history">What the stream has shown, which this adds to.</param>
    public PictureBits Run(GatheredPicture picture, SegmentScanner scanner, int broken, ErrorHistory history)
    {
        _bits.Load(picture, scanner.Window);
        if (!picture.HasLoss)
        {
            _bits.Redivide(picture, number => ((broken >> number) & 1) != 0);
        }

        List<Segment> groups = _bits.Groups.FindAll(group =>
            group.IsWhole
            && !scanner.EndsStream(group)
            && store.Layout.Has(group.Number)
            && group.End - group.Start is >= 6 and <= LongestGroup
        );
        if (groups.Count == 0)
        {
            history.Credit -= UpdateWork;
            return _bits;
        }

        int[] quantizers = [.. groups.Select(group => _bits.Read(group.Start, 5))];
        int usual = Media.Quantiles.Of(quantizers.AsSpan(), 0.5);
        _quantizer = _hasLearnt && store.Layout == Layout.Qcif ? _quantizer : usual;

        Searcher.BeginPicture(usual);
        if (!_hasLearnt || Searcher.IsIntraPicture)
        {
            SearchGroups(groups, history, mayFlip: false, _ => true);
            _hasLearnt = true;
        }

        SearchGroups(groups, history, mayFlip: true, group => history.IsNoisy || !IsAsDecoded(group));
        return _bits;

        bool IsAsDecoded(Segment group) => ((broken >> group.Number) & 1) == 0 && picture.Groups.Contains(group);
    }

    /// <summary>Lends all that it has learnt from earlier pictures.</summary>
    public void Visit(Action<Span<byte>> visit)
    {
        _statistics.Visit(visit);
        Searcher.Context.Visit(visit);
        visit.Lend(ref _hasLearnt);
        visit.Lend(ref _quantizer);
    }

    private void SearchGroups(List<Segment> groups, ErrorHistory history, bool mayFlip, Func<Segment, bool> isChosen)
    {
        int withSpare = groups.Count(group => _bits.Read(group.Start + 5, 1) == 1);
        for (int i = 0; i < groups.Count && history.Credit > 0; i++)
        {
            Segment group = groups[i];
            if (!isChosen(group))
            {
                continue;
            }

            int start = (int)(group.Start & 7);
            var trial = new GroupTrial(group.Number, start, start + (int)(group.End - group.Start))
            {
                MayFlip = mayFlip,
                FlipCost = history.FlipCost,
                QuantizerBefore = _quantizer,
                QuantizerAfter = i + 1 < groups.Count ? _bits.Read(groups[i + 1].Start, 5) : _quantizer,
                ExpectsSpare = 2 * withSpare > groups.Count,
            };
            if (mayFlip)
            {
                _bits.MendStuffing(group);
            }

            Search(trial, group.Start - start, history);
        }

        _statistics.Update();
        history.Credit -= UpdateWork;
    }

    private void Search(GroupTrial trial, long origin, ErrorHistory history)
    {
        GroupSearch search = Searcher;
        long before = search.Work;
        fixed (byte* data = _bits.Bytes[(int)((origin - _bits.Origin) >> 3)..])
        {
            GroupReading? found = search.Run(data, trial, before + history.Credit);
            if (found is not null && found.Flips.Count + found.Erasures.Count <= history.MostFlips(trial.End))
            {
                search.Accept();
                found.Flips.ForEach(flip => _bits.Flip(origin + flip));
                found.Erasures.ForEach(erasure => _bits.Erase(trial.Number, origin, erasure));
                _quantizer = found.Quantizer;
            }
        }

        history.Credit -= search.Work - before;
    }
}
