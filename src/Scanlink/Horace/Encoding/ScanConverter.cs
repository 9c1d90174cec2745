using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Samples a source picture, or one of its fields, on a page's raster (3.5.2), stagger included (2.1.7).
/// </summary>
internal sealed class ScanConverter
{
    private readonly EncodingPlan _plan;
    private readonly VectorLevel _level;
    private readonly Dictionary<(int SourceField, bool IsFieldTwo, bool IsDelayed), Scaler> _scalers = [];
    private readonly Axis _across,
        _down;
    private Picture? _page,
        _delayed;
    private int _sourceField;
    private bool _isUnscaled;

    public ScanConverter(EncodingPlan plan, VectorLevel level)
    {
        _plan = plan;
        _level = level;
        double wider = plan.PicturesAreFields
            ? 1
            : plan.Source.DisplayAspect.Value / plan.Parameters.DisplayAspect.Value;
        _across = Axis.Of(plan.Parameters.Width, wider, plan.Options.Fit);
        _down = Axis.Of(plan.Parameters.Lines, 1 / wider, plan.Options.Fit);
    }

    /// <summary>Whether two pages from one picture get the same samples.</summary>
    public bool SamplesAlike(PageTask a, PageTask b) =>
        a.IsFieldTwo == b.IsFieldTwo && (_plan.Source.Scan == Scan.Progressive || a.SourceField == b.SourceField);

    public void Convert(Picture picture, PageTask task)
    {
        HoraceParameters parameters = _plan.Parameters;
        _sourceField = task.SourceField;
        Plane source = SourceOf(picture);
        Scaler scaler = ScalerFor(source, task, parameters.IsDelayed(0, task.IsFieldTwo));
        _isUnscaled =
            scaler.IsIdentity
            && parameters.Stagger != Stagger.Line
            && source.Width == parameters.Width
            && source.Height == parameters.Lines;
        if (_isUnscaled)
        {
            return;
        }

        Plane page = Scale(scaler, source, ref _page);
        if (parameters.Stagger == Stagger.Line)
        {
            Scale(ScalerFor(source, task, isDelayed: true), source, ref _delayed).Field(1).CopyTo(page.Field(1));
        }
    }

    /// <summary>
    /// The page last converted from <paramref name="picture"/>: its own samples where nothing needed scaling.
    /// </summary>
    public Plane Samples(Picture picture) => _isUnscaled ? SourceOf(picture) : new Plane(_page!);

    private Plane SourceOf(Picture picture) =>
        _plan.Source.Scan == Scan.Progressive ? new Plane(picture) : new Plane(picture).Field(_sourceField);

    private Plane Scale(Scaler scaler, Plane source, ref Picture? target)
    {
        target ??= new Picture(_plan.Parameters.Width, _plan.Parameters.Lines);
        var page = new Plane(target);
        scaler.Scale(source, page.Part(_across.Start, _down.Start, _across.Count, _down.Count));
        return page;
    }

    private Scaler ScalerFor(Plane source, PageTask task, bool isDelayed)
    {
        bool fromField = _plan.Source.Scan != Scan.Progressive;
        bool toField = _plan.Parameters.IsInterlaced && !_plan.PicturesAreFields;
        var key = (fromField ? task.SourceField : 0, task.IsFieldTwo, isDelayed);
        if (!_scalers.TryGetValue(key, out Scaler? scaler))
        {
            // A field's lines lie a quarter of their spacing above or below those of a progressive raster.
            static double Offset(bool isField, bool isLower)
            {
                double offset = isLower ? 0.25 : -0.25;
                return isField ? offset : 0;
            }
            double rows = _plan.Source.Height / (fromField ? 2.0 : 1);
            _scalers[key] = scaler = new Scaler(
                _across.Filter(source.Width, source.Width, 0, isDelayed ? 0.5 : 0),
                _down.Filter(
                    source.Height,
                    rows,
                    Offset(fromField, task.SourceField == 1),
                    Offset(toField, task.IsFieldTwo)
                ),
                _level
            );
        }

        return scaler;
    }

    /// <summary>
    /// The samples of the page that the source covers along one axis, and the share of the source that they show.
    /// </summary>
    private readonly record struct Axis(int Start, int Count, double Share)
    {
        /// <param name="size">The page's samples along the axis.</param>
        /// <param name="longer">
        /// How many times longer than the page the source is along it, when the other axes match.
        /// </param>
        /// <param name="fit">What to do about that.</param>
        public static Axis Of(int size, double longer, Fit fit)
        {
            int count = fit == Fit.Pad && longer < 1 ? Math.Max(1, (int)Math.Round(size * longer)) : size;
            return new Axis((size - count) / 2, count, fit == Fit.Crop && longer > 1 ? 1 / longer : 1);
        }

        public RowFilter Filter(int sourceSamples, double sourceLength, double sourceOffset, double offset)
        {
            double step = sourceLength * Share / Count;
            return new RowFilter(
                sourceSamples,
                Count,
                (sourceLength * (1 - Share) / 2) + ((0.5 + offset) * step) - 0.5 - sourceOffset,
                step
            );
        }
    }
}
