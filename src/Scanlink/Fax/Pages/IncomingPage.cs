using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Fax;

/// <summary>A page as it arrived, still coded.</summary>
public sealed class IncomingPage
{
    internal const string FreezeFrameName = "freeze frame";

    private static readonly byte[] JpegStart = T30Frame.Reversed([0xFF, 0xD8, 0xFF, 0xE0, 0, 16, .. "JFIF"u8]);

    /// <summary>SOI and the APP1 marker of T.4 annex E.</summary>
    private static readonly byte[] ColourStart = T30Frame.Reversed([0xFF, 0xD8, 0xFF, 0xE1]);

    /// <summary>T.85's header: one layer, one plane, and the top half of the width.</summary>
    private static readonly byte[] JbigStart = T30Frame.Reversed([0, 0, 1, 0, 0, 0]);

    private readonly PageMode? _mode;
    private byte[]? _data;
    private Func<byte[]>? _stored;

    /// <summary>A freeze frame is known by its first bytes, since its NSS may have been lost.</summary>
    internal IncomingPage(byte[] data, PageMode? mode, int losses)
    {
        _mode = mode;
        Losses = losses;
        IsFreezeFrame = data.AsSpan().StartsWith(JpegStart);
        _data = IsFreezeFrame ? T30Frame.Reversed(data) : data;
    }

    /// <summary>Whether <see cref="Data"/> is a JPEG file, and not fax code.</summary>
    public bool IsFreezeFrame { get; }

    /// <summary>The coded page.</summary>
    public ReadOnlyMemory<byte> Data => _data ?? _stored!();

    /// <summary>1-D, 2-D, T.6, freeze frame or the name of another coding; null if its DCS was not seen.</summary>
    public string? Coding => IsFreezeFrame ? FreezeFrameName : _mode?.CodingName;

    /// <summary>Null for a freeze frame, or if its DCS was not seen.</summary>
    public Resolution? Resolution => IsFreezeFrame ? null : _mode?.Resolution;

    /// <summary>The packets or frames that are missing from it.</summary>
    public int Losses { get; }

    /// <summary>Whether it came to its end and was good enough to confirm.</summary>
    public bool IsAccepted { get; internal set; }

    /// <summary>The symbols of its sound that were chosen by its rows alone, with no check to prove them.</summary>
    internal int Guesses { get; init; }

    /// <summary>The pixels in a row, if its DCS was seen.</summary>
    internal int? StatedWidth => _mode?.Width;

    /// <summary>Whether its code ends in RTC or EOFB.</summary>
    internal bool HasEndMark => PageBits.HasEndMark(Data.Span);

    /// <summary>The name of its coding if Scanlink does not read that, by its DCS or else by its first bytes.</summary>
    internal string? OtherCoding
    {
        get
        {
            if (IsFreezeFrame || _mode is not null)
            {
                return IsFreezeFrame ? null : _mode!.OtherCoding;
            }

            if (Data.Span.StartsWith(JbigStart))
            {
                return PageMode.JbigName;
            }

            return Data.Span.StartsWith(ColourStart) ? PageMode.ColourName : null;
        }
    }

    /// <summary>Its coding as stated, or else as its data shows; null if neither does.</summary>
    internal string? FoundCoding =>
        Coding
        ?? OtherCoding
        ?? Detect()?.K switch
        {
            null => null,
            < 0 => "T.6",
            0 => "1-D",
            _ => "2-D",
        };

    /// <summary>
    /// Decodes a bi-level page. If its data plainly has another width than its DCS says, the data is followed.
    /// </summary>
    /// <exception cref="ScanlinkException">It is a freeze frame, is in another coding, or holds no row.</exception>
    public FaxPage Decode(FaxDecoder? decoder = null)
    {
        if (IsFreezeFrame || OtherCoding is not null)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"the page is coded as {FoundCoding}, not as T.4 or T.6"
            );
        }

        decoder ??= new FaxDecoder();

        // Where packets are known to be missing, a fault is no sign of a flipped bit.
        bool repairs = decoder.Repairs;
        decoder.Repairs &= Losses == 0;
        try
        {
            return DecodeRows(decoder);
        }
        finally
        {
            decoder.Repairs = repairs;
        }
    }

    private FaxPage DecodeRows(FaxDecoder decoder)
    {
        FaxParameters parameters = _mode?.Parameters
            ?? Detect()
            ?? throw new ScanlinkException(ErrorKind.Malformed, "the page's coding is not known");
        FaxPage page = decoder.Decode(Data.Span, parameters);
        bool fits = decoder.LastCorrection is null && 2 * page.Result.DamagedRows.Count < page.Result.Rows;
        if (fits || _mode is null || Detect() is not { } found || found.Columns == parameters.Columns)
        {
            return page;
        }

        FaxPage other = decoder.Decode(Data.Span, found);
        return other.Result.DamagedRows.Count <= page.Result.DamagedRows.Count ? other : page;
    }

    /// <summary>The page as the line left it: a receiver judges that, and has no time to search for flips.</summary>
    internal FaxPage? TryDecode()
    {
        try
        {
            return Decode(new FaxDecoder { Repairs = false });
        }
        catch (ScanlinkException)
        {
            return null;
        }
    }

    /// <summary>
    /// Whether the sound rows of this page are also in another, as when a rejected page is sent again.
    /// </summary>
    internal bool IsRepeatedBy(IncomingPage other) =>
        PageRows.Of(this) is not { } rows || (PageRows.Of(other) is { } again && rows.AreIn(again));

    /// <summary>Lets go of its data until that is wanted.</summary>
    internal void MoveTo(PageSpool spool)
    {
        _stored = spool.Put(_data!);
        _data = null;
    }

    /// <summary>Noise reads as a few rows in some coding, so only a sure guess will do.</summary>
    private FaxParameters? Detect() =>
        RawFax.Detect(Data.Span, new FaxHints { LeastSignificantBitFirst = false, HasUsualWidth = true })
            is { IsSure: true } guess
            ? guess.Parameters
            : null;
}
