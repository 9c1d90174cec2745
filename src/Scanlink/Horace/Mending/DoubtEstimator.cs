using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// A search drops unlikely readings, so it is too sure of itself. This adds doubt where a line stays away from its
/// guess or from both its neighbours, so that a wrong line does not mislead the lines and pages after it. Where errors
/// are many, it also draws the line towards the guess.
/// </summary>
internal sealed unsafe class DoubtEstimator(LinePrior prior, VectorLevel level)
{
    /// <summary>How much of a drift counts against the line, and not against the guess.</summary>
    private const float RepairRisk = 0.6f,
        RepairRiskPerError = 0.19f,
        IntactRiskPerError = 0.1f,
        MostRisk = 1.24f;

    /// <summary>The squared drift that is no cause for doubt: a floor, and a share of the guess's own error.</summary>
    private const float LeastFree = 2.9f,
        FreeShare = 0.18f;

    /// <summary>What else adds to a pixel's mean squared error.</summary>
    private const float LeastError = 1.2f,
        SearchShare = 0.43f,
        GuessShare = 0.11f,
        OutlierShare = 0.56f;

    /// <summary>A line is drawn towards its guess from so many errors on. With fewer it is usually exact.</summary>
    private const float DrawFrom = 1.2f,
        DrawPerError = 0.1f,
        LeastOwnError = 2,
        LeastGuessError = 12;

    private const int Room = Syntax.MaxWidth + (2 * Smoother.Margin) + 8,
        MostLanes = 16;

    /// <summary>The greatest mean squared error that <see cref="PageDraft.Doubt"/> holds.</summary>
    private const float MostError = 4000;

    private readonly AlignedBuffer _buffer = new(Room * ((2 * sizeof(float)) + 2));
    private readonly Smoother _smoother = new();

    private float* Drifts => (float*)_buffer.Pointer + Smoother.Margin;

    private float* Outliers => Drifts + Room;

    private byte* Pixels => _buffer.Pointer + (2 * Room * sizeof(float));

    private byte* Doubts => Pixels + Room;

    /// <summary>Gives the mean square by which the line stays away from its guess.</summary>
    /// <param name="pixels">The line.</param>
    /// <param name="doubts">As <see cref="PageDraft.Doubt"/>.</param>
    /// <param name="errors">The errors to be expected in a line.</param>
    /// <param name="isAsArrived">Whether the search has changed nothing.</param>
    public float Apply(Span<byte> pixels, Span<byte> doubts, float errors, bool isAsArrived)
    {
        int width = pixels.Length;
        pixels.CopyTo(new Span<byte>(Pixels, width));
        doubts.CopyTo(new Span<byte>(Doubts, width));
        float misfit =
            level == VectorLevel.Plain
                ? Apply<OneReal>(width, errors, isAsArrived)
                : Apply<Reals>(width, errors, isAsArrived);
        new Span<byte>(Pixels, width).CopyTo(pixels);
        new Span<byte>(Doubts, width).CopyTo(doubts);
        return misfit / width;
    }

    private float Apply<T>(int width, float errors, bool isAsArrived)
        where T : unmanaged, IReals<T>
    {
        // The risk is how likely the line is to be what is wrong, and not the guess.
        float risk = Math.Min(
            MostRisk,
            isAsArrived ? IntactRiskPerError * errors : RepairRisk + (RepairRiskPerError * errors)
        );
        bool doubtsOutliers = !isAsArrived && prior.Above is not null;
        MeasureDrift<T>(width);
        if (doubtsOutliers)
        {
            MeasureOutliers<T>(width);
        }

        float misfit = AddDoubt<T>(
            width,
            risk,
            doubtsOutliers ? risk * OutlierShare : 0,
            isAsArrived ? 0 : risk * GuessShare
        );
        if (!isAsArrived && errors > DrawFrom)
        {
            Draw<T>(width, DrawPerError * (errors - DrawFrom));
        }

        return misfit;
    }

    private void MeasureDrift<T>(int width)
        where T : unmanaged, IReals<T>
    {
        float* drifts = Drifts;
        float* guess = prior.Pixels;
        byte* pixels = Pixels;
        for (nint x = 0; x < width; x += T.Count)
        {
            T.Store(T.Load(pixels + x) - T.Load(guess + x), drifts + x);
        }

        _smoother.Smooth<T>(drifts, width);

        // Lanes past the end must add nothing to the misfit.
        new Span<float>(drifts + width, MostLanes).Clear();
        new Span<float>(prior.SquaredErrors + width, MostLanes).Clear();
    }

    /// <summary>
    /// How much brighter or darker the line is than both its neighbours, beyond what the guess foresaw.
    /// </summary>
    private void MeasureOutliers<T>(int width)
        where T : unmanaged, IReals<T>
    {
        float* outliers = Outliers;
        float* guess = prior.Pixels;
        byte* pixels = Pixels;
        byte* above = prior.Above;
        byte* below = prior.Below;
        for (nint x = 0; x < width; x += T.Count)
        {
            T pixel = T.Load(pixels + x);
            T upper = T.Load(above + x);
            T lower = T.Load(below + x);
            T darker = T.Min(upper, lower);
            T brighter = T.Max(upper, lower);
            T guessed = T.Load(guess + x);
            T outlier = pixel - T.Min(T.Max(pixel, darker), brighter);
            T foreseen = guessed - T.Min(T.Max(guessed, darker), brighter);
            T.Store(outlier - foreseen, outliers + x);
        }

        _smoother.Smooth<T>(outliers, width);
    }

    private float AddDoubt<T>(int width, float risk, float outlierRisk, float inherited)
        where T : unmanaged, IReals<T>
    {
        float* drifts = Drifts;
        float* outliers = Outliers;
        float* squaredErrors = prior.SquaredErrors;
        byte* doubts = Doubts;
        T misfit = 0;
        T zero = 0;
        T free = FreeShare;
        T leastFree = LeastFree;
        T floor = LeastError * risk;
        T most = MostError;
        T ownWeight = SearchShare / (PageDraft.DoubtScale * PageDraft.DoubtScale);
        T scale = PageDraft.DoubtScale;
        T driftWeight = risk;
        T outlierWeight = outlierRisk;
        T guessWeight = inherited;
        for (nint x = 0; x < width; x += T.Count)
        {
            T drift = T.Load(drifts + x);
            T outlier = T.Load(outliers + x);
            T squaredError = T.Load(squaredErrors + x);
            T doubt = T.Load(doubts + x);
            T beyond = T.Max(zero, (drift * drift) - (free * squaredError) - leastFree);
            T added =
                floor + (driftWeight * beyond) + (guessWeight * squaredError) + (outlierWeight * outlier * outlier);
            T.Store(scale * T.Sqrt(T.Min(most, (ownWeight * doubt * doubt) + added)), doubts + x);

            // Whole numbers add up alike in any order.
            misfit += T.Floor(T.Min(most, beyond));
        }

        return T.Sum(misfit);
    }

    /// <summary>Moves each pixel towards the guess by as much as that is the surer.</summary>
    private void Draw<T>(int width, float pull)
        where T : unmanaged, IReals<T>
    {
        float* guess = prior.Pixels;
        float* squaredErrors = prior.SquaredErrors;
        byte* pixels = Pixels;
        byte* doubts = Doubts;
        for (nint x = 0; x < width; x += T.Count)
        {
            T pixel = T.Load(pixels + x);
            T doubt = T.Load(doubts + x) / PageDraft.DoubtScale;
            T own = ((doubt * doubt) + LeastOwnError) * pull;
            T share = own / (own + T.Load(squaredErrors + x) + LeastGuessError);
            T.Store(pixel + (share * (T.Load(guess + x) - pixel)) + 0.5f, pixels + x);
        }
    }
}
