using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>What the latest lines that could be read say about the headers and lengths of those to come.</summary>
internal sealed class StreamProfile
{
    private const int TypeMask = 0b11_0000;
    private const int EdgeTypeMask = 0b10_0000;
    private const int BufferMask = 0b1000;
    private const int Modes = 8;

    /// <summary>Fewer lines teach nothing.</summary>
    private const int FewestLines = 6;

    private const int MostVotes = 4;

    private readonly HoraceDialect _dialect;
    private readonly RowHistory[] _rows;
    private readonly float[] _modeCosts = new float[2 * Modes];
    private readonly List<TrackedLine> _counted = [];
    private readonly List<float> _values = [];
    private bool _spareBit;
    private readonly float[] _spreadScores = new float[ErrorSpread.All.Count];

    public StreamProfile(HoraceDialect dialect, int height, Links.Wiring wiring)
    {
        const float OwnSpreadGain = 10;
        _spreadScores[ErrorSpread.IndexOf(wiring)] = OwnSpreadGain;
        Spread = ErrorSpread.All[ErrorSpread.IndexOf(wiring)];
        _dialect = dialect;
        _rows = new RowHistory[height];
        Lengths = new RowLengths(height);
        Array.Fill(_modeCosts, MathF.Log(Modes));
    }

    public int Height => _rows.Length;

    public RowLengths Lengths { get; }

    public FirstBitsModel FirstBits { get; } = new();

    public ErrorSpread Spread { get; private set; }

    public LineWidth Width { get; private set; }

    /// <summary>Whether lines with few errors have shown a width other than the one announced.</summary>
    public bool IsWidthMeasured { get; private set; }

    /// <summary>What a line has besides its codes: see <see cref="LineSpacing"/>.</summary>
    public float Surplus { get; private set; }

    /// <summary>The deviation of that from line to line, errors aside.</summary>
    public float Scatter { get; private set; }

    /// <summary>Whether most of that is fill, which can be seen on each line.</summary>
    public bool HasUnevenFill { get; private set; }

    /// <summary>The part of it that cannot be seen.</summary>
    public float TailScatter => HasUnevenFill ? 0 : Scatter;

    public float UsualLength { get; private set; }

    /// <summary>The most bits after a header, but for trailing fill.</summary>
    public int LongestLine =>
        Math.Min(
            BitView.Reach,
            (3 * (int)UsualLength) + (2 * Width.Pixels) + Syntax.MaxPacketBits + (int)(8 * Scatter)
        );

    /// <summary>Whether some lines are not in normal mode, as only a fixed rate makes them.</summary>
    public bool HasFallback { get; private set; }

    public BitStatistics Statistics { get; private set; }

    /// <summary>Whether data lines are announced, or may be.</summary>
    public bool HasData => VotesOf(VerticalCodes.DataOn) >= 0 || DataLength > 0;

    public bool HasTails => _dialect.HasTailCodes ?? VotesOf(VerticalCodes.TailCodes) > 0;

    /// <summary>The longest packet that is announced, or 0.</summary>
    public int PacketBits => VotesOf(VerticalCodes.DataOn) > 0 ? Voted(VerticalCodes.PacketLength) + 1 : 0;

    /// <summary>The bits after the fill terminator that most data lines have, or 0.</summary>
    public int DataLength { get; private set; }

    /// <summary>See <see cref="HoraceDialect.IsDataLengthPlain"/>.</summary>
    public bool IsLengthPlain { get; init; }

    public int LengthField(int packetBits) => (packetBits - (IsLengthPlain ? 0 : 1)) & (Syntax.MaxPacketBits - 1);

    /// <summary>The ones in a line's codes, or the bits in two-bit codes.</summary>
    public int Content(LineMode mode) => Width.Codes(mode) * (mode.IsTwoBit() ? 2 : 1);

    /// <summary>The start-of-line code, the counter and the spare bit.</summary>
    public DueHeader Fixed(int row)
    {
        DueHeader due = new DueHeader(1 << FormatCode.Bits, DueHeader.StartCodeMask).With(
            FormatCode.SpareMask,
            _spareBit ? 1 : 0
        );
        return _dialect.Counter.Counts ? due.With(FormatCode.CounterMask, _dialect.Counter.CodeOf(row) << 1) : due;
    }

    public DueHeader Ordinary(int row) => Fixed(row).With(TypeMask, TypeMask);

    /// <summary>All but the mode, the field's parity and the bits that change from page to page.</summary>
    public DueHeader Due(int row)
    {
        LineType type = FormatCode.TypeOf(row, Height, isFieldTwo: false);
        DueHeader due = Fixed(row).With(type < LineType.NextToLast ? EdgeTypeMask : TypeMask, (int)type << 4);
        ref readonly RowHistory history = ref _rows[row];
        int line = row + 1 - _dialect.VerticalShift;
        if (VerticalCodes.Opening.Contains(line))
        {
            int bit = (VerticalCodes.OpeningValue >> (VerticalCodes.Opening.Last - line)) & 1;
            due = due.With(FormatCode.VerticalMask, -bit);
        }
        else if (
            Math.Abs(history.Vertical) > 1
            && !VerticalCodes.FieldNumber.Contains(line)
            && !VerticalCodes.Time.Contains(line)
        )
        {
            due = due.With(FormatCode.VerticalMask, history.Vertical > 0 ? -1 : 0);
        }

        int buffer = history.Buffer > 0 ? -1 : 0;
        return Math.Abs(history.Buffer) > 1 ? due.With(BufferMask, buffer) : due;
    }

    /// <summary>Here and below, a row that is not known is -1.</summary>
    public float ModeCost(int row, LineMode mode) => _modeCosts[(int)mode + (Lengths.HadMode(row, mode) ? Modes : 0)];

    /// <summary>The cost of a data line after a row.</summary>
    public float DataCost(int row)
    {
        if (row >= 0 && _rows[row].HasData)
        {
            return 0.5f;
        }

        // They may come anywhere, but mostly keep their places or follow the page (2.1.10).
        return HasData && (row < 0 || row == Height - 1 || DataLength == 0) ? 6 : 11;
    }

    /// <summary>Learns what lines have in common, from any of them; false if there are too few to go by.</summary>
    public bool LearnLines(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        _counted.Clear();
        foreach (ref readonly TrackedLine line in lines)
        {
            if (
                !line.IsData
                && line.Level <= FadeLevels.Countable
                && line.Length > Syntax.OverheadBits + FirstBitsModel.OpeningBits
            )
            {
                _counted.Add(line);
            }
        }

        // In a fade a few lines look better than they are.
        if (_counted.Count < (Width.IsKnown ? 5 * FewestLines : FewestLines))
        {
            return false;
        }

        ReadOnlySpan<TrackedLine> counted = CollectionsMarshal.AsSpan(_counted);
        LearnWidth(bits, counted);
        LearnSurplus(bits, counted);
        LearnFormats(bits, counted);
        FirstBits.Learn(bits, counted);

        Statistics = BitStatistics.AsSent(bits, counted);
        return true;
    }

    /// <summary>Learns from the lines of a page, which are in their rows.</summary>
    public void LearnPage(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        Lengths.Learn(lines);
        LearnDataLines(lines);
        foreach (ref readonly TrackedLine line in lines)
        {
            if (!line.IsData && line.Level <= FadeLevels.Countable)
            {
                ref RowHistory history = ref _rows[line.Row];
                int weight = line.Level == 0 ? 2 : 1;
                history.Vertical = Vote(history.Vertical, line.Format(bits).VerticalBit, weight);
                history.Buffer = Vote(history.Buffer, line.Format(bits).BufferBit, weight);
            }
        }

        if (!LearnLines(bits, lines))
        {
            LearnFromFade(bits, lines);
        }

        LearnSpread(bits, lines);

        static int Vote(int votes, bool bit, int weight) =>
            Math.Clamp(votes + (bit ? weight : -weight), -MostVotes, MostVotes);
    }

    /// <summary>
    /// The scene changes during a long fade, and lines that cannot be counted still show some of that.
    /// </summary>
    private void LearnFromFade(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        _counted.Clear();
        foreach (ref readonly TrackedLine line in lines)
        {
            if (!line.IsData && line.IsLegible && line.Length > Syntax.OverheadBits + FirstBitsModel.OpeningBits)
            {
                _counted.Add(line);
            }
        }

        if (2 * _counted.Count <= Height)
        {
            return;
        }

        FirstBits.Learn(bits, CollectionsMarshal.AsSpan(_counted));
        if (HasFallback)
        {
            LearnFormats(bits, CollectionsMarshal.AsSpan(_counted));
        }
    }

    private int VotesOf(int line) => _rows[line - 1 + _dialect.VerticalShift].Vertical;

    private bool IsSettled(VerticalField field) =>
        Enumerable.Range(field.First, field.Length).All(line => Math.Abs(VotesOf(line)) > 1);

    private int Voted(VerticalField field)
    {
        int value = 0;
        for (int line = field.First; line <= field.Last; line++)
        {
            value = (value << 1) | (VotesOf(line) > 0 ? 1 : 0);
        }

        return value;
    }

    /// <summary>Of the values gathered, which it then forgets.</summary>
    private float TakeMedian()
    {
        float median = Quantiles.Of(CollectionsMarshal.AsSpan(_values), 0.5);
        _values.Clear();
        return median;
    }

    /// <summary>
    /// The width that the lines have, or if tails or trailing fill hide it, the one that is announced.
    /// </summary>
    private void LearnWidth(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        const float Tolerance = 1.06f;
        int worstLevel = 0;
        for (int i = 0; i < lines.Length; i += 1 + (lines.Length / 32))
        {
            TrackedLine line = lines[i];
            worstLevel = Math.Max(worstLevel, line.Level);
            float codes =
                line.Content(bits) - LineSpacing.MeasureFill(bits, line.At + Syntax.HeaderBits, line.End, line.Level);
            int pixelsPerCode = line.Mode.IsSubsampled() ? 2 : 1;
            int countsPerCode = line.Mode.IsTwoBit() ? 2 : 1;
            _values.Add(codes * pixelsPerCode / countsPerCode);
        }

        // Trailing fill and tails only add, so the shorter lines are the better guide.
        float shorter = Quantiles.Of(CollectionsMarshal.AsSpan(_values), 0.2);
        float median = TakeMedian();
        float pixels = shorter * Tolerance * Tolerance < median ? shorter : median;
        int widest = HoraceParameters.Widths.LastOrDefault(width => width <= pixels * Tolerance, Syntax.Widths[0]);
        int announced = IsSettled(VerticalCodes.Width) ? VerticalCodes.WidthOf(Voted(VerticalCodes.Width)) : 0;
        if (worstLevel <= 1)
        {
            IsWidthMeasured =
                !HasTails
                && announced > 0
                && announced != widest
                && Math.Abs(median - widest) <= 4
                && median - shorter <= 4;
        }
        else if (IsWidthMeasured || (announced == 0 && Width.IsKnown))
        {
            return;
        }

        int width = !IsWidthMeasured && announced > 0 && announced < widest ? announced : widest;
        Width = _dialect.Width is null ? LineWidth.Of(width) : _dialect.LineWidth;
    }

    private void LearnSurplus(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        const int Sample = 63;
        lines = lines[Math.Max(0, lines.Length - Sample)..];
        Span<float> surpluses = stackalloc float[lines.Length];
        float noise = 0;
        for (int i = 0; i < lines.Length; i++)
        {
            surpluses[i] = lines[i].Content(bits) - Content(lines[i].Mode);
            noise += lines[i].Mode.IsTwoBit() ? 0 : FadeLevels.Ratios[lines[i].Level] / lines.Length;
            _values.Add(lines[i].Length);
        }

        UsualLength = TakeMedian();
        _values.AddRange(surpluses);
        Surplus = TakeMedian();
        foreach (float surplus in surpluses)
        {
            _values.Add((surplus - Surplus) * (surplus - Surplus));
        }

        // The median of a normal deviate's square is 0.45 of its variance.
        float variance = (TakeMedian() / 0.45f) - (2 * noise * UsualLength);
        Scatter = MathF.Sqrt(Math.Clamp(variance, 0, 1 << 20));
        int unexplained = 0;
        for (int i = 0; Scatter > 4 && i < lines.Length; i++)
        {
            int start = lines[i].At + Syntax.HeaderBits;
            int fill =
                LineSpacing.MeasureFill(bits, start, lines[i].End, lines[i].Level)
                + LineSpacing.MeasureTrailingFill(bits, start, lines[i].End);
            unexplained += surpluses[i] - fill > 4 + (Scatter / 4) ? 1 : 0;
        }

        HasUnevenFill = Scatter > 4 && !HasTails && 4 * unexplained < lines.Length;
    }

    private void LearnFormats(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        const float Unseen = 0.001f;
        const float AsOnLastPage = 0.7f;
        Span<int> counts = stackalloc int[Modes];
        int spares = 0;
        foreach (ref readonly TrackedLine line in lines)
        {
            counts[(int)line.Mode]++;
            spares += line.Format(bits).SpareBit ? 1 : 0;
        }

        _spareBit = 2 * spares > lines.Length;
        HasFallback = counts[(int)LineMode.Normal] < lines.Length;
        for (int mode = 0; mode < Modes; mode++)
        {
            float share = (float)counts[mode] / lines.Length;
            _modeCosts[mode] = -MathF.Log(Unseen + (share * (1 - (AsOnLastPage * (1 - share)))));
            _modeCosts[Modes + mode] = -MathF.Log(AsOnLastPage + ((1 - AsOnLastPage) * share));
        }
    }

    /// <summary>A recording may have been derandomized, or its line code undone, before it was stored.</summary>
    private void LearnSpread(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        foreach (ref readonly TrackedLine line in lines)
        {
            int wrong = bits.Read(line.At, Syntax.StartCodeBits) ^ 1;
            for (int i = 0; i < _spreadScores.Length && line.IsLegible && line.Level > 0; i++)
            {
                _spreadScores[i] += ErrorSpread.All[i].Explains(wrong, line.Level);
            }
        }

        Spread = ErrorSpread.All[Array.IndexOf(_spreadScores, _spreadScores.Max())];
    }

    private void LearnDataLines(ReadOnlySpan<TrackedLine> lines)
    {
        foreach (ref readonly TrackedLine line in lines)
        {
            if (line.IsLegible)
            {
                _rows[line.Row].HasData = line.IsData;
            }

            if (line.IsData && line.Level <= FadeLevels.Countable && line.Length <= 2 * Syntax.MaxPacketBits)
            {
                _values.Add(line.Length - Syntax.OverheadBits);
            }
        }

        DataLength = _values.Count > 0 ? (int)TakeMedian() : DataLength;
    }

    private struct RowHistory
    {
        /// <summary>Votes for a one, less those for a zero.</summary>
        public int Vertical;
        public int Buffer;
        public bool HasData;
    }
}
