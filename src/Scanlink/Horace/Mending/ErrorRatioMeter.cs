using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Measures the share of wrong bits around each row, from start-of-line codes and code counts. Each wrong bit adds or
/// takes away one code, so the square of a line's surplus is, on average, its number of wrong bits.
/// </summary>
internal sealed class ErrorRatioMeter
{
    /// <summary>The ratio taken for a link that has shown next to no errors.</summary>
    private const float Lowest = 1e-5f;

    /// <summary>Earlier pages are remembered as far back as it takes to see so many errors.</summary>
    private const float ErrorsRemembered = 60;

    private const int GroupRows = 8;

    private int[] _surplus = [];
    private ErrorCount[] _before = [];
    private ErrorCount _memory;
    private float _lineBits;

    public void Measure(PageDraft page)
    {
        Count(page);
        ErrorCount whole = _before[page.Height];
        _lineBits = whole.Bits / page.Height;
        ErrorCount longest = Agree(whole, whole + _memory) ? whole + _memory : whole;
        _memory = longest * Math.Min(0.98f, ErrorsRemembered / (longest.Errors + 1));
        for (int top = 0; top < page.Height; top += GroupRows)
        {
            // A fade may be short, so the widest window is taken that the narrower ones do not contradict.
            ErrorCount taken = Around(top, 0, page.Height);
            foreach (
                ErrorCount wider in (ReadOnlySpan<ErrorCount>)
                    [Around(top, 8, page.Height), Around(top, 40, page.Height), longest]
            )
            {
                if (!Agree(taken, wider))
                {
                    break;
                }

                taken = wider;
            }

            foreach (ref DraftRow row in page.Rows.AsSpan(top, Math.Min(GroupRows, page.Height - top)))
            {
                row.WrongBitRatio = Math.Max(Lowest, taken.Ratio);
            }
        }
    }

    private bool Agree(ErrorCount part, ErrorCount whole)
    {
        const float Deviations = 3.5f;

        // The square of a surplus scatters more than a count does, the more so as a line has more errors.
        float ratio = (part.Ratio + whole.Ratio + (2 * Math.Min(part.Ratio, whole.Ratio))) / 4;
        float variance = ratio * part.Bits * (1 + (2 * ratio * _lineBits));
        return Math.Abs(part.Errors - (whole.Ratio * part.Bits)) <= (Deviations * MathF.Sqrt(variance)) + 3;
    }

    private ErrorCount Around(int top, int reach, int height) =>
        _before[Math.Min(height, top + GroupRows + reach)] + (_before[Math.Max(0, top - reach)] * -1);

    private void Count(PageDraft page)
    {
        if (_surplus.Length != page.Height)
        {
            _surplus = new int[page.Height];
            _before = new ErrorCount[page.Height + 1];
        }

        for (int row = 0; row < page.Height; row++)
        {
            _surplus[row] = SurplusOf(page, row);
        }

        for (int row = 0; row < page.Height; row++)
        {
            _before[row + 1] = _before[row] + CountOf(page, row);
        }
    }

    private ErrorCount CountOf(PageDraft page, int row)
    {
        ref DraftRow state = ref page.Rows[row];
        if (state.Soundness == Soundness.Missing || state.Line.IsUnsettled)
        {
            return default;
        }

        int wrong = BitOperations.PopCount((uint)page.Bits.Read(state.Line.Offset, Syntax.StartCodeBits) ^ 1);
        var header = new ErrorCount(wrong, Syntax.StartCodeBits);
        int surplus = _surplus[row];
        if (surplus > 2)
        {
            // One burst must not pass for a fade.
            surplus = Math.Min(surplus, 2 + (2 * Math.Max(LeastAt(row, 1), LeastAt(row, 2))));
        }

        const int MostSurplus = 16;
        surplus = Math.Min(surplus, MostSurplus);

        return surplus < 0 ? header : header + new ErrorCount(surplus * surplus, state.CodeBits);
    }

    private int LeastAt(int row, int distance)
    {
        int above = _surplus[row >= distance ? row - distance : row + distance];
        int below = _surplus[row + distance < _surplus.Length ? row + distance : row - distance];
        return Math.Max(0, Math.Min(above, below));
    }

    /// <summary>How far the line's count is out, or -1 if it has no count to go by.</summary>
    private static int SurplusOf(PageDraft page, int row)
    {
        ref DraftRow state = ref page.Rows[row];
        if (state.Soundness == Soundness.Counted)
        {
            return page.FillsLines ? -1 : 0;
        }

        LineShape shape = state.Shape;
        if (state.Soundness == Soundness.Missing || shape.Mode.IsTwoBit() || page.EndingOf(row) != LineEnding.Exact)
        {
            return -1;
        }

        // An error in leading fill reads as its terminator.
        BitSpan bits = page.Bits;
        int least = Math.Abs(shape.Surplus(page.Width));
        int endOfFill = Math.Min(
            shape.End,
            state.Line.Offset + Syntax.OverheadBits + page.UsualFill + page.FillTolerance
        );
        while (page.UsualFill > 0 && shape.Surplus(page.Width) > 0)
        {
            int zero = bits.SkipOnes(shape.Start, shape.End);
            if (zero >= endOfFill)
            {
                break;
            }

            shape = shape with { Start = zero + 1, Ones = shape.Ones - (zero - shape.Start) };
            least = Math.Min(least, Math.Abs(shape.Surplus(page.Width)));
        }

        return least;
    }

    private readonly record struct ErrorCount(float Errors, float Bits)
    {
        public float Ratio => Errors / (Bits + 1);

        public static ErrorCount operator +(ErrorCount a, ErrorCount b) => new(a.Errors + b.Errors, a.Bits + b.Bits);

        public static ErrorCount operator *(ErrorCount a, float share) => new(a.Errors * share, a.Bits * share);
    }
}
