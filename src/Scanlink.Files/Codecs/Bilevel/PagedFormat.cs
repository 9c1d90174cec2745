using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading TIFF, PDF, NITF or raw fax data.</summary>
public sealed record PageReadOptions : FormatOptions
{
    /// <summary>The pages' pixels an inch, in place of what the file states.</summary>
    public Resolution? Resolution { get; init; }

    /// <summary>
    /// For raw data: 0 for one-dimensional coding, more for two-dimensional, and -1 for Group 4. By default it is
    /// found.
    /// </summary>
    public int? K { get; init; }

    /// <summary>For raw data: the pixels in a row. By default it is found.</summary>
    public int? Width { get; init; }
}

/// <summary>A file of pages that is being written.</summary>
/// <param name="Write">Adds a page that has been coded.</param>
/// <param name="Complete">Ends the file.</param>
internal sealed record PageFile(Action<PageJob> Write, Action Complete);

/// <summary>
/// A format of fax-coded pages. Any of them, and any plain picture, can be recoded as any other. A subclass opens its
/// files as a <see cref="Document"/>, chooses each page's coding, and makes the file that takes coded pages.
/// <see cref="PageFlow"/> does the rest: pages are decoded, halftoned and coded on several threads, and written in
/// order.
/// </summary>
internal abstract class PagedFormat(string name, string description, params string[] extensions)
    : Codec(name, description, extensions)
{
    public override IReadOnlyList<Setting> DecodeSettings => BilevelSettings.ForDecoding;

    public override IReadOnlyList<Setting> EncodeSettings => BilevelSettings.ForEncoding;

    protected virtual bool HoldsManyPages => true;

    protected virtual bool CarriesMarking => false;

    /// <summary>Whether its files are bare bits, which may be wired and carried.</summary>
    private bool IsBitStream => Detectors.Count > 0;

    internal abstract Document Open(Input input, ReadOptions options);

    internal override FormatOptions ParseOptions(Settings settings) =>
        new PageReadOptions
        {
            Resolution = BilevelSettings.StatedResolution(settings),
            K = settings.Choice(BilevelSettings.Mode, 0, 2, 4, -1),
            Width = (int?)settings.Number(BilevelSettings.Width, 1, Limits.BilevelSide),
        };

    internal override bool Carries(Format other) => other is RawFaxFormat;

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        Func<Still, Still> relabel = BilevelSettings.Relabeller(context.Options.For<PageReadOptions>().Resolution);
        using Document document = Open(input, context);
        PictureOutput? output = context.OpenPictures(PictureKind.Stills);
        JsonObject facts = new PageFlow(
            document,
            context,
            null,
            output is null ? null : page => output.Write(relabel(page.Still!))
        )
        {
            Source = input,
        }.Run(input.Name);
        if (output is not null)
        {
            output.Complete();
            document.WarnOfMarking(context.Log);
        }

        return facts;
    }

    public override void Encode(Input input, EncodeContext context)
    {
        Func<Still, Still> relabel = BilevelSettings.Relabeller(BilevelSettings.StatedResolution(context.Settings));
        Func<Still, BilevelPicture> halftone = BilevelSettings.Halftoner(context.Settings);
        Func<Still, FaxParameters> coding = Coding(context);
        using Document document = context.OpenDocument(input) ?? new PlainDocument(input, context);
        using var reading = new DecodeContext(new ReadOptions { Threads = context.Threads }, context.Log)
        {
            Stop = input.Stop,
        };
        var files = new NumberedFiles(context.Target, context.Log, HoldsManyPages)
        {
            Open = IsBitStream ? path => context.OpenBits(path) : context.Target.Files.Open,
        };
        PageFile? file = null;
        new PageFlow(document, reading, Code, Write) { Source = document is PlainDocument ? null : input }.Run(
            input.Name
        );
        file?.Complete();
        if (!CarriesMarking)
        {
            document.WarnOfMarking(context.Log);
        }

        void Code(PageJob page)
        {
            Still still = relabel(page.Still!);
            page.Still = still = still with { Bilevel = halftone(still), Grey = null, Raster = null };
            page.Coding = coding(still) with { Rows = still.Height };
            BilevelPicture block = still.Bilevel;
            if (page.Coding.Columns > block.Width)
            {
                block = new BilevelPicture(page.Coding.Columns, block.Height);
                block.Place(still.Bilevel, 0, 0);
            }

            page.Coded.ResetWrittenCount();
            page.Encoder.Encode(block, page.Coding, page.Coded);
        }

        void Write(PageJob page)
        {
            files.Next(() => file?.Complete(), stream => file = Create(stream, document, input, context));
            file!.Write(page);
        }
    }

    /// <summary>
    /// Reads the job's settings, and gives what chooses each page's parameters. Their Columns may be more than the
    /// page's width.
    /// </summary>
    protected abstract Func<Still, FaxParameters> Coding(EncodeContext context);

    protected abstract PageFile Create(Stream output, Document source, Input input, EncodeContext context);

    protected virtual Document Open(Input input, DecodeContext context) => Open(input, context.Options);
}
