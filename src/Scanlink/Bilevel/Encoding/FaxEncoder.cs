using System.Buffers;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Bilevel;

/// <summary>
/// Codes bi-level pictures by T.4 and T.6. One encoder serves one thread, and keeps its memory from page to page.
/// </summary>
/// <remarks>
/// Each row becomes a list of its changing pixels. <see cref="RowCoder"/> writes that as runs, or as modes against the
/// list of the row above, and this class puts the EOLs, fill, tag bits and end mark around the rows.
/// </remarks>
public sealed class FaxEncoder
{
    private readonly BitWriter _writer = new();
    private readonly ChangeFinder _finder = new(Simd.Best);
    private ChangeList _row = new(),
        _reference = new();

    /// <summary>Codes a picture, whose size takes the place of the parameters' Columns and Rows.</summary>
    /// <exception cref="ScanlinkException">The parameters cannot be used.</exception>
    public static byte[] Encode(BilevelPicture picture, FaxParameters parameters)
    {
        ArgumentNullException.ThrowIfNull(picture);
        ArgumentNullException.ThrowIfNull(parameters);
        var output = new ArrayBufferWriter<byte>();
        new FaxEncoder().Encode(picture, parameters, output);
        return output.WrittenSpan.ToArray();
    }

    /// <summary>
    /// Codes packed rows, each padded to a byte: as many as the parameters say, or all if they say 0.
    /// </summary>
    /// <exception cref="ScanlinkException">The parameters cannot be used, or do not fit the rows.</exception>
    public void Encode(ReadOnlySpan<byte> rows, FaxParameters parameters, IBufferWriter<byte> output)
    {
        ArgumentNullException.ThrowIfNull(output);
        var (stride, height) = Check(rows.Length, parameters ?? throw new ArgumentNullException(nameof(parameters)));
        _writer.Clear();
        _row.Reset(parameters.Columns);
        _reference.Reset(parameters.Columns);
        long earliestEol = 0;
        for (int y = 0; y < height; y++)
        {
            bool isOneDimensional = parameters.K == 0 || (parameters.K > 0 && y % parameters.K == 0);
            StartRow(parameters, parameters.EndOfLine, isOneDimensional, earliestEol);
            earliestEol = _writer.Length + parameters.MinimumRowBits - FaxCodes.EolBits - (parameters.K > 0 ? 1 : 0);
            _finder.Find(rows.Slice(y * stride, stride), parameters.BlackIs1, _row);
            if (isOneDimensional)
            {
                RowCoder.OneDimensional(_row, _writer);
            }
            else
            {
                RowCoder.TwoDimensional(_row, _reference, _writer);
            }

            (_row, _reference) = (_reference, _row);
        }

        EndBlock(parameters, earliestEol);
        Span<byte> coded = output.GetSpan(_writer.Bytes.Length)[.._writer.Bytes.Length];
        _writer.Bytes.CopyTo(coded);
        if (parameters.LeastSignificantBitFirst)
        {
            BitOrder.Reverse(coded);
        }

        output.Advance(coded.Length);
    }

    internal void Encode(BilevelPicture picture, FaxParameters parameters, IBufferWriter<byte> output) =>
        Encode(
            picture.Rows,
            parameters with
            {
                Columns = picture.Width,
                Rows = picture.Height,
                BlackIs1 = true,
            },
            output
        );

    private static (int Stride, int Height) Check(int bytes, FaxParameters parameters)
    {
        Limits.CheckBilevel(parameters.Columns, 1);
        int stride = BilevelPicture.StrideOf(parameters.Columns),
            height = parameters.Rows == 0 ? bytes / stride : parameters.Rows;
        ScanlinkException.RequireSetting(
            height > 0 && (parameters.Rows == 0 ? bytes % stride == 0 : height <= bytes / stride),
            $"{bytes} bytes are not the rows of a picture of {parameters.Columns} x {height}"
        );
        ScanlinkException.RequireSetting(
            parameters.MinimumRowBits is >= 0 and <= 4096,
            "fill can bring a row to at most 4096 bits"
        );
        ScanlinkException.RequireSetting(parameters.MinimumRowBits == 0 || parameters.EndOfLine, "fill needs EOLs");
        return (stride, height);
    }

    private void StartRow(FaxParameters parameters, bool hasEol, bool isOneDimensional, long earliestEol)
    {
        while (hasEol && _writer.Length < earliestEol)
        {
            _writer.Write(0, (int)Math.Min(earliestEol - _writer.Length, BitWriter.MaxWrite));
        }

        int eolBits = hasEol ? FaxCodes.EolBits : 0,
            padding = parameters.EncodedByteAlign ? (int)(-(_writer.Length + eolBits) & 7) : 0;
        if (padding + eolBits > 0)
        {
            _writer.Write(hasEol ? 1UL : 0, padding + eolBits);
        }

        if (parameters.K > 0)
        {
            _writer.Write(isOneDimensional ? 1UL : 0, 1);
        }
    }

    /// <summary>Padding may come before the first EOL of RTC or EOFB, and never between them.</summary>
    private void EndBlock(FaxParameters parameters, long earliestEol)
    {
        int eolsInMark = parameters.K < 0 ? FaxCodes.EolsInEofb : FaxCodes.EolsInRtc;
        int eols = parameters.EndOfBlock ? eolsInMark : 0;
        if (parameters is { EncodedByteAlign: true, EndOfLine: false })
        {
            _writer.Write(0, (int)(-_writer.Length & 7));
        }

        FaxParameters packed = parameters with { EncodedByteAlign = false };
        for (int i = 0; i < eols; i++)
        {
            StartRow(
                i == 0 && parameters.EndOfLine ? parameters : packed,
                hasEol: true,
                isOneDimensional: true,
                earliestEol
            );
        }
    }
}
