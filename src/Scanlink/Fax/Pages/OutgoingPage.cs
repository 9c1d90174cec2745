using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Fax;

/// <summary>A page that the far end confirmed.</summary>
/// <param name="Index">Its place among the pages to send, from 0.</param>
/// <param name="Coding">1-D, 2-D, T.6 or freeze frame.</param>
/// <param name="Bytes">Its length as coded.</param>
/// <param name="Rate">The modem's bits a second at its end.</param>
/// <param name="Time">From the start of its data to its confirmation.</param>
public sealed record SentPage(int Index, string Coding, int Bytes, int Rate, TimeSpan Time)
{
    /// <summary>Whether it went under error correction.</summary>
    public bool IsCorrected { get; init; }

    /// <summary>Whether it had to be scaled to a width or resolution that the far end takes.</summary>
    public bool IsRescaled { get; init; }
}

/// <summary>A page to send. It is kept coded, so a long document takes little memory.</summary>
public sealed class OutgoingPage
{
    private const double Tolerance = 0.08;

    private readonly FaxParameters _stored;
    private readonly byte[] _coded;
    private readonly Resolution _resolution;

    /// <summary>
    /// A page goes pixel for pixel if the far end has its resolution, with white on the right up to a fax width.
    /// Otherwise it is scaled.
    /// </summary>
    public OutgoingPage(BilevelPicture picture, Resolution resolution)
    {
        ArgumentNullException.ThrowIfNull(picture);
        ScanlinkException.RequireSetting(
            Resolution.IfSensible(resolution.Across, resolution.Down) is not null,
            "a page needs a resolution"
        );
        _stored = new FaxParameters
        {
            K = -1,
            Columns = picture.Width,
            Rows = picture.Height,
        };
        _coded = FaxEncoder.Encode(picture, _stored);
        _resolution = resolution;
    }

    /// <summary>
    /// Codes the picture as JPEG in a form that both ends have. If this is set, the page itself only goes to a plain
    /// fax machine.
    /// </summary>
    public Func<FreezeFrameForms, byte[]>? FreezeFrame { get; init; }

    /// <summary>The form of freeze frame that is wanted.</summary>
    public FreezeFrameForms Form { get; init; } = FreezeFrameForms.Basic;

    internal PageMode ModeFor(Capabilities far, T30Options options)
    {
        bool corrects = options.CorrectsErrors && far.Field[FaxField.ErrorCorrection];
        if (FreezeFrame is not null && corrects && far.FreezeFrames != FreezeFrameForms.None)
        {
            return new PageMode(PageGrid.Standard, 0, FaxCoding.OneDimensional, true)
            {
                FreezeFrame = (Form & far.FreezeFrames) | FreezeFrameForms.Basic,
            };
        }

        FaxCoding coding = options.BestCoding switch
        {
            FaxCoding.T6 when corrects && far.Field[FaxField.T6] => FaxCoding.T6,
            >= FaxCoding.TwoDimensional when far.Field[FaxField.TwoDimensional] => FaxCoding.TwoDimensional,
            _ => FaxCoding.OneDimensional,
        };
        PageGrid grid = PageGrid.All.Where(far.Takes).FirstOrDefault(IsOn) ?? PageGrid.All.Take(2).Last(far.Takes);
        int paper = Array.FindIndex(grid.Widths, width => width >= _stored.Columns);
        return new PageMode(grid, IsOn(grid) && paper >= 0 ? Math.Min(paper, far.WidestPaper) : 0, coding, corrects)
        {
            RowMilliseconds = corrects ? 0 : far.RowMilliseconds(grid),
            IsByTheInch =
                grid.Metric == grid.Inches
                || (far.Field[FaxField.Inches] && grid != PageGrid.Standard && _resolution == grid.Inches),
        };
    }

    internal bool IsRescaled(PageMode mode) =>
        mode.FreezeFrame == FreezeFrameForms.None && (!IsOn(mode.Grid) || _stored.Columns > mode.Width);

    /// <summary>The bits to send. JPEG octets go lowest bit first, as in T.4 annex E.</summary>
    internal byte[] Code(PageMode mode, Modem modem)
    {
        if (mode.FreezeFrame != FreezeFrameForms.None)
        {
            return T30Frame.Reversed(FreezeFrame!(mode.FreezeFrame));
        }

        BilevelPicture picture = new FaxDecoder().Decode(_coded, _stored).Picture;
        picture = IsRescaled(mode) ? Rescaled(picture, mode) : picture;
        var page = new BilevelPicture(mode.Width, picture.Height);
        page.Place(picture, 0, 0);
        return FaxEncoder.Encode(
            page,
            mode.Parameters with
            {
                MinimumRowBits = mode.RowMilliseconds * modem.Rate / 1000,
            }
        );
    }

    /// <summary>
    /// A page that already has a fax width and a fax shape of pixel is not scaled for a resolution that may well be a
    /// default.
    /// </summary>
    private bool IsOn(PageGrid grid) =>
        (Math.Abs((_resolution.Across / grid.Metric.Across) - 1) <= Tolerance || grid.Widths.Contains(_stored.Columns))
        && Math.Abs((_resolution.PixelAspect.Value / grid.Metric.PixelAspect.Value) - 1) <= Tolerance;

    /// <summary>
    /// To its true size, or smaller if it is wider than the paper. Black is favoured, so that thin lines last.
    /// </summary>
    private BilevelPicture Rescaled(BilevelPicture picture, PageMode mode)
    {
        const int Level = 150;
        double across = Math.Min(mode.Resolution.Across / _resolution.Across, (double)mode.Width / picture.Width);
        double down = across * mode.Resolution.PixelAspect.Value / _resolution.PixelAspect.Value;
        var scaled = new Picture(
            Math.Clamp((int)Math.Round(picture.Width * across), 1, mode.Width),
            (int)Math.Clamp(Math.Round(picture.Height * down), 1, Limits.PictureSide)
        );
        new Scaler(picture.Width, picture.Height, scaled.Width, scaled.Height).Scale(picture.ToGrey(), scaled);
        return BilevelPicture.Threshold(scaled, Level);
    }
}
