namespace Scanlink.Bilevel;

/// <summary>How a bi-level picture is coded. The names and defaults are those of PDF's CCITTFaxDecode filter.</summary>
public sealed record FaxParameters
{
    /// <summary>
    /// Negative for T.6 (Group 4), 0 for one-dimensional T.4, and otherwise two-dimensional T.4 with a one-dimensional
    /// row in every K.
    /// </summary>
    public int K { get; init; }

    /// <summary>Whether an EOL comes before each row. The decoder takes EOLs either way.</summary>
    public bool EndOfLine { get; init; }

    /// <summary>Whether zeros bring each row, or the end of each EOL, to a byte boundary.</summary>
    public bool EncodedByteAlign { get; init; }

    /// <summary>Pixels in a row.</summary>
    public int Columns { get; init; } = 1728;

    /// <summary>
    /// The number of rows, or 0 for as many as there are. For a PDF image give its Height, since its Rows may be too
    /// low.
    /// </summary>
    public int Rows { get; init; }

    /// <summary>Whether RTC or EOFB ends the data. The decoder needs neither.</summary>
    public bool EndOfBlock { get; init; } = true;

    /// <summary>
    /// Whether black runs are ones in a span of rows. It has no effect on a <see cref="Media.BilevelPicture"/>.
    /// </summary>
    public bool BlackIs1 { get; init; }

    /// <summary>How many damaged rows the decoder bears before it throws; any number, if null.</summary>
    public int? DamagedRowsBeforeError { get; init; }

    /// <summary>
    /// Whether the first bit is the lowest of its byte, as modems deliver it and as TIFF's FillOrder 2 says.
    /// </summary>
    public bool LeastSignificantBitFirst { get; init; }

    /// <summary>
    /// The encoder adds fill until each row and its EOL have this many bits (5.2.3). It needs <see cref="EndOfLine"/>.
    /// </summary>
    public int MinimumRowBits { get; init; }

    /// <summary>
    /// The parameters of one strip or tile, from the values of TIFF's tags. Its rows are TIFF's own samples, with black
    /// runs as ones.
    /// </summary>
    /// <param name="compression">2, 3 or 4.</param>
    /// <param name="width">The width of the strip or tile.</param>
    /// <param name="rows">Its height.</param>
    /// <param name="t4Options">T4Options, for compression 3.</param>
    /// <param name="fillOrder">FillOrder.</param>
    /// <exception cref="ScanlinkException">The compression is not a fax coding.</exception>
    public static FaxParameters ForTiff(int compression, int width, int rows, long t4Options = 0, int fillOrder = 1) =>
        new()
        {
            K = compression switch
            {
                2 => 0,
                3 => (t4Options & 1) != 0 ? 4 : 0,
                4 => -1,
                _ => throw new ScanlinkException(
                    ErrorKind.Unsupported,
                    $"TIFF compression {compression} is no fax coding; those are 2, 3 and 4"
                ),
            },
            EndOfLine = compression == 3,
            EncodedByteAlign = compression == 2 || (compression == 3 && (t4Options & 4) != 0),
            EndOfBlock = compression == 4,
            Columns = width,
            Rows = rows,
            BlackIs1 = true,
            LeastSignificantBitFirst = fillOrder == 2,
        };

    /// <summary>The parameters of one block of a NITF C1 or M1 image.</summary>
    /// <param name="mode">The COMRAT field: 1D, 2DS or 2DH.</param>
    /// <param name="width">The width of the block.</param>
    /// <param name="rows">Its height.</param>
    /// <exception cref="ScanlinkException">The mode is none of the three.</exception>
    public static FaxParameters ForNitf(string mode, int width, int rows) =>
        new()
        {
            K = mode?.Trim().ToUpperInvariant() switch
            {
                "1D" => 0,
                "2DS" => 2,
                "2DH" => 4,
                _ => throw new ScanlinkException(
                    ErrorKind.Unsupported,
                    $"'{mode}' is no mode of MIL-STD-188-196; those are 1D, 2DS and 2DH"
                ),
            },
            EndOfLine = true,
            Columns = width,
            Rows = rows,
            BlackIs1 = true,
        };
}
