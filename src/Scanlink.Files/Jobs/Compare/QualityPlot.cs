using System.Globalization;
using System.Net;
using System.Text;

namespace Scanlink.Files;

/// <summary>
/// An SVG plot of one measure against the error ratio. The clean link, which a log axis has no place for, stands apart
/// on the left.
/// </summary>
internal sealed class QualityPlot
{
    private const int Width = 560,
        Height = 372,
        Left = 46,
        AxisLeft = 112,
        Right = 544,
        Top = 30,
        Bottom = 322,
        CleanX = 68;

    private readonly Comparison _comparison;
    private readonly Func<Outcome, double> _measure;
    private readonly StringBuilder _svg = new();
    private readonly double _least,
        _most,
        _step;
    private readonly int _firstDecade,
        _lastDecade;

    public QualityPlot(Comparison comparison, Func<Outcome, double> measure, params double[] steps)
    {
        (_comparison, _measure) = (comparison, measure);
        double[] values =
        [
            .. comparison
                .Standings.SelectMany(standing => standing.Curve.Append(standing.Trial.Clean))
                .Select(measure)
                .Where(double.IsFinite)
                .DefaultIfEmpty(100),
        ];
        _step = steps.FirstOrDefault(step => (values.Max() - values.Min()) / step <= 7, steps[^1]);
        _most = Math.Ceiling(values.Max() / _step) * _step;
        _least = Math.Min(Math.Floor(values.Min() / _step) * _step, _most - _step);
        (_firstDecade, _lastDecade) = (
            (int)Math.Floor(Math.Log10(comparison.Ratios.First(ratio => ratio > 0)) + 1e-9),
            (int)Math.Ceiling(Math.Log10(comparison.Ratios[^1]) - 1e-9)
        );
    }

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    /// <summary>A codec's mark, which differs in shape as well as colour.</summary>
    public static string Mark(Contender contender, double x, double y, string title = "")
    {
        string shape = (SeriesOf(contender) % 4) switch
        {
            0 => "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
            1 => "m-3.5-3.5h7v7h-7",
            2 => "m0-5l4.5 8h-9",
            _ => "m0-5l5 5l-5 5l-5-5",
        };
        return string.Create(
            Invariant,
            $"<path class=\"mark s{SeriesOf(contender)}\" d=\"M{x:0.#} {y:0.#}{shape}z\">{(title.Length == 0 ? "" : $"<title>{WebUtility.HtmlEncode(title)}</title>")}</path>"
        );
    }

    public string Draw(string title, string format)
    {
        _svg.Clear()
            .Append(
                Invariant,
                $"<svg class=\"plot\" viewBox=\"0 0 {Width} {Height}\" role=\"img\" aria-label=\"{title} against error ratio\"><text class=\"title\" x=\"{Left}\" y=\"16\">{title}</text>\n"
            );
        DrawAxes();
        foreach (Standing standing in _comparison.Standings.Reverse())
        {
            DrawCurve(standing, format);
        }

        return _svg.Append("</svg>").ToString();
    }

    private static int SeriesOf(Contender contender) => Contender.All.TakeWhile(other => other != contender).Count();

    private double X(double ratio) =>
        ratio == 0
            ? CleanX
            : AxisLeft + ((Right - AxisLeft) * (Math.Log10(ratio) - _firstDecade) / (_lastDecade - _firstDecade));

    /// <summary>A perfect picture's PSNR is drawn at the top.</summary>
    private double Y(double value) => Bottom - ((Bottom - Top) * (Math.Min(value, _most) - _least) / (_most - _least));

    private void DrawAxes()
    {
        for (double value = _least; value < _most + (_step / 2); value += _step)
        {
            _svg.Append(
                Invariant,
                $"<path class=\"grid\" d=\"M{Left} {Y(value):0.#}H{Right}\"/><text x=\"{Left - 8}\" y=\"{Y(value) + 4:0.#}\" text-anchor=\"end\">{Math.Round(value, 3) + 0.0}</text>\n"
            );
        }

        for (int decade = _lastDecade; decade >= _firstDecade; decade -= 1 + ((_lastDecade - _firstDecade) / 10))
        {
            double x = AxisLeft + ((double)(Right - AxisLeft) * (decade - _firstDecade) / (_lastDecade - _firstDecade));
            _svg.Append(
                Invariant,
                $"<path class=\"grid\" d=\"M{x:0.#} {Top}V{Bottom}\"/><text x=\"{x:0.#}\" y=\"{Bottom + 20}\" text-anchor=\"middle\">1e{decade}</text>\n"
            );
        }

        _svg.Append(
            Invariant,
            $"<text x=\"{CleanX}\" y=\"{Bottom + 20}\" text-anchor=\"middle\">clean</text><text x=\"{(AxisLeft + Right) / 2}\" y=\"{Height - 8}\" text-anchor=\"middle\">bit error ratio</text>\n"
        );
        if (_comparison.Channel.ErrorRatio is > 0 and var ratio)
        {
            _svg.Append(
                Invariant,
                $"<path class=\"link\" d=\"M{X(ratio):0.#} {Top - 6}V{Bottom}\"/><text x=\"{Math.Clamp(X(ratio), AxisLeft + 40, Right - 12):0.#}\" y=\"{Top - 12}\" text-anchor=\"middle\">this link</text>\n"
            );
        }
    }

    private void DrawCurve(Standing standing, string format)
    {
        (double Ratio, double Value)[] points =
        [
            (0, _measure(standing.Trial.Clean)),
            .. _comparison.Ratios.Zip(standing.Curve.Select(_measure)).Where(point => point.First > 0),
        ];
        string Through(IEnumerable<(double Ratio, double Value)> some) =>
            string.Join(
                ' ',
                some.Select(point => string.Create(Invariant, $"{X(point.Ratio):0.#},{Y(point.Value):0.#}"))
            );
        int series = SeriesOf(standing.Contender);
        _svg.Append(
            Invariant,
            $"<polyline class=\"gap s{series}\" points=\"{Through(points[..2])}\"/><polyline class=\"s{series}\" points=\"{Through(points[1..])}\"/>"
        );
        foreach (var (ratio, value) in points)
        {
            _svg.Append(
                Mark(
                    standing.Contender,
                    X(ratio),
                    Y(value),
                    $"{standing.Contender.Label}, {(ratio == 0 ? "clean" : ComparisonFacts.InWords(ratio))}: {value.ToString(format, Invariant)}"
                )
            );
        }

        _svg.Append('\n');
    }
}
