using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// Learns which errors a link makes, by trying each known pattern on some damaged lines. The wiring is only a first
/// guess: a receiver may have undone the randomizer or the line code before the recorder saw the bits.
/// </summary>
internal sealed class ErrorPatternEstimator
{
    // Scores are in bits of evidence, counted down from the leader's.
    private const float HeadStart = 12,
        MostFromOneLine = 14,
        Decided = 50,
        Floor = 80;
    private const int MostTrials = 12,
        PagesBetweenTrials = 24;

    private readonly float[] _scores = new float[ErrorPattern.Known.Length];
    private ErrorPattern _wired;
    private int _pagesSinceTrial;

    public ErrorPattern Pattern { get; private set; }

    private bool IsDecided => _scores.Count(score => score > -Decided) == 1;

    /// <summary>Starts afresh if the wiring has changed.</summary>
    public void Expect(ErrorPattern wired)
    {
        if (wired == _wired)
        {
            return;
        }

        _wired = wired;
        Pattern = wired;
        Array.Fill(_scores, -HeadStart);
        _scores[Array.IndexOf(ErrorPattern.Known, wired)] = 0;
    }

    /// <summary>Tries some rows of a page, if that is due; true if another pattern now leads.</summary>
    /// <param name="page">One that has been gone over, so that its faulty rows have neighbours.</param>
    /// <param name="evidence">The logarithm, to base 2, of the chance of a row's bits under a pattern.</param>
    public bool Reconsider(PageDraft page, Func<int, ErrorPattern, float> evidence)
    {
        if (++_pagesSinceTrial < PagesBetweenTrials && IsDecided)
        {
            return false;
        }

        ErrorPattern before = Pattern;
        foreach (int row in Enumerable.Range(0, page.Height).Where(row => IsWitness(page.Rows[row])).Take(MostTrials))
        {
            _pagesSinceTrial = 0;
            Weigh([.. ErrorPattern.Known.Select(pattern => evidence(row, pattern))]);
            if (IsDecided && _scores.Count(score => score > -Floor) == 1)
            {
                break;
            }
        }

        return Pattern != before;
    }

    private static bool IsWitness(DraftRow row) =>
        row
            is {
                Soundness: Soundness.Broken or Soundness.Padded,
                Status: not LineStatus.Intact,
                WrongBitRatio: < 0.015f
            };

    private void Weigh(float[] evidence)
    {
        float best = evidence.Max();
        for (int i = 0; i < _scores.Length; i++)
        {
            _scores[i] += Math.Max(evidence[i] - best, -MostFromOneLine);
        }

        float lead = _scores.Max();
        Pattern = ErrorPattern.Known[Array.IndexOf(_scores, lead)];
        for (int i = 0; i < _scores.Length; i++)
        {
            _scores[i] = Math.Max(_scores[i] - lead, -Floor);
        }
    }
}
