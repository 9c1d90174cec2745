using Scanlink.Bilevel;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Fax;

/// <summary>A page as it arrived, still coded.</summary>
public sealed class IncomingPage
{
    internal const string FreezeFrameName = "freeze frame";

    private static readonly byte[] JpegStart = T30Frame.Reversed([0xFF, 0xD8, 0xFF, 0xE0, 0, 16, .. "JFIF"u8]);

    private readonly PageMode? _mode;

    /// <summary>A freeze frame is known by its first bytes, since its NSS may have been lost.</summary>
    internal IncomingPage(byte[] data, PageMode? mode, int losses)
    {
        (_mode, Losses, IsFreezeFrame) = (mode, losses, data.AsSpan().StartsWith(JpegStart));
        Data = IsFreezeFrame ? T30Frame.Reversed(data) : data;
    }

    /// <summary>Whether <see cref="Data"/> is a JPEG file, and not fax code.</summary>
    public bool IsFreezeFrame { get; }

    /// <summary>The coded page.</summary>
    public ReadOnlyMemory<byte> Data { get; }

    /// <summary>1-D, 2-D, T.6, freeze frame or the name of another coding; null if its DCS was not seen.</summary>
    public string? Coding => IsFreezeFrame ? FreezeFrameName : _mode?.CodingName;

    /// <summary>Null for a freeze frame, or if its DCS was not seen.</summary>
    public Resolution? Resolution => IsFreezeFrame ? null : _mode?.Resolution;

    /// <summary>The packets or frames that are missing from it.</summary>
    public int Losses { get; }

    /// <summary>Whether it came to its end and was good enough to confirm.</summary>
    public bool IsAccepted { get; internal set; }

    /// <summary>Decodes a bi-level page.</summary>
    /// <exception cref="ScanlinkException">It is a freeze frame, is in another coding, or holds no row.</exception>
    public FaxPage Decode(FaxDecoder? decoder = null)
    {
        if (IsFreezeFrame || _mode?.OtherCoding is not null)
        {
            throw new ScanlinkException(ErrorKind.Unsupported, $"the page is coded as {Coding}, not as T.4 or T.6");
        }

        FaxParameters parameters = _mode?.Parameters
            ?? RawFax.Detect(Data.Span, default)?.Parameters
            ?? throw new ScanlinkException(ErrorKind.Malformed, "the page's coding is not known");
        return (decoder ?? new FaxDecoder()).Decode(Data.Span, parameters);
    }

    /// <summary>A page without error correction starts at its first EOL. What a modem gives before that is noise.</summary>
    internal static byte[] FromFirstEol(ReadOnlySpan<byte> data)
    {
        const int EolZeros = 11;
        for (int bit = 0, zeros = 0; bit < 8 * Math.Min(data.Length, 1 << 12); bit++)
        {
            zeros = Bit.At(data, bit) == 0 ? zeros + 1 : 0;
            if (zeros == EolZeros)
            {
                return [0, 0, (byte)(data[bit >> 3] & (0xFF >> (bit & 7))), .. data[((bit >> 3) + 1)..]];
            }
        }

        return data.ToArray();
    }

    internal FaxPage? TryDecode()
    {
        try
        {
            return Decode();
        }
        catch (ScanlinkException)
        {
            return null;
        }
    }

    /// <summary>Whether nearly all the sound rows of this page are also in another, as when a rejected page is sent again.</summary>
    internal bool IsRepeatedBy(IncomingPage other)
    {
        if (TryDecode() is not { } first)
        {
            return true;
        }

        HashSet<int> rows = RowHashes(first),
            again = other.TryDecode() is { } second ? RowHashes(second) : [];
        return 10 * rows.Count(again.Contains) >= 8 * rows.Count;

        static HashSet<int> RowHashes(FaxPage page) =>
            [
                .. Enumerable
                    .Range(0, page.Picture.Height)
                    .Except(page.Result.DamagedRows)
                    .Select(y =>
                    {
                        var hash = default(HashCode);
                        hash.AddBytes(page.Picture.Row(y));
                        return hash.ToHashCode();
                    }),
            ];
    }
}
