namespace Scanlink.Fax;

/// <summary>What a terminal offers in DIS or DTC, and in the NSF or NSC before it.</summary>
internal sealed record Capabilities(FaxField Field, FreezeFrameForms FreezeFrames)
{
    /// <summary>
    /// Bits 21 to 23: the least milliseconds for a row at standard resolution, and at the finer ones.
    /// </summary>
    private static readonly (int Standard, int Fine)[] RowTimes =
    [
        (20, 20),
        (40, 40),
        (10, 10),
        (10, 5),
        (5, 5),
        (40, 20),
        (20, 10),
        (0, 0),
    ];

    public IEnumerable<Modem> Modems =>
        Modem.ForPages.Where(modem => (Field[FaxField.Rate, 4] & modem.Needs) == modem.Needs);

    /// <inheritdoc cref="FaxField.Paper"/>
    public int WidestPaper => Field.Paper;

    public static Capabilities Of(T30Options options, bool hasDocument) =>
        new(
            new FaxField
            {
                [FaxField.HasDocument] = hasDocument,
                [FaxField.Receives] = options.Receives,
                [FaxField.Rate, 4] = options.HighestRate switch
                {
                    >= 12_000 => 0b1101,
                    >= 7200 => 0b1100,
                    >= 4800 => 0b0100,
                    _ => 0,
                },
                [FaxField.Fine] = true,
                [FaxField.TwoDimensional] = options.BestCoding >= FaxCoding.TwoDimensional,
                [FaxField.Width, 2] = 0b01,
                [FaxField.Length, 2] = 0b01,
                [FaxField.RowTime, 3] = 0b111,
                [FaxField.ErrorCorrection] = options.CorrectsErrors,
                [FaxField.T6] = options.CorrectsErrors && options.BestCoding == FaxCoding.T6,
                [FaxField.Superfine] = true,
                [FaxField.Dots300] = true,
                [FaxField.Dots400] = true,
                [FaxField.Inches] = true,
                [FaxField.Metric] = true,
            },
            options.CorrectsErrors ? options.FreezeFrames : FreezeFrameForms.None
        );

    public bool Takes(PageGrid grid) => grid.Bit == 0 || Field[grid.Bit];

    public int RowMilliseconds(PageGrid grid) =>
        RowTimes[Field[FaxField.RowTime, 3]] is var times && grid == PageGrid.Standard ? times.Standard : times.Fine;
}
