using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Fax;

/// <summary>How a bi-level page is coded, from the longest code to the shortest.</summary>
public enum FaxCoding
{
    /// <summary>T.4, one-dimensional.</summary>
    OneDimensional,

    /// <summary>T.4, two-dimensional.</summary>
    TwoDimensional,

    /// <summary>T.6, which needs error correction.</summary>
    T6,
}

/// <summary>One of T.4's resolutions.</summary>
/// <param name="Bit">The bit of DIS and DCS that stands for it, or 0.</param>
/// <param name="Metric">Its pixels an inch, where they are set by the millimetre.</param>
/// <param name="Inches">The same where they are set by the inch.</param>
/// <param name="K">The most rows from one one-dimensional row to the next (T.4 4.2.1.1).</param>
/// <param name="Widths">The pixels in a row of 215, 255 and 303 mm.</param>
internal sealed record PageGrid(int Bit, Resolution Metric, Resolution Inches, int K, int[] Widths)
{
    public static PageGrid Standard { get; } = new(0, Resolution.Standard, new(200, 100), 2, [1728, 2048, 2432]);

    /// <summary>Only colour and grey pages have it.</summary>
    public static PageGrid Coarse { get; } = new(FaxField.Dots100, new(100, 100), new(100, 100), 2, [864, 1024, 1216]);

    // csharpier-ignore
    /// <summary>Those of bi-level pages (table 1/T.4), from the coarsest to the finest.</summary>
    public static IReadOnlyList<PageGrid> All { get; } =
    [
        Standard,
        new(FaxField.Fine,          Resolution.Fine, new(200, 200),    4, [1728, 2048, 2432]),
        new(FaxField.Superfine,     new(204, 391),   new(200, 400),    4, [1728, 2048, 2432]),
        new(FaxField.Dots300,       new(300, 300),   new(300, 300),    4, [2592, 3072, 3648]),
        new(FaxField.Dots400,       new(408, 391),   new(400, 400),    4, [3456, 4096, 4864]),
        new(FaxField.Dots300By600,  new(300, 600),   new(300, 600),   12, [2592, 3072, 3648]),
        new(FaxField.Dots400By800,  new(400, 800),   new(400, 800),   16, [3456, 4096, 4864]),
        new(FaxField.Dots600,       new(600, 600),   new(600, 600),   12, [5184, 6144, 7296]),
        new(FaxField.Dots600By1200, new(600, 1200),  new(600, 1200),  24, [5184, 6144, 7296]),
        new(FaxField.Dots1200,      new(1200, 1200), new(1200, 1200), 24, [10_368, 12_288, 14_592]),
    ];
}

/// <summary>What DCS, and the NSS before it, set for the pages that follow, apart from the modem.</summary>
internal sealed record PageMode(PageGrid Grid, int Paper, FaxCoding Coding, bool CorrectsErrors)
{
    private static readonly Dictionary<int, int> RowTimeCodes = new()
    {
        [20] = 0b000,
        [40] = 0b001,
        [10] = 0b010,
        [5] = 0b100,
        [0] = 0b111,
    };

    public const string JbigName = "JBIG (T.85)";
    public const string ColourName = "colour fax (T.42)";

    public bool IsByTheInch { get; init; }

    public int RowMilliseconds { get; init; }

    public FreezeFrameForms FreezeFrame { get; init; }

    /// <summary>The name of a coding that Scanlink does not read, or null.</summary>
    public string? OtherCoding { get; init; }

    public int Width => Grid.Widths[Paper];

    public Resolution Resolution => IsByTheInch ? Grid.Inches : Grid.Metric;

    public string CodingName =>
        Coding switch
        {
            _ when FreezeFrame != FreezeFrameForms.None => IncomingPage.FreezeFrameName,
            _ when OtherCoding is not null => OtherCoding,
            FaxCoding.T6 => "T.6",
            FaxCoding.TwoDimensional => "2-D",
            _ => "1-D",
        };

    public FaxParameters Parameters =>
        new()
        {
            K = Coding switch
            {
                FaxCoding.T6 => -1,
                FaxCoding.TwoDimensional => Grid.K,
                _ => 0,
            },
            EndOfLine = Coding != FaxCoding.T6,
            Columns = Width,
        };

    public static PageMode Read(FaxField dcs, FreezeFrameForms freezeFrame) =>
        new(GridOf(dcs), dcs.Paper, CodingOf(dcs), dcs[FaxField.ErrorCorrection])
        {
            IsByTheInch = dcs[FaxField.Inches],
            RowMilliseconds = RowTimeCodes.FirstOrDefault(time => time.Value == dcs[FaxField.RowTime, 3]).Key,
            FreezeFrame = freezeFrame,
            OtherCoding = OtherCodingOf(dcs),
        };

    /// <summary>The DCS. It names the longest paper that the far end has.</summary>
    public T30Frame Command(Modem modem, Capabilities far)
    {
        var field = new FaxField
        {
            [FaxField.Receives] = true,
            [FaxField.Rate, 4] = modem.Code,
            [FaxField.TwoDimensional] = Coding == FaxCoding.TwoDimensional,
            [FaxField.Width] = Paper == 1,
            [FaxField.Width + 1] = Paper == 2,
            [FaxField.Length, 2] = far.Field[FaxField.Length, 2] % 3,
            [FaxField.RowTime, 3] = RowTimeCodes[RowMilliseconds],
            [FaxField.ErrorCorrection] = CorrectsErrors,
            [FaxField.T6] = Coding == FaxCoding.T6,
            [FaxField.Inches] = IsByTheInch,
        };
        if (Grid.Bit != 0)
        {
            field[Grid.Bit] = true;
        }

        return new T30Frame(T30Function.Dcs, field.ToOctets());
    }

    private static PageGrid GridOf(FaxField dcs) =>
        dcs[FaxField.Dots100] && OtherCodingOf(dcs) is not null
            ? PageGrid.Coarse
            : PageGrid.All.Last(grid => grid.Bit == 0 || dcs[grid.Bit]);

    private static FaxCoding CodingOf(FaxField dcs)
    {
        if (dcs[FaxField.T6] && dcs[FaxField.ErrorCorrection])
        {
            return FaxCoding.T6;
        }

        return dcs[FaxField.TwoDimensional] ? FaxCoding.TwoDimensional : FaxCoding.OneDimensional;
    }

    /// <summary>All of these need error correction.</summary>
    private static string? OtherCodingOf(FaxField dcs) =>
        dcs switch
        {
            _ when !dcs[FaxField.ErrorCorrection] => null,
            _ when dcs[FaxField.MixedRaster, 3] != 0 => "mixed raster content (T.44)",
            _ when dcs[FaxField.Jbig] || dcs[FaxField.JbigOptional] => JbigName,
            _ when dcs[FaxField.Jpeg] => ColourName,
            _ when dcs[FaxField.T43] => "T.43",
            _ when dcs[FaxField.BinaryFile] => "a binary file (T.434)",
            _ => null,
        };
}
