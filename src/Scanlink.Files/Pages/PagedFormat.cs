using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A file of pages that is being written.</summary>
/// <param name="Write">Adds a page that has been coded.</param>
/// <param name="Complete">Ends the file.</param>
internal sealed record PageFile(Action<PageJob> Write, Action Complete);

/// <summary>A format of fax-coded pages. Any of them, and any plain picture, can be recoded as any other.</summary>
internal abstract class PagedFormat(string name, string description, params string[] extensions)
    : Format(name, description, extensions)
{
    public override IReadOnlyList<Setting> DecodeSettings => BilevelSettings.ForDecoding;

    public override IReadOnlyList<Setting> EncodeSettings => BilevelSettings.ForEncoding;

    protected virtual bool HoldsManyPages => true;

    internal abstract Document Open(Input input, Settings settings);

    internal override bool Carries(Format other) => other is RawFaxFormat;

    internal override void Decode(Input input, Job job)
    {
        Func<Still, Still> relabel = BilevelSettings.Relabeller(job.Settings);
        using Document document = Open(input, job.Settings);
        using PictureOutput output = PictureOutput.Open(job, isVideo: false);
        new PageFlow(document, job, null, page => output.Write(relabel(page.Still!))) { Source = input }.Run(
            input.Name
        );
        output.Complete();
        WarnOfMarking(document, job);
    }

    internal override JsonObject Inspect(Input input, Job job)
    {
        using Document document = Open(input, job.Settings);
        return new PageFlow(document, job, null, null) { Source = input }.Run(input.Name);
    }

    internal override void Encode(Input input, Job job)
    {
        Func<Still, Still> relabel = BilevelSettings.Relabeller(job.Settings);
        Func<Still, BilevelPicture> halftone = BilevelSettings.Halftoner(job.Settings);
        Func<Still, FaxParameters> coding = Coding(job);
        using Document document = OpenSource(input);
        var files = new NumberedFiles(job, HoldsManyPages);
        PageFile? file = null;
        new PageFlow(document, job, Code, Write) { Source = document is PlainDocument ? null : input }.Run(input.Name);
        file?.Complete();
        WarnOfMarking(document, job);

        void Code(PageJob page)
        {
            Still still = relabel(page.Still!);
            page.Still = still = still with { Bilevel = halftone(still), Grey = null, Raster = null };
            page.Coding = coding(still) with { Rows = still.Height };
            BilevelPicture block = still.Bilevel;
            if (page.Coding.Columns > block.Width)
            {
                (block = new BilevelPicture(page.Coding.Columns, block.Height)).Place(still.Bilevel, 0, 0);
            }

            page.Coded.ResetWrittenCount();
            page.Encoder.Encode(block, page.Coding, page.Coded);
        }

        void Write(PageJob page)
        {
            files.Next(() => file?.Complete(), stream => file = Create(stream, document, input, job));
            file!.Write(page);
        }
    }

    /// <summary>Reads the job's settings, and gives what chooses each page's parameters. Their Columns may be more than the page's width.</summary>
    protected abstract Func<Still, FaxParameters> Coding(Job job);

    protected abstract PageFile Create(Stream output, Document source, Input input, Job job);

    private static Document OpenSource(Input input) =>
        !input.Head.IsEmpty
        && !PictureFiles.Recognises(input.Head)
        && Recognise(input.Head, Settings.None) is PagedFormat paged
            ? paged.Open(input, Settings.None)
            : new PlainDocument(input);

    internal static void WarnOfMarking(Document document, Job job)
    {
        if (document.Classification is { } letter and not ("U" or ""))
        {
            job.Warn(
                $"the input is marked with classification {letter}, and the output does not carry its full marking"
            );
        }
    }
}
