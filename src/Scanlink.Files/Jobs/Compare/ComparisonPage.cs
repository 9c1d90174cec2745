using System.Globalization;
using System.Net;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A comparison as one HTML file, which has no script and loads nothing.</summary>
internal static class ComparisonPage
{
    private const string YardstickNote = """
        <p class="note">A yardstick is FFmpeg's H.264 on the same link, at a constant rate and with a short buffer. It
        shows what a modern codec would do. Scanlink cannot send it, so it is not ranked.</p>
        """;

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    public static string Write(Comparison comparison, string name)
    {
        Sample sample = comparison.Sample;
        string when = sample.IsStill
            ? "The screen once the picture has been sent."
            : string.Create(
                Invariant,
                $"The screen at {comparison.Pictured / sample.Clock.Value:0.0#} s. The figures are for the whole clip."
            );
        string legend = string.Concat(comparison.Standings.Select(standing => $"<li>{Key(standing.Contender)}</li>"));
        return string.Create(
            Invariant,
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{Text(name)} at {Words.Rate(comparison.Rate)}</title>
            <style>
            {ComparisonStyle.Sheet}
            .screen {"{"} aspect-ratio: {Math.Clamp(sample.Format.DisplayAspect.Value, 0.2, 10):0.####}; {"}"}
            </style>
            </head>
            <body>
            <header>
            <p class="brand">Scanlink codec comparison</p>
            <h1>{Text(name)} at {Words.Rate(comparison.Rate)}</h1>
            <dl><dt>Source</dt><dd>{ComparisonFacts.Describe(sample)}</dd>
            <dt>Link</dt><dd>{ComparisonFacts.DescribeLink(comparison)}</dd></dl>
            </header>
            <div class="card wide"><table>
            <thead>
            <tr><th rowspan="2">Codec</th><th rowspan="2">kbit/s</th><th rowspan="2">Pictures/s</th>
            <th colspan="2" class="group">Clean</th><th colspan="3" class="group">Damaged</th></tr>
            <tr><th>PSNR, dB</th><th>SSIM</th><th>PSNR, dB</th><th>SSIM</th><th>Bits flipped</th></tr>
            </thead>
            <tbody>
            {string.Join('\n', comparison.Standings.Select(standing => Row(comparison, standing)))}
            {string.Join('\n', comparison.Absences.Select(AbsentRow))}
            </tbody>
            </table></div>
            {(comparison.Standings.Any(standing => standing.Contender.IsYardstick) ? YardstickNote : "")}
            <h2>Quality against error ratio</h2>
            <div class="card">
            <div class="plots">
            {new QualityPlot(comparison, outcome => outcome.Psnr, 1, 2, 5, 10, 20).Draw("PSNR, dB", "0.00")}
            {new QualityPlot(comparison, outcome => outcome.Ssim, 0.01, 0.02, 0.05, 0.1, 0.2).Draw("SSIM", "0.000")}
            </div>
            <ul class="legend">{legend}</ul>
            </div>
            <h2>Pictures</h2>
            <p class="note">{when}</p>
            <svg class="store" aria-hidden="true"><symbol id="source" viewBox="0 0 1 1" preserveAspectRatio="none">
            <image width="1" height="1" preserveAspectRatio="none" href="{DataUri(sample[comparison.Pictured])}"/>
            </symbol></svg>
            {string.Join('\n', comparison.Standings.Select(standing => Pictures(comparison, standing)))}
            <footer class="note">
            Each source picture is compared with what the receiver's screen shows at that instant, scaled to
            {sample.Format.Width} x {sample.Format.Height}. Skipped and lost pictures are held, and a codec's constant
            delay is not counted. PSNR and SSIM are of luma from 16 to 235, so colour earns nothing. The link is
            one-way: nothing is sent again. Each point is one run with one seed, and varies with the seed where errors
            are few.
            </footer>
            </body>
            </html>

            """
        );
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Key(Contender contender) =>
        $"<svg class=\"key\" viewBox=\"0 0 12 12\" aria-hidden=\"true\">{QualityPlot.Mark(contender, 6, 6)}</svg>"
        + Text(contender.Label);

    private static string AbsentRow(Absence absence) =>
        $"<tr class=\"absent\"><th>{Text(absence.Label)}</th><td colspan=\"7\">{Text(absence.Reason)}</td></tr>";

    private static string Decibels(double psnr) => double.IsFinite(psnr) ? psnr.ToString("0.00", Invariant) : "∞";

    private static string Row(Comparison comparison, Standing standing)
    {
        string Figures(Func<Standing, Outcome> of) =>
            Cell(each => of(each).Psnr, Decibels(of(standing).Psnr))
            + Cell(each => of(each).Ssim, of(standing).Ssim.ToString("0.000", Invariant));
        string Cell(Func<Standing, double> value, string text) =>
            !standing.Contender.IsYardstick && value(standing) == comparison.Ranked.Max(value)
                ? $"<td class=\"best\">{text}</td>"
                : $"<td>{text}</td>";

        Trial trial = standing.Trial;
        string kind = standing.Contender.IsYardstick ? " class=\"yardstick\"" : "";
        string link = $"<a href=\"#{standing.Contender.Name}\">{Key(standing.Contender)}</a>";
        string pictures = trial.PicturesPerSecond.ToString(trial.PicturesPerSecond < 0.1 ? "0.000" : "0.00", Invariant);
        return string.Create(
            Invariant,
            $"""
            <tr{kind}><th>{link}<small>{Text(trial.Description)}</small></th>
            <td>{trial.BitRate / 1000:0.0}</td><td>{pictures}</td>
            {Figures(each => each.Trial.Clean)}{Figures(comparison.Damaged)}
            <td>{comparison.Damaged(standing).Errors}</td></tr>
            """
        );
    }

    private static string Pictures(Comparison comparison, Standing standing)
    {
        string Figure(string caption, ColourPicture picture, Outcome outcome) =>
            string.Create(
                Invariant,
                $"""
                <figure><img class="screen" alt="{Text(standing.Contender.Label)}: {caption}" src="{DataUri(picture)}">
                <figcaption>{caption}<span>{Decibels(outcome.Psnr)} dB, SSIM {outcome.Ssim:0.000}</span></figcaption>
                </figure>
                """
            );

        return $"""
            <section class="card" id="{standing.Contender.Name}">
            <h3>{Key(standing.Contender)} <small>{Text(standing.Trial.Description)}</small></h3>
            <div class="pictures">
            <figure><svg class="screen" role="img" aria-label="Source"><use href="#source"/></svg>
            <figcaption>Source</figcaption></figure>
            {Figure("Clean", standing.CleanPicture!, standing.Trial.Clean)}
            {Figure("Damaged", standing.DamagedPicture!, comparison.Damaged(standing))}
            </div>
            </section>
            """;
    }

    /// <summary>PNG, so that every blemish is the codec's.</summary>
    private static string DataUri(ColourPicture picture)
    {
        using var png = new MemoryStream();
        bool isGrey = !picture.Samples[picture.Luma.Length..].ContainsAnyExcept((byte)128);
        PngWriter.Write(isGrey ? new Still(picture.ToGrey()) : new Still(VideoColour.ToRaster(picture)), png);
        return "data:image/png;base64," + Convert.ToBase64String(png.ToArray());
    }
}
