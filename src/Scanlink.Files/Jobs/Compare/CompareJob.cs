using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Runs every codec that can work at a link's rate through the same channel, and measures what a viewer would see.
/// </summary>
public static class CompareJob
{
    private const double UsualSeconds = 10;
    private const double UsualErrorRatio = 1e-4;

    private static readonly Setting Codecs = new(
        "codec",
        "names",
        "Only these codecs, such as h261,horace; all by default."
    );
    private static readonly Setting Duration = new(
        "duration",
        "seconds",
        "How much of a clip to use, from its start; 10 by default, and at most 60."
    );
    private static readonly Setting Page = new(
        "report",
        "file.html",
        "Where the report goes; by default IN's name with -compare.html, in the current folder."
    );
    private static readonly Setting NoPage = new("no-report", null, "Print the table only, which is faster.");

    /// <summary>The settings of <see cref="Run"/>. The rate must be given.</summary>
    public static IReadOnlyList<Setting> Settings { get; } =
    [Setting.Rate, .. ChannelJob.All, Codecs, Duration, Page, NoPage];

    /// <summary>
    /// Compares the codecs, writes the report, and gives the figures. A job that fails leaves existing files as they
    /// were.
    /// </summary>
    /// <param name="input">A picture or clip, or <c>-</c> for standard input.</param>
    /// <param name="job">Has the options, threads and log. Its own file names are not used.</param>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public static JsonObject Run(string input, Job job)
    {
        ArgumentNullException.ThrowIfNull(job);
        return job.Run(() => Compare(input, job));
    }

    private static JsonObject Compare(string input, Job job)
    {
        Settings settings = job.Settings;
        settings.Allow(Settings, "comparing");
        long rate = settings.Rate(Setting.Rate)
            ?? throw Files.Settings.Wrong("a comparison needs the link's rate; give one, such as --rate 384k");
        ScanlinkException.RequireSetting(
            rate > 0 && rate <= Limits.BitRate,
            $"the rate must be from 1 to {Limits.BitRate} bit/s"
        );
        Impairments channel = ChannelJob.NamesFault(settings)
            ? ChannelJob.Read(settings)
            : ChannelJob.Read(settings) with
            {
                ErrorRatio = UsualErrorRatio,
            };
        IReadOnlyList<Contender> contenders = Chosen(settings);
        double seconds = settings.Real(
            Duration,
            double.Epsilon,
            Sample.LongestSeconds,
            $"a time above 0 and up to {Sample.LongestSeconds}"
        ) ?? UsualSeconds;

        using Input source = job.Source ?? new Input(input);
        using OutputSet outputs = job.OpenOutputs();
        source.Stop = job.Stop;
        string name = source.Path is null ? source.Name.Trim('\'') : Path.GetFileName(source.Path);
        string? report = ReportPath(settings, source, outputs);
        var comparison = new Comparison(Load(source, seconds, job), rate, channel, isForReport: report is not null);
        comparison.Progress = job.Progress;
        comparison.Run(contenders, job.Threads, job.Stop);
        if (comparison.Standings.Count == 0)
        {
            IEnumerable<string> reasons = comparison.Absences.Select(absence => $"{absence.Name} {absence.Reason}");
            throw Files.Settings.Wrong($"no codec works at {Words.Rate(rate)}: {string.Join("; ", reasons)}");
        }

        if (!settings.Has(Codecs))
        {
            comparison.Absences.Add(
                new Absence(
                    "jj40",
                    "JJ-40.10 picture phone",
                    "sends analogue sound, which has no bit rate and no bit errors"
                )
            );
        }

        if (report is not null)
        {
            outputs.Open(report).Write(Encoding.UTF8.GetBytes(ComparisonPage.Write(comparison, name)));
            outputs.Commit();
            job.Journal.Note($"the report is {report}");
        }

        return ComparisonFacts.Of(comparison, name, report);
    }

    /// <summary>A yardstick that ffmpeg lacks is left out in silence, unless it is named.</summary>
    private static IReadOnlyList<Contender> Chosen(Settings settings)
    {
        if (settings.Text(Codecs) is not { } text)
        {
            return [.. Contender.All, .. H264Yardstick.Find().Where(yardstick => yardstick.IsAvailable)];
        }

        string[] names = text.Split(',', StringSplitOptions.TrimEntries);
        bool namesYardstick = names.Intersect(H264Yardstick.Names, StringComparer.OrdinalIgnoreCase).Any();
        Contender[] known = [.. Contender.All, .. namesYardstick ? H264Yardstick.Find() : []];
        string choice = string.Join(", ", Contender.All.Select(each => each.Name).Concat(H264Yardstick.Names));
        return [.. names.Select(Named).Distinct()];

        Contender Named(string name) =>
            Array.Find(known, contender => contender.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw Files.Settings.Wrong(
                $"there is no codec '{name}' to compare; use any of {choice}"
                    + Spelling.Suggestion(name, choice.Split(", "))
            );
    }

    /// <summary>Checked before the work, which takes a while.</summary>
    private static string? ReportPath(Settings settings, Input source, OutputSet outputs)
    {
        if (settings.Has(NoPage))
        {
            return settings.Has(Page) ? throw Files.Settings.Wrong("give either --report or --no-report") : null;
        }

        string path = settings.Text(Page)
            ?? (source.Path is null ? "compare.html" : $"{Path.GetFileNameWithoutExtension(source.Path)}-compare.html");
        ScanlinkException.RequireSetting(path != "-", "standard output takes the table; give --report a file name");
        outputs.Spare(source.Path);
        outputs.CheckSpared(path);
        ScanlinkException.RequireSetting(
            Path.GetExtension(path).ToLowerInvariant() is "" or ".html" or ".htm",
            "the report is HTML, so end its name in .html; --json prints the figures"
        );
        OutputSet.CheckWritable(path);
        return path;
    }

    private static Sample Load(Input source, double seconds, Job job)
    {
        job.Progress?.Activity = "reading the pictures";
        using var spool = new OutputSet();
        using Input? decoded = EncodeSource.Decoded(source, job, spool);
        Sample sample = Sample.Load(decoded ?? source, seconds);
        VideoFormat original = sample.Original;
        VideoFormat format = sample.Format;
        if (sample.Damage is not null)
        {
            job.Journal.Damage(
                DamageKind.Loss,
                Remedy.LeftOut,
                $"{sample.Damage}; {Words.Count(sample.Count, "whole picture")} read"
            );
        }

        if (sample.IsCut)
        {
            bool isFull = sample.Seconds + (1 / sample.Clock.Value) < seconds;
            string why = isFull ? "more would take too much memory" : "--duration changes that";
            job.Journal.Note(
                sample.IsStill
                    ? "only the first picture is compared"
                    : string.Create(
                        CultureInfo.InvariantCulture,
                        $"only the first {sample.Seconds:0.##} s are compared; {why}"
                    )
            );
        }

        if ((original.Width, original.Height) != (format.Width, format.Height))
        {
            job.Journal.Note(
                $"the source of {original.Width} x {original.Height} is coded from, "
                    + $"and measured at, {format.Width} x {format.Height}"
            );
        }

        if (format.Rate is { } rate && rate != original.Rate)
        {
            job.Journal.Note(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"the source is faster than any of the codecs, and is taken at {rate.Value:0.##} pictures a second"
                )
            );
        }

        if (original.Scan != Scan.Progressive)
        {
            job.Journal.Note("the source is interlaced, so the first field of each frame stands for it");
        }

        return sample;
    }
}
