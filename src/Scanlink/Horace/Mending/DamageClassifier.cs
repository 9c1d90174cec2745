using System.Runtime.InteropServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Says which pages and rows are to be mended. On a clean link, a well-formed line is never touched.</summary>
internal sealed class DamageClassifier(VectorLevel level)
{
    /// <summary>
    /// A well-formed line is searched, and is not built on, from so many hidden errors to be expected in it.
    /// </summary>
    private const float RiskWorthSearching = 0.02f,
        RiskUnusable = 9;

    /// <summary>What such an error does to a line.</summary>
    private const float SquaredErrorPerRisk = 300;

    /// <summary>
    /// Recent flaws from which on a link is taken to be noisy, so that lines which pass their count are doubted too.
    /// </summary>
    private const double NoisyFlaws = 4,
        Memory = 0.9,
        LongMemory = 0.98;

    private const int PagesRemembered = 4,
        MostFromErrors = 5;

    private readonly OutlierScreen _screen = new(level);

    private double _flaws,
        _flawsLongAgo,
        _padded;
    private bool _isNoisy;
    private int _pagesSinceIdle;

    /// <summary>Whether the encoder is in the habit of sending fill after the pixel codes.</summary>
    public bool FillsLines { get; private set; }

    /// <summary>Whether this page or a recent one has more ones after its last line than errors would leave.</summary>
    public bool MayIdle => _pagesSinceIdle < PagesRemembered;

    private Soundness LeastFaulty => FillsLines ? Soundness.CutOff : Soundness.Padded;

    /// <summary>Notes the next page; false if it needs no mending.</summary>
    public bool Classify(ReceivedPage received, HoracePage page, Soundness[] rows)
    {
        ReadOnlySpan<byte> kinds = MemoryMarshal.AsBytes(rows.AsSpan());
        _flaws = (_flaws * Memory) + received.Flaws;

        // A few ones after a page's last line are usual, as at the end of a file, so only errors elsewhere put them in
        // doubt.
        if (rows[^1] == Soundness.Padded && _flaws < 1)
        {
            rows[^1] = Soundness.Unchecked;
        }

        bool idles =
            rows[^1] != Soundness.Missing
            && received.Store.ShapeOf(received.LineOfRow[^1]).Surplus(received.Width) > MostFromErrors;
        _pagesSinceIdle = idles ? 0 : Math.Min(PagesRemembered, _pagesSinceIdle + 1);
        _padded = (_padded * Memory) + kinds.Count((byte)Soundness.Padded) + (2 * CountFilled(page, rows));
        _flawsLongAgo = (_flawsLongAgo * LongMemory) + received.Flaws;
        _isNoisy = _flaws >= NoisyFlaws && (received.Flaws > 0 || _flaws >= 1.5 * NoisyFlaws);

        // Where lines have no count, only the errors in headers show, and those are a fiftieth of all.
        _isNoisy |= _flawsLongAgo >= 1.2 && 2 * kinds.Count((byte)Soundness.Counted) < rows.Length;
        FillsLines = _padded > (2 * _flaws) + 2;
        return _isNoisy || kinds.ContainsAnyInRange((byte)LeastFaulty, (byte)Soundness.Missing);
    }

    /// <summary>Gives each row of the last page judged its trust, and makes it due if it may have errors.</summary>
    public void Mark(PageDraft page, Picture? earlier, bool isThorough)
    {
        foreach (ref DraftRow row in page.Rows.AsSpan())
        {
            row.IsDue = row.Soundness >= LeastFaulty;
            row.Reliability = row.IsDue ? Reliability.None : Reliability.Settled;
        }

        bool isScreenLoaded = false;
        for (int row = 0; _isNoisy && row < page.Height; row++)
        {
            ref DraftRow state = ref page.Rows[row];
            if (state.IsDue)
            {
                continue;
            }

            // With a count, it takes two errors that cancel.
            float errors = state.ExpectedWrongBits;
            float risk = state.Soundness == Soundness.Counted && !FillsLines ? errors * errors / 4 : errors;
            if (isThorough || risk > RiskWorthSearching)
            {
                state.IsDue = true;
                state.Reliability = risk < RiskUnusable ? Reliability.Unproved : Reliability.None;
                page.Doubt.Row(row)
                    .Fill((byte)Math.Min(255, PageDraft.DoubtScale * MathF.Sqrt(risk * SquaredErrorPerRisk)));
            }

            if (!isScreenLoaded)
            {
                _screen.Load(page.Pixels, earlier);
                isScreenLoaded = true;
            }

            if (StandsOut(page, row, earlier is not null))
            {
                state.IsDue = true;
                state.Reliability = Reliability.None;
            }
        }
    }

    /// <summary>Entropy-coded lines, other than the last, that have long fill after their codes.</summary>
    private static int CountFilled(HoracePage page, Soundness[] rows)
    {
        int count = 0;
        for (int row = 0; row < rows.Length - 1; row++)
        {
            count += rows[row] == Soundness.Unchecked && page.Reports[row].Mode?.IsTwoBit() == false ? 1 : 0;
        }

        return count;
    }

    private bool StandsOut(PageDraft page, int row, bool hasEarlier)
    {
        int above = page.NearestTrusted(row, -1);
        int below = page.NearestTrusted(row, +1);

        if (above >= 0 && below >= 0)
        {
            return _screen.StandsOut(row, above, below);
        }

        // A picture's edge row is often unlike the next one, so it takes an earlier page to doubt it.
        int only = Math.Max(above, below);
        return hasEarlier && only >= 0 && _screen.StandsOut(row, only, only);
    }
}
