namespace Scanlink.Files;

/// <summary>TIFF's or PNG's prediction, which may follow Flate and LZW (7.4.4.4).</summary>
internal sealed record PdfPredictor(bool IsPng, int Colours, int Bits, int Columns)
{
    private int RowBytes => (int)Math.Min((((long)Colours * Bits * Columns) + 7) / 8, 1 << 30);

    public static PdfPredictor? Of(PdfDictionary? parameters)
    {
        if (parameters?.Integer("Predictor") is not (int kind and (2 or >= 10)))
        {
            return null;
        }

        int colours = Math.Clamp(parameters.Integer("Colors") ?? 1, 1, 32);
        int bits = parameters.Integer("BitsPerComponent") is int stated and (1 or 2 or 4 or 16) ? stated : 8;
        int columns = Math.Max(parameters.Integer("Columns") ?? 1, 1);
        return new PdfPredictor(kind >= 10, colours, bits, columns);
    }

    /// <summary>Works in place, and gives the part that then holds the samples.</summary>
    public Memory<byte> Undo(Memory<byte> data) => IsPng ? data[..UndoPng(data.Span)] : data[..UndoTiff(data.Span)];

    private static int Paeth(int left, int above, int corner)
    {
        int fromLeft = Math.Abs(above - corner);
        int fromAbove = Math.Abs(left - corner);
        int fromCorner = Math.Abs(left + above - (2 * corner));
        if (fromLeft <= fromAbove && fromLeft <= fromCorner)
        {
            return left;
        }

        return fromAbove <= fromCorner ? above : corner;
    }

    private int UndoPng(Span<byte> data)
    {
        int step = ((Colours * Bits) + 7) / 8;
        int written = 0;
        ReadOnlySpan<byte> above = new byte[Math.Min(RowBytes, data.Length)];
        for (int at = 0; at < data.Length; )
        {
            int kind = data[at++];
            Span<byte> row = data.Slice(written, Math.Min(RowBytes, data.Length - at));
            data.Slice(at, row.Length).CopyTo(row);
            for (int i = 0; kind != 0 && i < row.Length; i++)
            {
                int left = i < step ? 0 : row[i - step];
                int predicted = kind switch
                {
                    1 => left,
                    2 => above[i],
                    3 => (left + above[i]) / 2,
                    _ => Paeth(left, above[i], i < step ? 0 : above[i - step]),
                };
                row[i] += (byte)predicted;
            }

            above = row;
            at += row.Length;
            written += row.Length;
        }

        return written;
    }

    private int UndoTiff(Span<byte> data)
    {
        int most = (1 << Bits) - 1;
        for (int at = 0; at < data.Length; at += RowBytes)
        {
            Span<byte> row = data.Slice(at, Math.Min(RowBytes, data.Length - at));
            long count = Math.Min(Math.Min((long)Colours * Columns, 8L * row.Length / Bits), int.MaxValue / 16);
            for (int i = Colours; i < count; i++)
            {
                int sum = (PdfSamples.At(row, i, Bits) + PdfSamples.At(row, i - Colours, Bits)) & most;
                if (Bits == 16)
                {
                    row[2 * i] = (byte)(sum >> 8);
                    row[(2 * i) + 1] = (byte)sum;
                    continue;
                }

                int shift = 8 - Bits - (i * Bits % 8);
                row[i * Bits / 8] = (byte)((row[i * Bits / 8] & ~(most << shift)) | (sum << shift));
            }
        }

        return data.Length;
    }
}
