using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>A stretch of a stream, in bits, in which most lines are one after another.</summary>
internal readonly record struct LineStretch(Wiring Wiring, bool IsInverted, long First, long Last);

/// <summary>Keeps a <see cref="HeaderChain"/> for each wiring and polarity.</summary>
internal sealed class ChainSearch(HoraceDecoderOptions options)
{
    private readonly UnwiredBits _bits = new(options);
    private readonly Dictionary<Wiring, Progress> _progress = [];

    public void Clear() => _progress.Clear();

    /// <summary>The longest chain that holds, or null. No byte is looked at twice in one wiring.</summary>
    /// <param name="input">The recording.</param>
    /// <param name="wirings">Those to try, the plainest first.</param>
    /// <param name="from">The first bit of the recording to look at.</param>
    /// <param name="to">The byte after the last.</param>
    /// <param name="needsLosses">Whether chains that the scanner could follow are left to it.</param>
    public LineStretch? Find(ByteWindow input, ReadOnlySpan<Wiring> wirings, long from, long to, bool needsLosses)
    {
        LineStretch? best = null;
        int mostLinks = 0;
        foreach (Wiring wiring in wirings)
        {
            Progress progress = Scan(input, wiring, from / wiring.Spread, to);
            for (int polarity = 0; polarity < 2; polarity++)
            {
                HeaderChain chain = progress.Chains[polarity];
                bool holds = needsLosses ? chain.HoldsWithLosses : chain.Holds;

                // Wrong wirings keep some headers of a blank picture, but later and fewer.
                if (holds && (best is null || (chain.Links > 2 * mostLinks && chain.Last < best.Value.Last)))
                {
                    best = new LineStretch(wiring, polarity == 1, chain.First, chain.Last);
                    mostLinks = chain.Links;
                }
            }
        }

        return best;
    }

    private Progress Scan(ByteWindow input, Wiring wiring, long from, long to)
    {
        if (!_progress.TryGetValue(wiring, out Progress? progress) || progress.Next < from - Syntax.HeaderBits)
        {
            progress = _progress[wiring] = new Progress { Next = from };
        }

        if (progress.Next + Syntax.HeaderBits >= 8 * (to / wiring.Spread))
        {
            return progress;
        }

        _bits.Open(wiring, progress.Next);
        _bits.Fill(input, to);
        for (int polarity = 0; polarity < 2; polarity++)
        {
            _bits.IsInverted = polarity == 1;
            if ((wiring.Polarity(options.Link) ?? _bits.IsInverted) == _bits.IsInverted)
            {
                progress
                    .Chains[polarity]
                    .Scan(_bits.View(), (int)Math.Max(0, progress.Next - _bits.Start), _bits.Start);
            }
        }

        progress.Next = Math.Max(progress.Next, _bits.Start + _bits.View().End - Syntax.HeaderBits + 1);
        return progress;
    }

    private sealed class Progress
    {
        public HeaderChain[] Chains { get; } = new HeaderChain[2];

        /// <summary>The first bit of the stream at which no header has been looked for.</summary>
        public long Next { get; set; }
    }
}
