using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>
/// A page while it is being mended: its own copy of the bits, the best picture so far, and the doubt in each pixel.
/// </summary>
internal sealed class PageDraft
{
    /// <summary>The units of <see cref="Doubt"/> in one grey level.</summary>
    public const int DoubtScale = 4;

    /// <summary>
    /// How far away a row is still of use. Twice this must stay within a band: see <see cref="PassRunner"/>.
    /// </summary>
    private const int Reach = 6;

    private readonly LineReport[] _reports;
    private readonly float[] _modeShares = new float[8];
    private readonly int[] _fills;
    private byte[] _bytes = [];
    private bool _mayIdle;

    public PageDraft(int width, int height)
    {
        Arrived = new Picture(width, height);
        _reports = new LineReport[height];
        _fills = new int[height];
        Pixels = new Picture(width, height);
        Doubt = new Picture(width, height);
        Rows = new DraftRow[height];
        FromEarlier = new MotionField(width, height);
        FromLater = new MotionField(width, height);
    }

    /// <summary>The page as it arrived.</summary>
    public HoracePage Page { get; private set; } = null!;

    public Picture Arrived { get; }

    public Picture Pixels { get; }

    /// <summary>How far each pixel is likely to be out: the root of its mean squared error.</summary>
    public Picture Doubt { get; }

    public DraftRow[] Rows { get; }

    public MotionField FromEarlier { get; }

    public MotionField FromLater { get; }

    public int Height => Rows.Length;

    public BitSpan Bits => new(_bytes);

    public LineWidth Width { get; private set; }

    public HoraceDialect Dialect { get; private set; } = HoraceDialect.Standard;

    /// <summary>Whether the encoder is in the habit of sending fill after the pixel codes.</summary>
    public bool FillsLines { get; private set; }

    /// <summary>The leading fill of the median line.</summary>
    public int UsualFill { get; private set; }

    /// <summary>How far a line's may be from that and still be usual. Errors blur the measure of a long one.</summary>
    public int FillTolerance => 1 + (UsualFill / 64);

    /// <summary>The share of lines whose leading fill is usual.</summary>
    public float UsualFillShare { get; private set; }

    /// <summary>Format bit 10 as most lines have it.</summary>
    public bool SpareBit { get; private set; }

    /// <summary>Whether most rows are made up or still faulty, so that the page tells others little.</summary>
    public bool IsMostlyLost => 2 * Rows.Count(row => row.Reliability == Reliability.None) > Height;

    public MendingPlan Plan { get; set; } = MendingPlan.Usual;

    public int DueRows
    {
        get
        {
            int due = 0;
            foreach (ref DraftRow row in Rows.AsSpan())
            {
                due += row.IsDue ? 1 : 0;
            }

            return due;
        }
    }

    public void Load(ReceivedPage received, HoracePage page, Soundness[] rows, bool fillsLines, bool mayIdle)
    {
        _mayIdle = mayIdle;
        Page = page.CopyInto(Arrived, _reports);
        Width = received.Width;
        Dialect = received.Store.Dialect;
        FillsLines = fillsLines;
        page.Picture.Samples.CopyTo(Pixels.Samples);
        Doubt.Samples.Clear();
        Span<ReceivedLine> lines = received.Store.Lines;
        int end = 0;
        for (int row = 0; row < Height; row++)
        {
            ref DraftRow state = ref Rows[row];
            state = default;
            state.Soundness = rows[row];
            if (rows[row] != Soundness.Missing)
            {
                state.Line = lines[received.LineOfRow[row]];
                state.Mode = state.Line.Format.Mode;
                end = Math.Max(end, state.Line.Offset + state.Line.Length);
            }
        }

        int used = ((end + 7) >> 3) + BitSpan.Padding;
        if (_bytes.Length < used)
        {
            _bytes = new byte[2 * used];
        }

        received.Store.Bits.Bytes[..used].CopyTo(_bytes);
        LearnHabits();
    }

    /// <summary>Takes only a picture, for other pages to be predicted from.</summary>
    public void LoadSound(Picture picture)
    {
        picture.Samples.CopyTo(Pixels.Samples);
        picture.Samples.CopyTo(Arrived.Samples);
        Doubt.Samples.Clear();
        Array.Clear(Rows);
        FromEarlier.Restart(null);
    }

    /// <summary>How likely a line is to have been sent in a mode.</summary>
    public float ShareOf(LineMode mode) => _modeShares[(int)mode];

    /// <summary>The nearest row up or down that can be built on, or -1.</summary>
    public int NearestTrusted(int row, int direction)
    {
        for (
            int other = row + direction;
            (uint)other < Rows.Length && Math.Abs(other - row) <= Reach;
            other += direction
        )
        {
            if (Rows[other].Reliability != Reliability.None)
            {
                return other;
            }
        }

        return -1;
    }

    /// <summary>A picture's first and last rows are often part blanking, and hard to guess.</summary>
    public bool IsEdge(int row) => row == 0 || row == Height - 1;

    public LineEnding EndingOf(int row)
    {
        if (Page.Parameters.HasTailCodes || Rows[row].Line.IsCutOff)
        {
            return LineEnding.Anything;
        }

        return FillsLines || (row == Height - 1 && _mayIdle) ? LineEnding.Fill : LineEnding.Exact;
    }

    /// <summary>The page for the user: mended, or as it arrived with the faulty lines named.</summary>
    public HoracePage Finish(bool conceal)
    {
        int damaged = 0;
        for (int row = 0; row < Height; row++)
        {
            ref DraftRow state = ref Rows[row];
            ref LineReport report = ref _reports[row];
            LineMode? arrivedMode = state.Soundness == Soundness.Missing ? null : state.Line.Format.Mode;
            report = new LineReport(arrivedMode, state.Status, report.Fill);
            if (state.Status == LineStatus.Intact)
            {
                continue;
            }

            damaged++;
            if (!conceal)
            {
                report = report with { Status = arrivedMode is null ? LineStatus.Missing : LineStatus.Damaged };
            }
            else if (state.Status == LineStatus.Repaired)
            {
                report = report with { Mode = state.Mode, Confidence = state.Confidence };
            }
        }

        Page.DamagedLines = damaged;
        Page.Picture = conceal ? Pixels : Arrived;
        return Page;
    }

    /// <summary>An error in long fill reads as its terminator, and the ones after that as codes too many.</summary>
    private int LeadingFillOf(in DraftRow row)
    {
        const int LongFill = 16;
        LineShape shape = row.Shape;
        int fill = Math.Max(0, row.Line.Codes - Syntax.OverheadBits);
        if (row.Soundness == Soundness.Counted || Page.Parameters.HasTailCodes)
        {
            return fill;
        }

        int surplus = shape.Surplus(Width);
        bool goesOnAsFill = surplus > LongFill && 4 * Bits.CountOnes(shape.Start, shape.Start + surplus) > 3 * surplus;
        bool endsInFill = surplus > LongFill && 8 * Bits.CountOnes(shape.End - surplus, shape.End) > 7 * surplus;
        return goesOnAsFill && (fill > LongFill || !endsInFill)
            ? Math.Min(fill + surplus, Syntax.MaxLeadingFill)
            : fill;
    }

    private void LearnHabits()
    {
        const float Unseen = 0.02f;
        Array.Fill(_modeShares, Unseen);
        int arrived = 0;
        int spares = 0;
        foreach (ref DraftRow row in Rows.AsSpan())
        {
            if (row.Soundness == Soundness.Missing)
            {
                continue;
            }

            _fills[arrived++] = LeadingFillOf(row);
            _modeShares[(int)row.Mode]++;
            spares += row.Line.Format.SpareBit ? 1 : 0;
        }

        foreach (ref float share in _modeShares.AsSpan())
        {
            share /= arrived + 1;
        }

        Span<int> fills = _fills.AsSpan(0, arrived);
        UsualFill = 0;
        if (2 * fills.Count(0) < arrived)
        {
            fills.Sort();
            UsualFill = fills[arrived / 2];
        }

        int usual = 0;
        foreach (int fill in fills)
        {
            usual += Math.Abs(fill - UsualFill) <= FillTolerance ? 1 : 0;
        }

        foreach (ref DraftRow row in Rows.AsSpan())
        {
            int afterFill = row.Line.Length - Math.Max(row.Line.Codes, Syntax.OverheadBits + UsualFill);
            row.CodeBits = Math.Clamp(afterFill, Width.SubsampledCodes, 4 * Width.Pixels);
        }
        UsualFillShare = (usual + 1f) / (arrived + 2);
        SpareBit = 2 * spares > arrived;
    }
}
