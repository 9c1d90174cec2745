namespace Scanlink.Horace;

/// <summary>The lines of one page, each in its row, and what the pages around it showed about them.</summary>
internal sealed class ReceivedPage
{
    private const int MostDamagedHeaders = 8;

    private readonly float _errorRatio;

    /// <param name="store">The lines.</param>
    /// <param name="lineOfRow">For each row, its line in the store, or -1 if it never arrived.</param>
    public ReceivedPage(LineStore store, int[] lineOfRow)
    {
        Store = store;
        LineOfRow = lineOfRow;
        ReadOnlySpan<ReceivedLine> lines = store.Lines;
        VerticalChannel bits = default;
        VerticalChannel known = default;
        int fieldTwoVotes = 0;
        int damagedHeaders = 0;
        for (int row = 0; row < lineOfRow.Length; row++)
        {
            if (lineOfRow[row] < 0)
            {
                MissingLines++;
                continue;
            }

            ref readonly ReceivedLine line = ref lines[lineOfRow[row]];
            Flaws += line.HeaderErrors > 0 || line.Misfit is > 0 and < LineShape.Unexplained ? 1 : 0;
            damagedHeaders += line.HeaderErrors > 0 ? 1 : 0;
            BufferLines += line.Format.BufferBit ? 1 : 0;
            int place = row - store.Dialect.VerticalShift;
            if (place is >= 0 and < VerticalChannel.Length)
            {
                bits[place >> 6] |= (line.Format.VerticalBit ? 1UL : 0) << place;
                known[place >> 6] |= 1UL << place;
            }

            if (line.Format.IsAtPageEdge && (row < 3 || row == lineOfRow.Length - 1))
            {
                fieldTwoVotes += line.Format.Type == LineType.BeforeFieldTwo == row < 3 ? 1 : -1;
            }
        }

        Vertical = bits;
        Known = known;
        FieldTwoVotes = fieldTwoVotes;

        // The scanner does not measure the error ratio, but it reads pages of a noisy link that have a dropout.
        _errorRatio =
            store.ErrorRatio == 0 && damagedHeaders > MostDamagedHeaders ? FadeLevels.Ratios[2] : store.ErrorRatio;
    }

    public LineStore Store { get; }

    public int[] LineOfRow { get; }

    public int Height => LineOfRow.Length;

    /// <summary>Where it starts, or if that is not known, its first line that arrived.</summary>
    public long Position => Store.Extent?.Start ?? Store.Lines[0].Position;

    /// <summary>The bit after its last picture line.</summary>
    public long End => Store.Extent?.End ?? (Store.Lines[^1].Position + Store.Lines[^1].Length);

    public bool IsInverted => Store.Extent?.IsInverted ?? Store.Lines[0].IsInverted;

    /// <summary>Whether bits that are neither line nor fill came just before it.</summary>
    public bool FollowsGap => Store.Extent?.FollowsGap ?? Store.Lines[0].IsAfterGap;

    /// <summary>Whether the stream ran on through all of it, though a fade may have taken some lines or all.</summary>
    public bool IsUnbroken => MissingLines == 0 || Store.Extent is not null;

    /// <summary>
    /// Whether its vertical channel is likely to have errors, so that three pages cannot outvote them.
    /// </summary>
    public bool IsNoisy =>
        _errorRatio > FadeLevels.Ratios[0]
        || (_errorRatio > 0 && Flaws > 0)
        || (Store.Extent is not null && MissingLines > 0);

    /// <summary>What one bit of its headers proves, in nats.</summary>
    public float BitWeight => FadeLevels.Weight(_errorRatio);

    /// <summary>The line types that say field two, less those that say field one.</summary>
    public int FieldTwoVotes { get; }

    public int MissingLines { get; }

    /// <summary>Lines with the marks of a few bit errors.</summary>
    public int Flaws { get; }

    /// <summary>Lines with the buffer bit set.</summary>
    public int BufferLines { get; }

    /// <summary>The vertical channel as received.</summary>
    public VerticalChannel Vertical { get; }

    /// <summary>The bits of <see cref="Vertical"/> whose lines arrived.</summary>
    public VerticalChannel Known { get; }

    public bool? SaysFieldTwo => FieldTwoVotes == 0 ? null : FieldTwoVotes > 0;

    public int? SaysFieldNumber => Has(VerticalCodes.FieldNumber) ? Vertical.Get(VerticalCodes.FieldNumber) : null;

    /// <summary>The static bits after the vote.</summary>
    public VerticalChannel Voted { get; set; }

    public HoraceParameters Parameters { get; set; } = new(0, 0);

    public bool IsFieldTwo { get; set; }

    /// <summary>The codes that its lines are sent with.</summary>
    public LineWidth Width => Store.Dialect.Width is null ? LineWidth.Of(Parameters.Width) : Store.Dialect.LineWidth;

    /// <summary>Null if none is sent: all zeros, without bit 59.</summary>
    public TimeCode? SaysTime =>
        Has(VerticalCodes.Time)
        && VerticalCodes.ReadTime(Vertical) is { } time
        && (Vertical.Get(VerticalCodes.VerticalData) || time != default)
            ? time
            : null;

    /// <summary>See <see cref="HoracePage.Time"/>.</summary>
    public TimeCode? Time { get; set; }

    /// <summary>See <see cref="HoracePage.Step"/>.</summary>
    public int Step { get; set; }

    /// <summary>See <see cref="HoracePage.IsTimeGuessed"/>.</summary>
    public bool IsTimeGuessed { get; set; }

    /// <summary>See <see cref="HoracePage.Field"/>.</summary>
    public long Field { get; set; }

    /// <summary>See <see cref="HoracePage.FieldNumber"/>.</summary>
    public int FieldNumber { get; set; }

    public bool Has(VerticalField field) => MissingLines == 0 || (VerticalChannel.Mask(field) & ~Known).Count == 0;
}
