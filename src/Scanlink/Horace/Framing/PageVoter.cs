namespace Scanlink.Horace;

/// <summary>
/// Settles each page's static bits and field number. A page that agrees with those before it passes at once; one that
/// does not waits for the next two, so that one bad bit never changes the picture's format.
/// </summary>
/// <param name="options">
/// On a live link, a flawless page is believed by itself where a stream starts, or starts again.
/// </param>
internal sealed class PageVoter(HoraceDecoderOptions options)
{
    private const int Witnesses = 2;
    private const int NoisyWitnesses = 8;
    private const int LiveNoisyWitnesses = 4;

    private readonly List<ReceivedPage> _waiting = [];
    private readonly FieldClock _clock = new(options);
    private VerticalChannel _settled;
    private HoraceParameters? _parameters;

    public void Add(ReceivedPage page) => _waiting.Add(page);

    /// <param name="hasEnded">Whether there will be no more pages to wait for.</param>
    public ReceivedPage? Take(bool hasEnded)
    {
        if (_waiting.Count == 0)
        {
            return null;
        }

        ReceivedPage page = _waiting[0];
        bool continues = _parameters?.Lines == page.Height;
        bool agrees = continues && Dissent(page, _settled) == 0;
        bool startsAgain = options.IsLive && agrees && IsFlawless(page) && page.SaysFieldNumber == 0;
        bool starts = options.IsLive && _parameters is null && IsFlawless(_waiting[^1]);
        int witnesses = WitnessesFor(page);
        if (!hasEnded && !starts && !startsAgain && _waiting.Count <= witnesses && !(agrees && _clock.Expects(page)))
        {
            return null;
        }

        _waiting.RemoveAt(0);
        ReadOnlySpan<ReceivedPage> later = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_waiting)[
            ..Math.Min(witnesses, _waiting.Count)
        ];
        VerticalChannel voted = agrees ? _settled : Vote(page, later, continues);
        bool hasTails = options.Dialect.HasTailCodes ?? voted.Get(VerticalCodes.TailCodes);
        int width = options.Dialect.Width ?? WidthOf(page, voted, hasTails);
        _parameters =
            agrees && _parameters!.Width == width
                ? _parameters
                : VerticalCodes.Read(voted, width, page.Height) with
                {
                    HasTailCodes = hasTails,
                };
        page.Voted = voted;
        page.Parameters = _parameters;
        _settled = voted;
        _clock.Stamp(page, later, startsAgain);
        return page;
    }

    private static bool IsFlawless(ReceivedPage page) => page is { Flaws: 0, MissingLines: 0, IsNoisy: false };

    /// <summary>Noisy pages need more witnesses, and so does a page whose witnesses are noisy.</summary>
    private int WitnessesFor(ReceivedPage page)
    {
        bool isNoisy = page.IsNoisy;
        for (int i = 1; i <= Witnesses && i < _waiting.Count; i++)
        {
            isNoisy |= _waiting[i].IsNoisy;
        }

        if (!isNoisy)
        {
            return Witnesses;
        }

        return options.IsLive ? LiveNoisyWitnesses : NoisyWitnesses;
    }

    private static int Dissent(ReceivedPage page, VerticalChannel bits) =>
        ((page.Vertical ^ bits) & page.Known & VerticalCodes.StaticBits).Count;

    private VerticalChannel Vote(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, bool continues)
    {
        if (WeightedVote.IsNeeded(page, later))
        {
            return WeightedVote.StaticBits(page, later, continues ? _settled : null);
        }

        VerticalChannel voted = default;
        for (int line = 1; line <= VerticalChannel.Length; line++)
        {
            // Weights of 4 are votes; the odd ones break ties towards the earlier pages.
            int earlier = _settled.Get(line) ? 6 : -6;
            int votes = (continues ? earlier : 0) + (5 * Says(page, line));
            foreach (ReceivedPage witness in later)
            {
                votes += witness.Height == page.Height ? 4 * Says(witness, line) : 0;
            }

            voted.Set(line, votes > 0);
        }

        // Three wrong bits do not fall on a page that has no other flaw.
        return (IsFlawless(page) && Dissent(page, voted) > 2 ? page.Vertical : voted) & VerticalCodes.StaticBits;

        static int Says(ReceivedPage page, int line)
        {
            if (!page.Known.Get(line))
            {
                return 0;
            }

            return page.Vertical.Get(line) ? 1 : -1;
        }
    }

    /// <summary>The announced width, unless the lines themselves clearly have another.</summary>
    private int WidthOf(ReceivedPage page, VerticalChannel voted, bool hasTails)
    {
        int announced = VerticalCodes.ReadWidth(voted);
        if (page.IsNoisy && (page.Store.ErrorRatio > 0 || page.Flaws > page.Height / 2))
        {
            // Errors spread the counts of codes, so few lines fit exactly.
            bool isAnnounced = announced > 0 && (hasTails || page.Store.Extent is not { IsWidthMeasured: true });
            return isAnnounced ? announced : page.Store.Extent?.Width ?? _parameters?.Width ?? Syntax.Widths[0];
        }

        LineStore store = page.Store;
        int fitting = 0;
        for (int line = 0; announced > 0 && line < store.Count && 4 * fitting <= store.Count; line++)
        {
            LineShape shape = store.ShapeOf(line);
            fitting +=
                shape.Surplus(LineWidth.Of(announced)) is int surplus
                && (surplus == 0 || (surplus > 0 && (hasTails || shape.Fits(store.Bits, LineWidth.Of(announced)))))
                    ? 1
                    : 0;
        }

        if (4 * fitting > store.Count)
        {
            return announced;
        }

        // Lines with trailing fill fit every smaller width as well, so an exact fit counts for more.
        int best = announced > 0 ? announced : _parameters?.Width ?? Syntax.Widths[0];
        int most = (4 * fitting) + 2;
        foreach (LineWidth width in LineWidth.Standard)
        {
            int score = 0;
            for (int line = 0; line < store.Count; line++)
            {
                LineShape shape = store.ShapeOf(line);
                if (Math.Abs(shape.Surplus(width)) <= 2)
                {
                    score += 2;
                }
                else if (shape.Fits(store.Bits, width))
                {
                    score++;
                }
            }

            (best, most) = score > most ? (width.Pixels, score) : (best, most);
        }

        return best;
    }
}
