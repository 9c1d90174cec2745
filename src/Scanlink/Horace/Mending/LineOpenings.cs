using System.Numerics;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>One way to read a line up to its first pixel code.</summary>
/// <param name="Mode">The mode that was sent.</param>
/// <param name="Start">Where the pixel codes start.</param>
/// <param name="Pending">The bits from there on that earlier errors have turned over, the first on top.</param>
/// <param name="Surplus">As <see cref="LineShape.Surplus"/>.</param>
/// <param name="Promise">The chance of all that, and of the errors that the surplus still asks for.</param>
internal readonly record struct LineOpening(LineMode Mode, int Start, uint Pending, int Surplus, float Promise);

/// <summary>
/// Lists the likely readings of a line's header and leading fill, where errors change the mode or the start of the
/// codes.
/// </summary>
internal sealed unsafe class LineOpenings(LineEvidence line)
{
    /// <summary>About the share of a line's errors that are still to come and move its count one way.</summary>
    private const float MovesOneWay = 0.21f;

    private const int ModeShift = 6,
        MostErrorsInFill = 24,
        MostOpenings = 200;

    /// <summary>
    /// A reading that is so much less likely than the best is dropped, after one more error is allowed for.
    /// </summary>
    private const float Negligible = 1e-3f;

    private static readonly LineMode[] Modes = [.. Enumerable.Range(0, 8).Select(mode => (LineMode)mode)];

    private readonly List<LineOpening> _openings = [];
    private readonly List<(LineMode Mode, uint Pending, float Weight)> _headers = [];
    private PageDraft _page = null!;
    private float _best;

    public ReadOnlySpan<LineOpening> All => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_openings);

    /// <summary>About how likely the errors are that a reading still needs to make its count right.</summary>
    public float ChanceOfSurplus(LineMode mode, int surplus)
    {
        if (surplus == 0 || (surplus > 0 && line.Ending != LineEnding.Exact))
        {
            return 1;
        }

        if (mode.IsTwoBit())
        {
            return line.Odds * line.Odds;
        }

        // Past a few, it is a burst or a lost header, and one more code makes little difference.
        const int Few = 6;
        int size = Math.Abs(surplus);
        float chance = 1;
        for (int i = 0; i < Math.Min(size, Few); i++)
        {
            chance *= Pull;
        }

        return size <= Few ? chance : chance * Few * Few * Few / ((float)size * size * size);
    }

    /// <summary>About how likely one more error is that moves the count one way.</summary>
    public float Pull { get; private set; }

    public void List(PageDraft page, int row)
    {
        _page = page;
        _openings.Clear();
        _headers.Clear();
        _best = 0;

        // In twentieths, so that a table made for one line serves the next.
        Pull = MathF.Ceiling(20 * Math.Clamp(line.ExpectedErrors * MovesOneWay, 0.1f, 0.7f)) / 20;
        ref ReceivedLine received = ref page.Rows[row].Line;
        if (received.IsUnsettled)
        {
            Add(received.Format.Mode, line.Start + received.Codes, 0, 1);
            return;
        }

        ListHeaders(row);
        foreach (var (mode, pending, weight) in _headers)
        {
            ListFills(mode, pending, weight);
        }
    }

    /// <summary>The header that the row ought to have, and which of its bits that settles.</summary>
    private (int Bits, int Known) DueHeader(int row)
    {
        int bits = (1 << FormatCode.Bits) | (_page.SpareBit ? FormatCode.SpareMask : 0);
        int known = (0xFFF << FormatCode.Bits) | FormatCode.SpareMask;
        if (_page.Dialect.Counter.Counts)
        {
            bits |= _page.Dialect.Counter.CodeOf(row) << 1;
            known |= FormatCode.CounterMask;
        }

        if (FormatCode.TypeOf(row, _page.Height, isFieldTwo: false) == LineType.Ordinary)
        {
            bits |= (int)LineType.Ordinary << 4;
            known |= (int)LineType.Ordinary << 4;
        }

        return (bits, known);
    }

    private void ListHeaders(int row)
    {
        var (due, known) = DueHeader(row);
        int header = line.Bits.Read(line.Start, Syntax.HeaderBits);
        int wrong = BitOperations.PopCount((uint)((header ^ due) & known));
        float unexplained =
            line.Pattern.Weight == 1 ? line.Odds : Math.Min(0.3f, 30 * line.Odds) * MathF.Sqrt(line.Odds);
        AddHeader(header, 0, 1);
        for (int at = -ErrorPattern.LongestDelay; line.Pattern.Weight > 1 && at < Syntax.HeaderBits; at++)
        {
            ulong flips = at < 0 ? line.Pattern.Word << -at : line.Pattern.Word >> at;
            int mended = header ^ (int)(flips >> (64 - Syntax.HeaderBits));
            int left = BitOperations.PopCount((uint)((mended ^ due) & known));
            if (left <= wrong && flips != 0)
            {
                AddHeader(
                    mended,
                    (uint)(flips << Syntax.HeaderBits >> 32),
                    line.OddsAt(line.Start + at) * Power(unexplained, left - wrong)
                );
            }
        }

        void AddHeader(int bits, uint pending, float weight)
        {
            var said = (LineMode)((bits >> ModeShift) & 7);
            foreach (LineMode mode in Modes)
            {
                int flipped = BitOperations.PopCount((uint)(mode ^ said));
                if (flipped <= 2)
                {
                    _headers.Add((mode, pending, weight * _page.ShareOf(mode) * Power(unexplained, flipped)));
                }
            }
        }
    }

    private static float Power(float value, int exponent)
    {
        float power = 1;
        for (int i = 0; i < Math.Min(Math.Abs(exponent), 4); i++)
        {
            power *= value;
        }

        return exponent < 0 ? 1 / power : power;
    }

    /// <summary>
    /// Each zero may be the fill's terminator or an error in the fill, and the terminator may have become a one.
    /// </summary>
    private void ListFills(LineMode mode, uint pending, float weight)
    {
        int position = line.Start + Syntax.HeaderBits;
        for (int errors = 0; errors <= MostErrorsInFill && IsWorthwhile(weight); errors++)
        {
            int zero = NextZero(position, pending);
            if (zero >= line.End)
            {
                return;
            }

            uint after = Shift(pending, zero + 1 - position);
            int surplus = Add(mode, zero + 1, after, weight);
            int slack = mode.IsTwoBit() ? 0 : 2 + (int)(2 * MathF.Sqrt(line.ExpectedErrors));
            int due = zero + surplus - (mode.IsTwoBit() ? 0 : 1);
            for (int at = Math.Max(position, due - slack); at <= Math.Min(zero - 1, due + slack); at++)
            {
                Add(
                    mode,
                    at + 1,
                    Shift(pending, at + 1 - position) ^ (line.Pattern.Taps << 1),
                    weight * line.OddsAt(at)
                );
            }

            if (surplus < -slack)
            {
                return;
            }

            pending = after ^ (line.Pattern.Taps << 1);
            weight *= line.OddsAt(zero);

            // The fill's ones would have been far less likely as codes; without this, long fill with errors could never
            // win.
            weight *= MathF.Min(
                1 / line.Odds,
                1 + (Math.Min(zero - position, _page.UsualFill) * (float)(zero - position))
            );
            position = zero + 1;
        }
    }

    private bool IsWorthwhile(float weight) => weight >= _best * line.Odds * Negligible;

    private static uint Shift(uint pending, int bits) => bits >= 32 ? 0 : pending << bits;

    private int NextZero(int position, uint pending)
    {
        int ones = BitOperations.LeadingZeroCount(~((uint)(LineEvidence.Peek(line.Bytes, position) >> 32) ^ pending));
        return ones < 32 || position + 32 >= line.End ? position + ones : line.Bits.SkipOnes(position + 32, line.End);
    }

    /// <summary>Gives the reading's surplus.</summary>
    private int Add(LineMode mode, int start, uint pending, float weight)
    {
        int codes = _page.Width.Codes(mode);
        int surplus = mode.IsTwoBit() ? line.End - start - (2 * codes) : line.OnesFrom(start, pending) - codes;
        float promise =
            weight * ChanceOfFill(start - line.Start - Syntax.OverheadBits) * ChanceOfSurplus(mode, surplus);
        if (IsWorthwhile(promise) && (_openings.Count < MostOpenings || promise > _best))
        {
            _best = Math.Max(_best, promise);
            _openings.Add(new LineOpening(mode, start, pending, surplus, promise));
        }

        return surplus;
    }

    private float ChanceOfFill(int fill)
    {
        const float Lengths = 100;
        if (Math.Abs(fill - _page.UsualFill) > _page.FillTolerance)
        {
            return (1 - _page.UsualFillShare) / Lengths;
        }

        // Without a rate, a fill bit is only sent to keep a start code from being imitated.
        return _page.UsualFill == 0 && fill == 1 ? 0.05f : _page.UsualFillShare;
    }
}
