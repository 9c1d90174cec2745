using System.Runtime.CompilerServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Where each block of a page lies on another page, in half pixels. A band of blocks is searched when it is first
/// needed.
/// </summary>
internal sealed unsafe class MotionField
{
    /// <summary>Faulty rows are matched too unless a band has more sound ones than this.</summary>
    private const int EnoughSound = 5;

    /// <summary>Rows with more wrong bits than this say nothing of motion.</summary>
    private const float WorstRatio = 0.01f;

    /// <summary>
    /// What motion must gain to be believed. A mean of two pixels hides noise, and so matches too well.
    /// </summary>
    private const float MotionHandicap = 0.09f,
        HalfPixelHandicap = 0.12f;

    /// <summary>The price of a motion's length, which keeps flat blocks still.</summary>
    private const int PerHalfPixel = 7;

    public const int BandRows = 16;

    private const int MostAcross = 96,
        MostDown = 48;

    private readonly int _width,
        _height,
        _across;
    private readonly Motion[] _motions,
        _hints;
    private readonly bool[] _isFound;

    public MotionField(int width, int height)
    {
        _width = width;
        _height = height;
        _across = (width + BlockMatcher.Width - 1) / BlockMatcher.Width;
        _isFound = new bool[(height + BandRows - 1) / BandRows];
        _motions = new Motion[_across * _isFound.Length];
        _hints = new Motion[_motions.Length];
    }

    /// <summary>Forgets the motion, and takes another field's as the first guess at it.</summary>
    public void Restart(MotionField? like, bool isReversed = false)
    {
        for (int i = 0; i < _hints.Length; i++)
        {
            Motion hint = like?._motions[i] ?? default;
            _hints[i] = isReversed ? new Motion(-hint.Across, -hint.Down) : hint;
        }

        _hints.CopyTo(_motions, 0);
        Array.Clear(_isFound);
    }

    /// <summary>Finds the motion of a row's band, unless it is known.</summary>
    public void Find(PageDraft page, Picture other, int row, MendingEffort effort, VectorLevel level)
    {
        int band = row / BandRows;
        if (_isFound[band])
        {
            return;
        }

        _isFound[band] = true;
        int top = band * BandRows;
        Span<int> byLevel = stackalloc int[BandRows];
        Span<FaultyRow> bySlope = stackalloc FaultyRow[BandRows];
        Span<int> surplus = stackalloc int[BandRows];
        int sound = 0;
        int faulty = 0;
        for (int y = top; y < Math.Min(top + BandRows, _height); y += effort.MatchedRows)
        {
            ref DraftRow state = ref page.Rows[y];
            if (
                state.Reliability == Reliability.Settled
                || (state.Reliability == Reliability.Unproved && state.ExpectedWrongBits < 1)
            )
            {
                byLevel[sound++] = (y - top) * _width;
            }
            else if (
                state.Soundness != Soundness.Missing
                && state.Status != LineStatus.Concealed
                && state.WrongBitRatio < WorstRatio
            )
            {
                bool isCounted = !state.Mode.IsTwoBit() && page.EndingOf(y) == LineEnding.Exact;
                surplus[faulty] = isCounted ? Math.Clamp(state.Shape.Surplus(page.Width), -4, 4) : 0;
                bySlope[faulty++] = new FaultyRow((y - top) * _width, 0);
            }
        }

        faulty = sound * effort.MatchedRows > EnoughSound ? 0 : faulty;
        Span<Motion> motions = _motions.AsSpan(band * _across, _across);
        if (sound + faulty < 2)
        {
            motions.Clear();
            return;
        }

        fixed (
            byte* own = page.Pixels.Samples,
                others = other.Samples
        )
        {
            for (int block = 0; block < _across; block++)
            {
                int corner = (top * _width) + LeftOf(block);
                for (int i = 0; i < faulty; i++)
                {
                    bySlope[i] = bySlope[i] with { Slip = (int)MathF.Round(surplus[i] * (block + 0.5f) / _across) };
                }

                var search = new BlockSearch(own + corner, others + corner, byLevel[..sound], bySlope[..faulty], level)
                {
                    Stride = _width,
                    Earliest = -corner,
                    Latest =
                        ((_height - Math.Min(top + BandRows, _height) + 1) * _width)
                        - LeftOf(block)
                        - BlockMatcher.Width,
                };
                motions[block] = Search(ref search, band, block, effort);
            }
        }
    }

    /// <summary>
    /// Copies row <paramref name="wanted"/> of the other page, each block moved as it is at <paramref name="row"/>.
    /// </summary>
    public void Fetch(Picture other, int row, int wanted, byte* target, VectorLevel level)
    {
        ReadOnlySpan<Motion> motions = _motions.AsSpan(row / BandRows * _across, _across);
        int last = (_width * _height) - BlockMatcher.Width;
        fixed (byte* samples = other.Samples)
        {
            for (int block = 0; block < motions.Length; block++)
            {
                Motion motion = motions[block];
                int left = LeftOf(block);
                int first =
                    (Math.Clamp(wanted + (motion.Down >> 1), 0, _height - 1) * _width) + left + (motion.Across >> 1);
                int second =
                    (Math.Clamp(wanted + ((motion.Down + 1) >> 1), 0, _height - 1) * _width)
                    + left
                    + ((motion.Across + 1) >> 1);
                BlockMatcher.Fetch(
                    samples + Math.Clamp(first, 0, last),
                    samples + Math.Clamp(second, 0, last),
                    target + left,
                    level
                );
            }
        }
    }

    private int LeftOf(int block) => Math.Min(block * BlockMatcher.Width, _width - BlockMatcher.Width);

    private Motion Search(ref BlockSearch search, int band, int block, MendingEffort effort)
    {
        int index = (band * _across) + block;
        search.Try(default);
        search.Try(_hints[index]);
        search.Try(_motions[block > 0 ? index - 1 : index]);
        if (search.IsWithin(effort.GoodMatch))
        {
            return search.Best;
        }

        search.Try(_hints[Math.Min(index + 1, _hints.Length - 1)]);
        search.Try(_hints[Math.Min(index + _across, _hints.Length - 1)]);
        search.Try(_hints[Math.Max(index - _across, 0)]);
        for (int step = search.IsWithin(effort.PoorMatch) ? 1 : 8; step > 0; step /= 2)
        {
            search.Descend(step);
        }

        return search.Best;
    }

    private readonly record struct Motion(int Across, int Down);

    /// <summary>The best motion so far for one block.</summary>
    private ref struct BlockSearch(
        byte* own,
        byte* other,
        ReadOnlySpan<int> byLevel,
        ReadOnlySpan<FaultyRow> bySlope,
        VectorLevel level
    )
    {
        private readonly ReadOnlySpan<int> _byLevel = byLevel;
        private readonly ReadOnlySpan<FaultyRow> _bySlope = bySlope;
        private int _least = int.MaxValue;

        public required int Stride { get; init; }

        /// <summary>The limits of the block's corner on the other page, from where it is on its own.</summary>
        public required int Earliest { get; init; }

        public required int Latest { get; init; }

        public Motion Best { get; private set; } = new(int.MaxValue, 0);

        /// <summary>Whether the best match is out by no more than so many levels a pixel.</summary>
        public readonly bool IsWithin(float levels) =>
            _least <= levels * BlockMatcher.Width * (_byLevel.Length + _bySlope.Length);

        public void Descend(int step)
        {
            const int MostMoves = 6;
            Motion centre = new(int.MaxValue, 0);
            for (int move = 0; move < MostMoves && centre != Best; move++)
            {
                centre = Best;
                Try(centre with { Across = centre.Across - step });
                Try(centre with { Across = centre.Across + step });
                Try(centre with { Down = centre.Down - step });
                Try(centre with { Down = centre.Down + step });
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Try(Motion motion)
        {
            int first = ((motion.Down >> 1) * Stride) + (motion.Across >> 1);
            int second = (((motion.Down + 1) >> 1) * Stride) + ((motion.Across + 1) >> 1);
            if (
                motion == Best
                || first < Earliest
                || second > Latest
                || Math.Abs(motion.Across) > MostAcross
                || Math.Abs(motion.Down) > MostDown
            )
            {
                return;
            }

            int cost = BlockMatcher.Compare(own, other + first, other + second, _byLevel, _bySlope, level);
            cost += (int)(
                cost
                * ((motion == default ? 0 : MotionHandicap) + (((motion.Across | motion.Down) & 1) * HalfPixelHandicap))
            );
            cost += PerHalfPixel * (Math.Abs(motion.Across) + (2 * Math.Abs(motion.Down)));
            if (cost < _least)
            {
                _least = cost;
                Best = motion;
            }
        }
    }
}
