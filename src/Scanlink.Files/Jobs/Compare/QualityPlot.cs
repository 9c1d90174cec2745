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
    private const int Width = 560;
    private const int Height = 372;
    private const int Left = 46;
    private const int AxisLeft = 120;
    private const int Right = 544;
    private const int Top = 30;
    private const int Bottom = 322;
    private const int CleanX = 68;

    private readonly Comparison _comparison;
    private readonly Func<Outcome, double> _measure;
    private readonly StringBuilder _svg = new();
    private readonly double _least;
    private readonly double _most;
    private readonly double _step;
    private readonly int _firstDecade;
    private readonly int _lastDecade;

    public QualityPlot(Comparison comparison, Func<Outcome, double> measure, params double[] steps)
    {
        _comparison = comparison;
        _measure = measure;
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
        _firstDecade = (int)Math.Floor(Math.Log10(comparison.Ratios.First(ratio => ratio > 0)) + 1e-9);
        _lastDecade = (int)Math.Ceiling(Math.Log10(comparison.Ratios[^1]) - 1e-9);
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
        string tip = title.Length == 0 ? "" : $"<title>{WebUtility.HtmlEncode(title)}</title>";
        return string.Create(
            Invariant,
            $"<path class=\"mark {ClassOf(contender)}\" d=\"M{x:0.#} {y:0.#}{shape}z\">{tip}</path>"
        );
    }

    public string Draw(string title, string format)
    {
        _svg.Clear();
        _svg.Append(Invariant, $"<svg class=\"plot\" viewBox=\"0 0 {Width} {Height}\" role=\"img\" ");
        _svg.Append(Invariant, $"aria-label=\"{title} against error ratio\">");
        _svg.Append(Invariant, $"<text class=\"title\" x=\"{Left}\" y=\"16\">{title}</text>\n");
        DrawAxes();
        foreach (Standing standing in _comparison.Standings.Reverse())
        {
            DrawCurve(standing, format);
        }

        return _svg.Append("</svg>").ToString();
    }

    /// <summary>The yardsticks follow the codecs, and share one colour.</summary>
    private static int SeriesOf(Contender contender) =>
        Contender
            .All.Select(other => other.Name)
            .Concat(H264Yardstick.Names)
            .TakeWhile(name => name != contender.Name)
            .Count();

    private static string ClassOf(Contender contender) =>
        contender.IsYardstick ? "yardstick" : $"s{SeriesOf(contender)}";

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
            _svg.Append(Invariant, $"<path class=\"grid\" d=\"M{Left} {Y(value):0.#}H{Right}\"/>");
            Label(Left - 8, Y(value) + 4, (Math.Round(value, 3) + 0.0).ToString(Invariant), "end");
        }

        for (int decade = _lastDecade; decade >= _firstDecade; decade -= 1 + ((_lastDecade - _firstDecade) / 10))
        {
            double x = X(Math.Pow(10, decade));
            _svg.Append(Invariant, $"<path class=\"grid\" d=\"M{x:0.#} {Top}V{Bottom}\"/>");
            Label(x, Bottom + 20, string.Create(Invariant, $"1e{decade}"));
        }

        Label(CleanX, Bottom + 20, "clean");
        Label((AxisLeft + Right) / 2.0, Height - 8, "bit error ratio");
        if (_comparison.Channel.ErrorRatio is > 0 and var ratio)
        {
            _svg.Append(Invariant, $"<path class=\"link\" d=\"M{X(ratio):0.#} {Top - 6}V{Bottom}\"/>");
            Label(Math.Clamp(X(ratio), AxisLeft + 40, Right - 12), Top - 12, "this link");
        }
    }

    private void Label(double x, double y, string text, string anchor = "middle") =>
        _svg.Append(Invariant, $"<text x=\"{x:0.#}\" y=\"{y:0.#}\" text-anchor=\"{anchor}\">{text}</text>\n");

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
        string series = ClassOf(standing.Contender);
        _svg.Append(Invariant, $"<polyline class=\"gap {series}\" points=\"{Through(points[..2])}\"/>");
        _svg.Append(Invariant, $"<polyline class=\"{series}\" points=\"{Through(points[1..])}\"/>");
        foreach (var (ratio, value) in points)
        {
            string link = ratio == 0 ? "clean" : ComparisonFacts.InWords(ratio);
            string title = $"{standing.Contender.Label}, {link}: {value.ToString(format, Invariant)}";
            _svg.Append(Mark(standing.Contender, X(ratio), Y(value), title));
        }

        _svg.Append('\n');
    }
}
