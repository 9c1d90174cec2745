using System.Text;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The files of pages that a <see cref="DocumentWriter"/> writes.</summary>
public enum DocumentKind
{
    /// <summary>TIFF: Class F for bi-level pages, and other pages uncompressed.</summary>
    Tiff,

    /// <summary>PDF: CCITT images for bi-level pages, and other pages without loss.</summary>
    Pdf,

    /// <summary>NITF 2.1 with C1 images, for bi-level pages only.</summary>
    Nitf,
}

/// <summary>How a <see cref="DocumentWriter"/> writes.</summary>
public sealed record DocumentOptions
{
    /// <summary>
    /// 0 for one-dimensional coding, more for two-dimensional, -1 for Group 4. By default -1, and 4 in NITF.
    /// </summary>
    public int? K { get; init; }

    /// <summary>Whether a TIFF's bi-level pages are left uncoded.</summary>
    public bool Uncompressed { get; init; }

    /// <summary>NITF's security classification: U, R, C, S or T.</summary>
    public char Classification { get; init; } = 'U';

    /// <summary>NITF's date, in UTC; by default the present.</summary>
    public DateTime? Date { get; init; }
}

/// <summary>Writes pages as TIFF, PDF or NITF to any stream. <see cref="MediaFile"/> reads them.</summary>
public sealed class DocumentWriter : IDisposable
{
    private readonly Stream _output;
    private readonly TiffWriter? _tiff;
    private readonly PdfWriter? _pdf;
    private readonly NitfWriter? _nitf;
    private readonly int _k;
    private readonly bool _isUncompressed;
    private bool _hasPage;
    private bool _isComplete;

    /// <summary>Starts a document.</summary>
    /// <param name="output">Where it goes. It need not seek, and is left open.</param>
    /// <param name="kind">The kind of file.</param>
    /// <param name="options">How to write it.</param>
    /// <exception cref="ScanlinkException">The options do not suit the kind of file.</exception>
    public DocumentWriter(Stream output, DocumentKind kind, DocumentOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(output);
        options ??= new DocumentOptions();
        _output = output;
        _k = options.K ?? (kind == DocumentKind.Nitf ? 4 : -1);
        _isUncompressed = options.Uncompressed;
        ScanlinkException.RequireSetting(
            !_isUncompressed || kind == DocumentKind.Tiff,
            "only TIFF is written uncompressed"
        );
        switch (kind)
        {
            case DocumentKind.Tiff:
                _tiff = new TiffWriter(output);
                break;
            case DocumentKind.Pdf:
                _pdf = new PdfWriter(output);
                break;
            case DocumentKind.Nitf:
                ScanlinkException.RequireSetting(_k is 0 or 2 or 4, "NITF takes a K of 0, 2 or 4");
                ScanlinkException.RequireSetting(
                    options.Classification is 'U' or 'R' or 'C' or 'S' or 'T',
                    "the classification is U, R, C, S or T"
                );
                var security = new NitfFileSecurity(new NitfMarking($"{options.Classification}"));
                _nitf = new NitfWriter(output, security, options.Date ?? DateTime.UtcNow);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(kind));
        }
    }

    /// <summary>Words for the end of the file, where readers do not look.</summary>
    internal string? Mark { get; init; }

    /// <summary>
    /// Adds a page. Without a resolution, one of fax width is taken as a fax, and any other as 200 dpi.
    /// </summary>
    /// <exception cref="ScanlinkException">The file cannot hold such a page.</exception>
    public void Write(Frame page)
    {
        ArgumentNullException.ThrowIfNull(page);
        Write(page.Still);
    }

    /// <summary>Ends the document, and flushes the stream. Disposing does this too.</summary>
    /// <exception cref="InvalidOperationException">There is no page.</exception>
    public void Complete()
    {
        if (_isComplete)
        {
            return;
        }

        if (!_hasPage)
        {
            throw new InvalidOperationException("A document needs a page.");
        }

        _isComplete = true;
        _pdf?.Complete(Mark);
        _nitf?.Complete();
        _tiff?.Complete();
        if (_tiff is not null && Mark is not null)
        {
            _output.Write(Encoding.ASCII.GetBytes(Mark));
        }

        _output.Flush();
    }

    /// <summary>Ends the document if it has a page.</summary>
    public void Dispose()
    {
        if (_hasPage && _output.CanWrite)
        {
            Complete();
        }

        _isComplete = true;
    }

    internal void Write(Still page)
    {
        ObjectDisposedException.ThrowIf(_isComplete, this);
        Resolution resolution = BilevelSettings.ResolutionOf(page);
        if (_nitf is not null)
        {
            WriteNitf(_nitf, page);
        }
        else if (page.Bilevel is null || _isUncompressed)
        {
            _tiff?.WriteUncompressed(page, resolution);
            _pdf?.WriteSamples(page, resolution);
        }
        else
        {
            FaxParameters coding = _tiff is null ? Coding(page) : TiffFormat.AsClassF(Coding(page));
            byte[] coded = FaxEncoder.Encode(page.Bilevel, coding);
            _tiff?.WriteCoded(coded, coding, resolution);
            _pdf?.WriteCoded(coded, coding, resolution);
        }

        _hasPage = true;
    }

    private FaxParameters Coding(Still page) =>
        new()
        {
            K = _k,
            EndOfLine = _k >= 0,
            Columns = page.Width,
            Rows = page.Height,
        };

    private void WriteNitf(NitfWriter writer, Still page)
    {
        if (page.Bilevel is null)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                "NITF is written in black and white; make the page with ToBilevel"
            );
        }

        FaxParameters coding = NitfFormat.InBlock(Coding(page), page);
        var block = new BilevelPicture(coding.Columns, page.Height);
        block.Place(page.Bilevel, 0, 0);
        writer.Write(FaxEncoder.Encode(block, coding), coding, page.Width, NitfFormat.StatedResolution(page));
    }
}
