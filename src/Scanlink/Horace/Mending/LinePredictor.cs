using System.Runtime.CompilerServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Guesses a line without its other bits. One guess comes from the lines above and below, and one from the pages before
/// and after, with motion. Each is weighed, pixel by pixel, by how well it would have done on the lines nearby.
/// </summary>
internal sealed unsafe class LinePredictor(VectorLevel level)
{
    private const int Margin = Smoother.Margin,
        Stride = Syntax.MaxWidth + (2 * Margin) + 8;

    /// <summary>Where another page's rows are, from that of the line itself.</summary>
    private const int Above = Stride,
        Below = 2 * Stride,
        Doubts = 3 * Stride;

    private const float DoubtToVariance = 1f / (PageDraft.DoubtScale * PageDraft.DoubtScale);

    private readonly AlignedBuffer _bytes = new((int)Samples.Count * Stride);
    private readonly AlignedBuffer _reals = new((int)Work.Count * Stride * sizeof(float));
    private readonly Smoother _smoother = new();
    private int _width;

    private enum Samples
    {
        Above,
        Below,

        /// <summary>The line whose difference from <see cref="Above"/> shows the vertical detail.</summary>
        Opposite,
        AboveDoubt,
        BelowDoubt,

        // Four rows for each other page: the line itself, above, below, and the line's doubt.
        Earlier,
        Later = Earlier + 4,
        Count = Later + 4,
    }

    private enum Work
    {
        // The same four of the one page that is made of them.
        Other,
        OtherAbove,
        OtherBelow,
        OtherDoubt,
        ChangeAbove,
        ChangeBelow,
        Detail,
        Spread,
        Count,
    }

    public LinePrior Prior { get; } = new();

    public void Predict(MendingPass pass, int row)
    {
        PageDraft page = pass.Page;
        ReferencePage? earlier = pass.Earlier;
        ReferencePage? later = pass.Later;
        _width = page.Pixels.Width;
        var sides = Neighbours.Of(page, row);
        LoadNeighbours(page, sides);
        if (earlier is not null)
        {
            LoadOther(pass, page.FromEarlier, earlier, row, sides, Samples.Earlier);
        }

        if (later is not null)
        {
            LoadOther(pass, page.FromLater, later, row, sides, Samples.Later);
        }

        if (level == VectorLevel.Plain)
        {
            Combine<OneReal>(sides, earlier, later);
        }
        else
        {
            Combine<Reals>(sides, earlier, later);
        }
    }

    private byte* Row(Samples row) => _bytes.Pointer + ((int)row * Stride) + Margin;

    private float* Row(Work row) => (float*)_reals.Pointer + ((int)row * Stride) + Margin;

    private void LoadNeighbours(PageDraft page, Neighbours sides)
    {
        Copy(page.Pixels, sides.Above, Samples.Above);
        Copy(page.Pixels, sides.Below, Samples.Below);
        Copy(page.Pixels, sides.Opposite, Samples.Opposite);
        Copy(page.Doubt, sides.Above, Samples.AboveDoubt);
        Copy(page.Doubt, sides.Below, Samples.BelowDoubt);

        void Copy(Picture picture, int row, Samples target) =>
            picture.Row(row).CopyTo(new Span<byte>(Row(target), _width));
    }

    private void LoadOther(
        MendingPass pass,
        MotionField motion,
        ReferencePage other,
        int row,
        Neighbours sides,
        Samples first
    )
    {
        motion.Find(pass.Page, other.Pixels, row, pass.Effort, level);
        motion.Fetch(other.Pixels, row, row, Row(first), level);
        motion.Fetch(other.Pixels, row, sides.Above, Row(first + 1), level);
        motion.Fetch(other.Pixels, row, sides.Below, Row(first + 2), level);
        if (other.Doubt is null)
        {
            new Span<byte>(Row(first + 3), _width).Clear();
        }
        else
        {
            motion.Fetch(other.Doubt, row, row, Row(first + 3), level);
        }
    }

    private void Combine<T>(Neighbours sides, ReferencePage? earlier, ReferencePage? later)
        where T : unmanaged, IReals<T>
    {
        MeasureChange<T>(Samples.Above, Samples.Opposite, Work.Spread);
        if (earlier is null && later is null)
        {
            FromNeighbours<T>(sides);
        }
        else
        {
            if (earlier is not null && later is not null)
            {
                MergeOthers<T>(sides, earlier.Distance, later.Distance);
            }
            else
            {
                TakeOther<T>(earlier is null ? Samples.Later : Samples.Earlier);
            }

            MeasureOther<T>(sides);
            FromBoth<T>(sides);
        }

        Prior.Complete<T>(_width);
        Prior.IsWeak = sides.IsOfEdge || sides.Count == 0;
        Prior.Above = sides.Count == 2 ? Row(Samples.Above) : null;
        Prior.Below = Row(Samples.Below);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Square<T>(T value)
        where T : unmanaged, IReals<T> => value * value;

    private void MeasureChange<T>(Samples a, Samples b, Work target)
        where T : unmanaged, IReals<T>
    {
        byte* first = Row(a);
        byte* second = Row(b);
        float* change = Row(target);
        for (nint x = 0; x < _width; x += T.Count)
        {
            T.Store(Square(T.Load(first + x) - T.Load(second + x)), change + x);
        }

        _smoother.Smooth<T>(change, _width);
    }

    private void TakeOther<T>(Samples first)
        where T : unmanaged, IReals<T>
    {
        byte* source = Row(first);
        float* other = Row(Work.Other);
        for (nint x = 0; x < _width; x += T.Count)
        {
            T.Store(T.Load(source + x), other + x);
            T.Store(T.Load(source + Above + x), other + Above + x);
            T.Store(T.Load(source + Below + x), other + Below + x);
            T.Store(Square(T.Load(source + Doubts + x)) * DoubtToVariance, other + Doubts + x);
        }
    }

    /// <summary>Makes one page of the earlier and the later, each where it matches the lines above and below.</summary>
    private void MergeOthers<T>(Neighbours sides, int earlierDistance, int laterDistance)
        where T : unmanaged, IReals<T>
    {
        float* earlierMiss = Row(Work.ChangeAbove);
        float* laterMiss = Row(Work.ChangeBelow);
        float* other = Row(Work.Other);
        byte* earlier = Row(Samples.Earlier);
        byte* later = Row(Samples.Later);
        MeasureMiss<T>(earlier, earlierMiss, sides);
        MeasureMiss<T>(later, laterMiss, sides);
        T earlierFloor = GuessErrors.PageFloor + (GuessErrors.PerPageAway * (earlierDistance - 1));
        T laterFloor = GuessErrors.PageFloor + (GuessErrors.PerPageAway * (laterDistance - 1));
        T laterAge = GuessErrors.PerPageAway * (laterDistance - 1);
        T doubtWeight = GuessErrors.PageDoubt;
        T one = 1;
        for (nint x = 0; x < _width; x += T.Count)
        {
            T earlierDoubt = Square(T.Load(earlier + Doubts + x)) * DoubtToVariance;
            T laterDoubt = Square(T.Load(later + Doubts + x)) * DoubtToVariance;
            T earlierError = earlierFloor + T.Load(earlierMiss + x) + (doubtWeight * earlierDoubt);
            T laterError = laterFloor + T.Load(laterMiss + x) + (doubtWeight * laterDoubt);
            T share = earlierError / (earlierError + laterError);
            T rest = one - share;
            T.Store((rest * T.Load(earlier + x)) + (share * T.Load(later + x)), other + x);
            T.Store((rest * T.Load(earlier + Above + x)) + (share * T.Load(later + Above + x)), other + Above + x);
            T.Store((rest * T.Load(earlier + Below + x)) + (share * T.Load(later + Below + x)), other + Below + x);
            T.Store((rest * earlierDoubt) + (share * share * (laterDoubt + laterAge)), other + Doubts + x);
        }
    }

    private void MeasureMiss<T>(byte* other, float* miss, Neighbours sides)
        where T : unmanaged, IReals<T>
    {
        byte* above = Row(Samples.Above);
        byte* below = Row(Samples.Below);
        T weight = sides.Count == 0 ? 0 : 0.5f;
        for (nint x = 0; x < _width; x += T.Count)
        {
            T missAbove = T.Load(above + x) - T.Load(other + Above + x);
            T missBelow = T.Load(below + x) - T.Load(other + Below + x);
            T.Store(weight * (Square(missAbove) + Square(missBelow)), miss + x);
        }

        _smoother.Smooth<T>(miss, _width);
    }

    /// <summary>
    /// How much the neighbours have changed since the other page, and how far interpolation would have missed there.
    /// </summary>
    private void MeasureOther<T>(Neighbours sides)
        where T : unmanaged, IReals<T>
    {
        byte* above = Row(Samples.Above);
        byte* below = Row(Samples.Below);
        float* other = Row(Work.Other);
        float* changeAbove = Row(Work.ChangeAbove);
        float* changeBelow = Row(Work.ChangeBelow);
        float* detail = Row(Work.Detail);
        T aboveShare = sides.AboveShare;
        T belowShare = 1 - sides.AboveShare;
        for (nint x = 0; x < _width; x += T.Count)
        {
            T otherAbove = T.Load(other + Above + x);
            T otherBelow = T.Load(other + Below + x);
            T.Store(Square(T.Load(above + x) - otherAbove), changeAbove + x);
            T.Store(Square(T.Load(below + x) - otherBelow), changeBelow + x);
            T.Store(Square(T.Load(other + x) - ((aboveShare * otherAbove) + (belowShare * otherBelow))), detail + x);
        }

        _smoother.Smooth<T>(changeAbove, _width);
        _smoother.Smooth<T>(changeBelow, _width);
        _smoother.Smooth<T>(detail, _width);
    }

    private void FromNeighbours<T>(Neighbours sides)
        where T : unmanaged, IReals<T>
    {
        const float Grey = 128;
        byte* above = Row(Samples.Above);
        byte* below = Row(Samples.Below);
        byte* aboveDoubt = Row(Samples.AboveDoubt);
        byte* belowDoubt = Row(Samples.BelowDoubt);
        float* spread = Row(Work.Spread);
        float* guess = Prior.Pixels;
        float* variance = Prior.SquaredErrors;
        if (sides.Count == 0)
        {
            new Span<float>(guess, _width).Fill(Grey);
            new Span<float>(variance, _width).Fill(GuessErrors.Unknown);
            return;
        }

        T up = sides.Up;
        T down = sides.Down;
        T one = 1;
        T sideFloor = GuessErrors.AloneSideFloor;
        T floor =
            (sides.IsOfEdge ? GuessErrors.Edge : 0)
            + (GuessErrors.AloneFloor * sides.Gap)
            + (sides.Opposite == sides.Above ? GuessErrors.Blind : 0);
        T spreadWeight = GuessErrors.For(sides).SpreadAlone * (sides.Count == 2 ? 1 : sides.Gap);
        T doubtWeight = GuessErrors.AloneDoubt;
        for (nint x = 0; x < _width; x += T.Count)
        {
            T aboveVariance = Square(T.Load(aboveDoubt + x)) * DoubtToVariance;
            T belowVariance = Square(T.Load(belowDoubt + x)) * DoubtToVariance;
            T aboveError = (sideFloor * up) + aboveVariance;
            T belowError = (sideFloor * down) + belowVariance;
            T share = belowError / (aboveError + belowError);
            T rest = one - share;
            T.Store((share * T.Load(above + x)) + (rest * T.Load(below + x)), guess + x);
            T.Store(
                floor
                    + (spreadWeight * T.Load(spread + x))
                    + (doubtWeight * ((share * aboveVariance) + (rest * belowVariance))),
                variance + x
            );
        }
    }

    private void FromBoth<T>(Neighbours sides)
        where T : unmanaged, IReals<T>
    {
        byte* above = Row(Samples.Above);
        byte* below = Row(Samples.Below);
        byte* aboveDoubt = Row(Samples.AboveDoubt);
        byte* belowDoubt = Row(Samples.BelowDoubt);
        float* other = Row(Work.Other);
        float* changeAbove = Row(Work.ChangeAbove);
        float* changeBelow = Row(Work.ChangeBelow);
        float* detail = Row(Work.Detail);
        float* spread = Row(Work.Spread);
        float* guess = Prior.Pixels;
        float* variance = Prior.SquaredErrors;
        if (sides.Count == 0)
        {
            for (nint x = 0; x < _width; x += T.Count)
            {
                T.Store(T.Load(other + x), guess + x);
                T.Store(T.Load(other + Doubts + x) + GuessErrors.Held, variance + x);
            }

            return;
        }

        GuessErrors errors = GuessErrors.For(sides);
        T up = sides.Up;
        T down = sides.Down;
        T one = 1;
        T discount = GuessErrors.DetailDoubt;
        T sideFloor = GuessErrors.SideFloor;
        T carry = errors.Carried / MathF.Sqrt(sides.Gap);
        T carryNoise = GuessErrors.Noise;
        T changeWeight = errors.Change * MathF.Sqrt(sides.Gap);
        T timeFloor = GuessErrors.TimeFloor;
        T timeDoubt = GuessErrors.TimeDoubt;
        T spreadWeight = errors.Spread;
        T detailWeight = GuessErrors.Detail;
        T spaceDoubt = GuessErrors.SpaceDoubt;
        T spaceFloor = (sides.IsOfEdge ? GuessErrors.Edge : 0) + errors.SpaceFloor * sides.Gap;
        T spaceChange = GuessErrors.SpaceChange;
        T gain = GuessErrors.Mixed;
        for (nint x = 0; x < _width; x += T.Count)
        {
            T aboveVariance = Square(T.Load(aboveDoubt + x)) * DoubtToVariance;
            T belowVariance = Square(T.Load(belowDoubt + x)) * DoubtToVariance;
            T aboveChange = T.Load(changeAbove + x);
            T belowChange = T.Load(changeBelow + x);
            T aboveError = (up * (sideFloor + aboveChange)) + aboveVariance;
            T belowError = (down * (sideFloor + belowChange)) + belowVariance;
            T share = belowError / (aboveError + belowError);
            T rest = one - share;
            T change = (share * aboveChange) + (rest * belowChange);
            T doubt = (share * aboveVariance) + (rest * belowVariance);

            T inSpace = (share * T.Load(above + x)) + (rest * T.Load(below + x));
            T otherDoubt = T.Load(other + Doubts + x);
            T believedDetail = T.Load(detail + x) * discount / (discount + otherDoubt);
            T spaceError =
                spaceFloor
                + (spreadWeight * T.Load(spread + x))
                + (detailWeight * believedDetail)
                + (spaceDoubt * doubt)
                + (otherDoubt * GuessErrors.Disputed)
                + (spaceChange * change);

            // What the neighbours have gained since the other page, the line has probably gained too, unless it is
            // noise.
            T gained = inSpace - ((share * T.Load(other + Above + x)) + (rest * T.Load(other + Below + x)));
            T inTime = T.Load(other + x) + (gained * carry * change / (change + carryNoise + doubt));
            T timeError = timeFloor + (changeWeight * change) + (timeDoubt * otherDoubt);

            T timeShare = spaceError / (spaceError + timeError);
            T.Store(inSpace + (timeShare * (inTime - inSpace)), guess + x);
            T.Store(gain * timeShare * timeError, variance + x);
        }
    }
}
