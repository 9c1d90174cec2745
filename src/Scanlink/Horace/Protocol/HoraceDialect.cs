namespace Scanlink.Horace;

/// <summary>The order in which format bits 8 and 9 count lines (2.1.9.2.7).</summary>
/// <param name="Codes">
/// The two bits as sent on lines 1 to 4, as a byte with line 1 on top. Four alike are no counter.
/// </param>
public readonly record struct LineCounter(byte Codes)
{
    /// <summary>00, 10, 01, 11.</summary>
    public static LineCounter Standard => new(0b00_10_01_11);

    /// <summary>The bits do not count.</summary>
    public static LineCounter None => default;

    internal bool Counts => ((1 << CodeOf(0)) | (1 << CodeOf(1)) | (1 << CodeOf(2)) | (1 << CodeOf(3))) == 0b1111;

    /// <summary>Such as <c>00,10,01,11</c>, or <c>none</c>.</summary>
    public override string ToString() =>
        Counts ? $"{CodeOf(0):b2},{CodeOf(1):b2},{CodeOf(2):b2},{CodeOf(3):b2}" : "none";

    internal int CodeOf(int count) => (Codes >> (6 - (2 * (count & 3)))) & 3;

    /// <summary>The format code with the standard's counter in place of this one; with none, that of line 1.</summary>
    internal FormatCode Standardise(FormatCode sent)
    {
        if (sent == FormatCode.DataLine)
        {
            return sent;
        }

        int count = Counts ? 3 : 0;
        while (count > 0 && CodeOf(count) != (sent.Value & FormatCode.CounterMask) >> 1)
        {
            count--;
        }

        return sent.WithCounter(count);
    }
}

/// <summary>
/// How an encoder read IRIG 210, where the text can be read in more than one way. The defaults are Scanlink's readings,
/// and what is left null is told from the stream as it goes.
/// </summary>
public sealed record HoraceDialect
{
    /// <summary>Scanlink's own readings.</summary>
    public static HoraceDialect Standard { get; } = new();

    /// <summary>The 7-bit value before a line's first pixel.</summary>
    public int StartValue { get; init; }

    /// <summary>The L-code before a line's first, from 1 to 8.</summary>
    public int StartCode { get; init; } = Kernel.FirstCode + 1;

    /// <summary>Whether the two-bit codes 01 and 10 are exchanged.</summary>
    public bool SwapsTwoBitCodes { get; init; }

    /// <summary>The pixels in a line, from 64 to 1800, whatever the vertical channel says.</summary>
    public int? Width { get; init; }

    /// <summary>The codes that a line has besides its pixels', from -8 to 8. It needs <see cref="Width"/>.</summary>
    public int ExtraCodes { get; init; }

    /// <summary>The same for a subsampled line, against half its pixels rounded up.</summary>
    public int ExtraSubsampledCodes { get; init; }

    /// <summary>How lines are counted.</summary>
    public LineCounter Counter { get; init; } = LineCounter.Standard;

    /// <summary>The lines in a page, from 239 to 4095.</summary>
    public int? Lines { get; init; }

    /// <summary>1 if the vertical channel is a line late, and -1 if it is a line early.</summary>
    public int VerticalShift { get; init; }

    /// <summary>Whether a data line's length is sent as itself, and not less one.</summary>
    public bool? IsDataLengthPlain { get; init; }

    /// <summary>Whether lines have tail codes, whatever bit 99 says.</summary>
    public bool? HasTailCodes { get; init; }

    /// <summary>Unknown unless it is stated.</summary>
    internal LineWidth LineWidth =>
        Width is { } pixels ? new(pixels, pixels + ExtraCodes, ((pixels + 1) / 2) + ExtraSubsampledCodes) : default;

    /// <summary>
    /// Judges the readings by the first pages of a stream. It keeps Scanlink's unless another is clearly better.
    /// </summary>
    /// <param name="bits">The stream's start with its wiring undone; a few pages are enough.</param>
    public static HoraceDialect Find(ReadOnlySpan<byte> bits) => new LineSurvey(bits).Judge(dialect => dialect);

    internal void Check()
    {
        const int Most = LineWidth.MostExtraCodes;
        ScanlinkException.RequireSetting(
            StartValue is >= 0 and <= Kernel.White && StartCode is >= 1 and <= 8,
            "a line starts from a value of 0 to 127, and an L-code of 1 to 8"
        );
        ScanlinkException.RequireSetting(
            Width is null or (>= 64 and <= Syntax.MaxWidth),
            "a line has 64 to 1800 pixels"
        );
        ScanlinkException.RequireSetting(
            ExtraCodes is >= -Most and <= Most && ExtraSubsampledCodes is >= -Most and <= Most,
            "a line has up to 8 codes more or fewer than its pixels"
        );
        ScanlinkException.RequireSetting(
            Width is not null || (ExtraCodes == 0 && ExtraSubsampledCodes == 0),
            "extra codes need a width"
        );
        ScanlinkException.RequireSetting(
            Lines is null or (>= Syntax.FewestLines and <= Syntax.MaxLines),
            "a page has 239 to 4095 lines"
        );
        ScanlinkException.RequireSetting(
            VerticalShift is >= -1 and <= 1,
            "the vertical channel is at most a line early or late"
        );
    }
}
