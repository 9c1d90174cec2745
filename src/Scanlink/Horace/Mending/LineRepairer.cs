using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Mends one row at a time: guesses it, searches its bits, and writes into the page what is to be believed of the two.
/// </summary>
internal sealed unsafe class LineRepairer
{
    /// <summary>
    /// Soft bits leave so few places for an error that a line is as safe as one with this share of its errors.
    /// </summary>
    private const float SoftShare = 0.15f;

    /// <summary>
    /// A line that mending changed by so many levels a pixel is compared with others, and must be so many times nearer.
    /// </summary>
    private const int GrossChange = 3,
        Likeness = 5;

    /// <summary>Up to so many errors a line, a search is always worth making.</summary>
    private const float FewErrors = 4.5f;

    /// <summary>With fewer errors a line than this, most well-formed lines have none.</summary>
    private const float MostlyRight = 1.5f;

    /// <summary>No search is made at a worse ratio.</summary>
    private const float HopelessRatio = 0.03f;

    /// <summary>A search's mean squared error is taken to be this times the cube of the errors in the line.</summary>
    private const float SearchErrorPerCube = 0.15f;

    /// <summary>
    /// The bits by which a line must be more like noise than like its guess, before one of the two is given up.
    /// </summary>
    private const int Implausible = 36 * LineEstimate.Bit,
        ImplausibleForWeakGuess = 50 * LineEstimate.Bit;

    /// <summary>From so many errors a line on, even one that has about its count may be noise.</summary>
    private const float ManyErrors = 6;

    /// <summary>The doubt, in grey levels, of a line that arrived well formed and is kept against its guess.</summary>
    private const int KeptDoubt = 5;

    private readonly VectorLevel _level;
    private readonly LinePredictor _predictor;
    private readonly LineEvidence _line;
    private readonly ModeSearch _search;
    private readonly DoubtEstimator _doubtEstimator;

    public LineRepairer(SoftBits? soft, VectorLevel level)
    {
        _level = level;
        _predictor = new LinePredictor(level);
        _line = new LineEvidence(soft);
        _search = new ModeSearch(_line, Prior);
        _doubtEstimator = new DoubtEstimator(Prior, level);
    }

    private LinePrior Prior => _predictor.Prior;

    /// <summary>The logarithm, to base 2, of the chance of a row's bits.</summary>
    public float Evidence(MendingPass pass, int row)
    {
        const float None = -1e6f;
        _predictor.Predict(pass, row);
        return _search.Run(pass, row) is { } estimate ? -(float)estimate.Cost / LineEstimate.Bit : None;
    }

    public void Repair(MendingPass pass, int row)
    {
        PageDraft page = pass.Page;
        ref DraftRow state = ref page.Rows[row];
        _predictor.Predict(pass, row);
        LineEstimate? estimate = IsWorthSearching(pass, state) ? _search.Run(pass, row) : null;
        if (estimate is null)
        {
            Conceal(page, row, 0);
            return;
        }

        Span<byte> pixels = page.Pixels.Row(row);
        int shown = estimate.Show(BelievedSamples(estimate, state), pixels, page.Doubt.Row(row));
        if (shown < pixels.Length)
        {
            Conceal(page, row, shown);
            return;
        }

        state.Reliability = Reliability.Settled;
        state.Mode = estimate.Mode;
        bool isAsArrived = state.Soundness != Soundness.Broken && pixels.SequenceEqual(page.Arrived.Row(row));
        if (!isAsArrived && (IsGuessWrong(estimate) || ArrivedAlikeElsewhere(pass, row)))
        {
            DistrustGuess(page, row);
            return;
        }

        float errors = _line.ErrorsNearby * (_line.SoftOdds is null || isAsArrived ? 1 : SoftShare);
        float misfit = _doubtEstimator.Apply(pixels, page.Doubt.Row(row), errors, isAsArrived);
        if (
            !isAsArrived
            && state.Soundness <= Soundness.Unchecked
            && _line.ExpectedErrors * (_line.SoftOdds is null ? 1 : SoftShare) < MostlyRight
        )
        {
            DoubtChanges(page, row);
        }

        float squaredError = estimate.SquaredError / estimate.Count;
        state.Status = isAsArrived ? LineStatus.Intact : LineStatus.Repaired;
        state.Confidence = ConfidenceOf(squaredError, misfit, errors);
        state.IsDue = squaredError + misfit > pass.Effort.Tolerance;
    }

    /// <summary>
    /// One half where the line is likely to be out by two levels. A search knows less of its own error as errors grow.
    /// </summary>
    private static float ConfidenceOf(float squaredError, float misfit, float errors)
    {
        const float Half = 4;
        const float PerMisfit = 0.02f;
        const float PerErrorSquared = 0.3f;
        float expected = (squaredError + (PerMisfit * misfit)) * (1 + (PerErrorSquared * errors * errors));
        return Half / (Half + expected);
    }

    /// <summary>
    /// False if the line has so many errors that a search would end further from the truth than the guess is.
    /// </summary>
    private bool IsWorthSearching(MendingPass pass, in DraftRow state)
    {
        if (state.Soundness == Soundness.Missing || state.WrongBitRatio > HopelessRatio * pass.Pattern.Weight)
        {
            return false;
        }

        float errors = state.WrongBitsNearby / pass.Pattern.Weight;
        return errors < FewErrors
            || Prior.MeanSquaredError(pass.Page.Width.Pixels) > SearchErrorPerCube * errors * errors * errors;
    }

    /// <summary>The samples before the bits become less like the picture than like noise, or run out.</summary>
    private int BelievedSamples(LineEstimate estimate, in DraftRow state)
    {
        const int FewMissing = 8;
        if (estimate.EndsNear && !state.Line.IsCutOff && _line.ErrorsNearby < ManyErrors)
        {
            return estimate.Count;
        }

        if (estimate.Implausibility > Implausible)
        {
            return estimate.Plausible;
        }

        return state.Line.IsCutOff || estimate.Received < estimate.Count - FewMissing
            ? estimate.Received
            : estimate.Count;
    }

    /// <summary>A search invents errors to come nearer to its guess, however wrong that is.</summary>
    private bool IsGuessWrong(LineEstimate estimate) =>
        Prior.IsWeak && estimate.Implausibility > ImplausibleForWeakGuess && _line.ErrorsNearby < ManyErrors;

    /// <summary>
    /// Errors do not repeat, so a line that arrived much the same on another page is right. Without this, a real thin
    /// line that was once taken for an error would be mended away on page after page.
    /// </summary>
    private bool ArrivedAlikeElsewhere(MendingPass pass, int row)
    {
        ReadOnlySpan<byte> arrived = pass.Page.Arrived.Row(row);
        if (pass.Page.Rows[row].Soundness > Soundness.Unchecked)
        {
            return false;
        }

        int change = BlockMatcher.Distance(arrived, pass.Page.Pixels.Row(row), _level);
        return change > GrossChange * arrived.Length
            && (IsAlike(pass.Earlier, arrived) || IsAlike(pass.Later, arrived));

        bool IsAlike(ReferencePage? other, ReadOnlySpan<byte> line) =>
            other?.IsWellFormed(row) == true
            && Likeness * BlockMatcher.Distance(line, other.Arrived.Row(row), _level) < change;
    }

    /// <summary>
    /// What was mended away from a well-formed line may have been real, so the next page is not to rely on it.
    /// </summary>
    private static void DoubtChanges(PageDraft page, int row)
    {
        const int Slight = 16;
        ReadOnlySpan<byte> arrived = page.Arrived.Row(row);
        ReadOnlySpan<byte> pixels = page.Pixels.Row(row);
        Span<byte> doubts = page.Doubt.Row(row);
        for (int x = 0; x < pixels.Length; x++)
        {
            int doubt = PageDraft.DoubtScale * (Math.Abs(arrived[x] - pixels[x]) - Slight) / 2;
            doubts[x] = (byte)Math.Clamp(doubt, doubts[x], byte.MaxValue);
        }
    }

    /// <summary>
    /// Keeps a well-formed line as it arrived. Of a faulty one, half way to the search's result is the least wrong.
    /// </summary>
    private static void DistrustGuess(PageDraft page, int row)
    {
        ref DraftRow state = ref page.Rows[row];
        ReadOnlySpan<byte> arrived = page.Arrived.Row(row);
        Span<byte> pixels = page.Pixels.Row(row);
        Span<byte> doubts = page.Doubt.Row(row);
        state.IsDue = true;
        state.Confidence = 0;
        if (state.Soundness <= Soundness.Unchecked)
        {
            arrived.CopyTo(pixels);
            doubts.Fill(KeptDoubt * PageDraft.DoubtScale);
            state.Status = LineStatus.Intact;
            return;
        }

        for (int x = 0; x < pixels.Length; x++)
        {
            int doubt = KeptDoubt + (Math.Abs(arrived[x] - pixels[x]) / 2);
            doubts[x] = (byte)Math.Min(byte.MaxValue, PageDraft.DoubtScale * doubt);
            pixels[x] = (byte)((arrived[x] + pixels[x]) / 2);
        }

        state.Status = LineStatus.Repaired;
    }

    /// <summary>Takes the guess from a pixel on.</summary>
    private void Conceal(PageDraft page, int row, int from)
    {
        Span<byte> pixels = page.Pixels.Row(row);
        Span<byte> doubts = page.Doubt.Row(row);
        for (int x = from; x < pixels.Length; x++)
        {
            pixels[x] = (byte)(Prior.Pixels[x] + 0.5f);
            doubts[x] = (byte)Math.Min(byte.MaxValue, (int)(PageDraft.DoubtScale * MathF.Sqrt(Prior.SquaredErrors[x])));
        }

        ref DraftRow state = ref page.Rows[row];
        state.Reliability = 2 * from > pixels.Length ? Reliability.Settled : Reliability.None;
        state.Status = LineStatus.Concealed;
        state.IsDue = true;
    }
}
