using System.Globalization;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Codes a file of pictures as HORACE, and says what was chosen.</summary>
internal static class HoraceEncoding
{
    /// <param name="input">The pictures.</param>
    /// <param name="job">The job.</param>
    /// <param name="open">Gives the stream that takes the bits, and what to call when all are written.</param>
    public static void Run(
        Input input,
        Job job,
        Func<HoraceEncoder, HoraceEncoderOptions, (Stream Bits, Action? Complete)> open
    )
    {
        using Input? data = job.Settings.Text(HoraceSettings.DataIn) is { } path ? new Input(path) : null;
        HoraceEncoderOptions options = HoraceSettings.Encoder(job.Settings, data);
        LinkForm form = HoraceSettings.Form(job.Settings);
        using Footage footage = PictureFiles.Open(input);
        var encoder = new HoraceEncoder(footage.Format, options);
        job.CodedRate = options.Rate * (form.Packing == Packing.BitPerByte ? 8 : 1);
        var (bits, complete) = open(encoder, options);
        using LinkWriter? link = form == default ? null : new LinkWriter(bits, form);
        encoder.Encode(footage, link ?? bits, job.Threads);
        link?.Complete();
        complete?.Invoke();
        footage.Conclude(encoder.Pictures, input, job);
        Describe(encoder, options, footage, job);
    }

    private static void Describe(HoraceEncoder encoder, HoraceEncoderOptions options, Footage footage, Job job)
    {
        HoraceParameters page = encoder.Parameters;
        string picked = options.Rate is null
            ? ""
            : (options.Width, options.Skipping) switch
            {
                (null, null) => " (width and skipping picked for the rate)",
                (null, _) => " (width picked for the rate)",
                _ => "",
            };
        job.Note(
            $"width {page.Width}, {page.Lines} lines, {(page.IsInterlaced ? "interlaced" : "progressive")}, skipping {page.Skipping}{picked}"
        );
        double lines = (double)encoder.Pages * page.Lines;
        IEnumerable<string> modes = HoraceSummary
            .Modes.Where(mode => encoder.LinesIn(mode.Mode) > 0)
            .Select(mode =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{100 * encoder.LinesIn(mode.Mode) / lines:0.#}% {mode.Name.Replace('_', ' ')}"
                )
            );
        job.Note(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{Words.Count(encoder.Pictures, "picture")} to {Words.Count(encoder.Pages, "page")}{(options.Rate is { } rate ? $" at {Words.Rate(rate)}" : "")}, {encoder.Bits / lines / page.Width:0.00} bit/pixel; lines: {string.Join(", ", modes)}"
            )
        );
        double stretch = page.DisplayAspect.Value / footage.Format.DisplayAspect.Value;
        if (!encoder.PicturesArePages && !job.Settings.Has(Setting.Fit) && Math.Abs(Math.Log(stretch)) > 0.1)
        {
            job.Note($"the source was stretched to {page.DisplayAspect}; --fit pad or --fit crop keeps its shape");
        }

        if (encoder.PacketsAfterLastPage > 0)
        {
            job.Note(
                $"{Words.Count(encoder.PacketsAfterLastPage, "data line")} did not fit beside the pictures, and follow the last page"
            );
        }
    }
}
