using System.Globalization;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Reads an uncompressed NITF image, NC or NM, in any of the four interleavings.</summary>
internal sealed class NitfPlainImage
{
    private readonly NitfImage _image;
    private readonly Func<int, int, int, double>? _decoded;
    private readonly PageWorkspace _workspace;
    private readonly int[] _bands;
    private readonly int _bits,
        _usedBits;
    private readonly string _type,
        _mode;

    private NitfPlainImage(NitfImage image, PageWorkspace workspace, int bits, Func<int, int, int, double>? decoded)
    {
        _decoded = decoded;
        _image = image;
        _workspace = workspace;
        _bands = ShownBands(image, workspace);
        _bits = bits;
        _type = image["PVTYPE"];
        _mode = image["IMODE"];
        _usedBits =
            int.TryParse(image["ABPP"], CultureInfo.InvariantCulture, out int used) && used > 0 && used < _bits
                ? used
                : _bits;
        if (_type == "C" || _bits is < 1 or > 64 || (_type == "R" && _bits is not (32 or 64)))
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"pixels of type {_type} with {_bits} bits are not supported"
            );
        }
    }

    private delegate void SampleAction(int index, double value);

    public static Still Read(NitfImage image, PageWorkspace workspace) =>
        new NitfPlainImage(image, workspace, image.StoredBits, decoded: null).Read();

    /// <summary>
    /// The same for an image whose samples of so many bits have been decoded, by their band, column and row.
    /// </summary>
    public static Still Show(NitfImage image, PageWorkspace workspace, int bits, Func<int, int, int, double> decoded) =>
        new NitfPlainImage(image, workspace, bits, decoded).Read();

    /// <summary>
    /// The bands that make the picture: red, green and blue if there are such or just three, and otherwise one.
    /// </summary>
    public static int[] ShownBands(NitfImage image, PageWorkspace workspace)
    {
        if (image.Bands.Length == 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, "the NITF image has no band");
        }

        int Find(string role) => Array.FindIndex(image.Bands, band => band.Role == role);
        int[] shown = [Find("R"), Find("G"), Find("B")];
        if (shown.Contains(-1))
        {
            shown = image.Bands.Length == 3 ? [0, 1, 2] : [Math.Max(Find("M"), 0)];
        }
        if (shown.Length < image.Bands.Length)
        {
            string numbers = string.Join(", ", shown.Select(band => band + 1));
            workspace.Warnings.Add($"of its {image.Bands.Length} bands, only {numbers} can be shown");
        }

        return shown;
    }

    private Still Read()
    {
        if (_decoded is null)
        {
            // A file that is cut off after a hundredth still gives that.
            _image.CheckSize(pixelsPerByte: 128);
        }
        Raster raster = _type is "SI" or "R" || _usedBits > 16 ? ReadStretched() : ReadWhole();
        if (_image["IREP"] == "YCbCr601" && raster.Channels == 3)
        {
            raster = raster.Stretched();
            Colour.ToRgb(raster.Bytes);
        }

        raster =
            _bands is [int only] && _image.Bands[only].Tables is [{ Length: > 0 }, ..] tables
                ? LookUp(raster, tables)
                : raster;
        if (raster is { White: 1, Channels: 1 })
        {
            return new Still(Halftone.Threshold(raster.ToGrey(), 128));
        }

        return new Still(raster.White < 255 ? raster.Stretched() : raster);
    }

    private Raster ReadWhole()
    {
        var raster = new Raster(_image.Width, _image.Height, _bands.Length, (1 << _usedBits) - 1);
        int shift = _image["PJUST"] == "L" ? _bits - _usedBits : 0;
        ForEachSample((index, value) => raster[index] = (int)Math.Min((ulong)value >> shift, (ulong)raster.White));
        return raster;
    }

    /// <summary>
    /// Signed, real and very deep samples have no natural white, so their range is spread over 16 bits.
    /// </summary>
    private Raster ReadStretched()
    {
        var raster = new Raster(_image.Width, _image.Height, _bands.Length, ushort.MaxValue);
        double least = double.MaxValue,
            most = double.MinValue;
        ForEachSample(
            (_, value) =>
                (least, most) = double.IsFinite(value) ? (Math.Min(least, value), Math.Max(most, value)) : (least, most)
        );
        ForEachSample(
            (index, value) =>
                raster[index] =
                    double.IsFinite(value) && most > least
                        ? (int)Math.Round((value - least) / (most - least) * raster.White)
                        : 0
        );
        _workspace.Warnings.Add(
            string.Create(
                CultureInfo.InvariantCulture,
                $"its values from {least:G6} to {most:G6} are spread from black to white"
            )
        );
        return raster;
    }

    /// <summary>
    /// Three tables are red, green and blue. One is grey, and so is the first of two, which holds the high bytes.
    /// </summary>
    private static Raster LookUp(Raster indices, byte[][] tables)
    {
        var raster = new Raster(indices.Width, indices.Height, tables.Length >= 3 ? 3 : 1);
        for (int i = 0; i < raster.Bytes.Length; i++)
        {
            byte[] table = tables[i % raster.Channels];
            raster.Bytes[i] = table[Math.Min(indices[i / raster.Channels], table.Length - 1)];
        }

        return raster;
    }

    private void ForEachSample(SampleAction take)
    {
        if (_decoded is null)
        {
            ForEachStoredSample(take);
            return;
        }

        int index = 0;
        for (int y = 0; y < _image.Height; y++)
        {
            for (int x = 0; x < _image.Width; x++)
            {
                foreach (int band in _bands)
                {
                    take(index++, _decoded(band, x, y));
                }
            }
        }
    }

    private void ForEachStoredSample(SampleAction take)
    {
        long width = _image.BlockWidth,
            height = _image.BlockHeight,
            bands = _mode == "S" ? 1 : _image.Bands.Length;

        // In bits. Rows are not padded; a block is, and in mode B each of its bands.
        (long pixelStep, long rowStep, long bandStep) = _mode switch
        {
            "P" => (bands * _bits, width * bands * _bits, (long)_bits),
            "R" => (_bits, width * bands * _bits, width * _bits),
            _ => (_bits, width * _bits, ((width * height * _bits) + 7) & ~7L),
        };
        long blockBytes = ((_mode is "P" or "R" ? height * rowStep : bands * bandStep) + 7) / 8;
        _image.ForEachBlock(_workspace, _bands, (block, offset) =>
        {
            Span<byte> data = _workspace.Fetch(_image.Source, offset, Math.Min(blockBytes, _image.DataEnd - offset));
            int columns = (int)Math.Min(width, _image.Width - block.Left),
                rows = (int)Math.Min(height, _image.Height - block.Top);
            for (int channel = 0; channel < _bands.Length; channel++)
            {
                for (int y = 0; y < rows && (_mode != "S" || _bands[channel] == block.Band); y++)
                {
                    long position = (y * rowStep) + (_mode == "S" ? 0 : _bands[channel] * bandStep);
                    int x = 0,
                        index = ((((block.Top + y) * _image.Width) + block.Left) * _bands.Length) + channel;
                    for (
                        ;
                        x < columns && position + _bits <= 8L * data.Length;
                        x++, position += pixelStep, index += _bands.Length
                    )
                    {
                        take(index, Sample(data, position));
                    }

                    _workspace.NoteMissing(block.Top + y, block.Top + y + (x < columns ? 1 : 0));
                }
            }

            return blockBytes;
        });
    }

    private double Sample(ReadOnlySpan<byte> data, long position)
    {
        if (_bits == 8 && _type != "SI")
        {
            return data[(int)(position >> 3)];
        }

        UInt128 window = 0;
        for (long i = position >> 3; i < (position + _bits + 7) >> 3; i++)
        {
            window = (window << 8) | data[(int)i];
        }

        ulong top = (ulong)(window >> (int)(-(position + _bits) & 7)) << (64 - _bits);
        return _type switch
        {
            "R" => _bits == 32
                ? BitConverter.UInt32BitsToSingle((uint)(top >> 32))
                : BitConverter.UInt64BitsToDouble(top),
            "SI" => (long)top >> (64 - _bits),
            _ => top >> (64 - _bits),
        };
    }
}
