using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// The fields of one page of a TIFF or BigTIFF file. The header points to the first directory, and each to the next.
/// A directory's entries are kept as they were read, and a tag's values are fetched when they are asked for. A field
/// that cannot be read counts as absent.
/// </summary>
internal sealed class TiffDirectory
{
    private const int Rational = 5;

    /// <summary>By field type. A rational is read as two longs, and types that hold no whole numbers are 0.</summary>
    private static ReadOnlySpan<byte> ValueBytes => [0, 1, 0, 2, 4, 4, 1, 1, 2, 4, 0, 0, 0, 4, 0, 0, 8, 8, 8];

    private readonly ByteSource _source;
    private readonly bool _isLittleEndian;
    private readonly int _wordBytes;
    private readonly byte[] _entries;

    private TiffDirectory(ByteSource source, bool isLittleEndian, int wordBytes, long offset)
    {
        _source = source;
        _isLittleEndian = isLittleEndian;
        _wordBytes = wordBytes;
        Offset = offset;
        int countBytes = wordBytes == 8 ? 8 : 2;
        long length =
            Math.Clamp(Number(source.Read(offset, countBytes), isLittleEndian), 0, Limits.TiffFields) * EntryBytes;
        _entries = source.Read(offset + countBytes, length + wordBytes);
        Next = _entries.Length == length + wordBytes ? Number(_entries.AsSpan((int)length), isLittleEndian) : -1;
    }

    public long Offset { get; }

    /// <summary>Where the next directory is: 0 if this is the last, and -1 if the file ends inside this one.</summary>
    public long Next { get; }

    public bool IsBigEndianBigTiff => _wordBytes == 8 && !_isLittleEndian;

    public long Width => this[TiffTag.ImageWidth] ?? 0;

    public long Height => this[TiffTag.ImageLength] ?? 0;

    public int Compression => (int)(this[TiffTag.Compression] ?? 1);

    public int Orientation => (int)(this[TiffTag.Orientation] ?? 1);

    /// <summary>32771 is compression 2 padded to words.</summary>
    public bool IsFaxCoded => Compression is 2 or 3 or 4 or 32771;

    public bool IsBilevel =>
        IsFaxCoded || ((this[TiffTag.BitsPerSample] ?? 1) == 1 && (this[TiffTag.SamplesPerPixel] ?? 1) == 1);

    /// <summary>Whether a bi-level page's zeros are its darker colour.</summary>
    public bool IsZeroBlack =>
        this[TiffTag.PhotometricInterpretation] switch
        {
            1 => true,
            3 => Values(TiffTag.ColorMap, 6) is [var red0, var red1, var green0, var green1, var blue0, var blue1]
                && red0 + green0 + blue0 < red1 + green1 + blue1,
            _ => false,
        };

    public Resolution? Resolution
    {
        get
        {
            double across = Fraction(TiffTag.XResolution),
                down = Fraction(TiffTag.YResolution);

            // With no unit, small figures are only the pixels' shape.
            double toInches = this[TiffTag.ResolutionUnit] switch
            {
                3 => 2.54,
                1 when across < 50 => 200 / across,
                _ => 1,
            };
            return across <= 1 && across == down
                ? null
                : Media.Resolution.IfSensible(across * toInches, down * toInches);
        }
    }

    private int EntryBytes => 4 + (2 * _wordBytes);

    /// <summary>A field's first value.</summary>
    public long? this[TiffTag tag] => Values(tag, 1) is [var first, ..] ? first : null;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    /// <summary>The chain of directories. <paramref name="broken"/> is told why it ends early, if it does.</summary>
    public static IEnumerable<TiffDirectory> Chain(ByteSource source, Action<string> broken)
    {
        byte[] header = source.Read(0, 16);
        bool isLittleEndian = header[0] == 'I';
        int wordBytes = header.AsSpan(2, 2).Contains((byte)43) ? 8 : 4;
        HashSet<long> seen = [];
        for (
            long offset =
                header.Length < 2 * wordBytes ? -1 : Number(header.AsSpan(wordBytes, wordBytes), isLittleEndian);
            offset != 0;

        )
        {
            if (offset < 0 || offset > source.Length - 14 || !seen.Add(offset))
            {
                string place = seen.Count == 0 ? "before its first directory" : $"after page {seen.Count}";
                broken(seen.Contains(offset) ? "the TIFF's list of pages loops back" : $"the TIFF is cut off {place}");
                break;
            }

            Limits.CheckPages(seen.Count);
            var directory = new TiffDirectory(source, isLittleEndian, wordBytes, offset);
            yield return directory;
            offset = directory.Next;
        }
    }

    /// <summary>The fields that lie whole in the file, with their values as they are stored.</summary>
    public IEnumerable<(int Tag, int Type, long Count, byte[] Values)> RawFields()
    {
        byte[] sizes = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
        long room = Math.Min(_source.Length, 16L * Limits.Blocks);
        foreach (byte[] entry in _entries.Chunk(EntryBytes).Where(entry => entry.Length == EntryBytes))
        {
            int type = (int)Number(entry.AsSpan(2, 2), _isLittleEndian);
            long count = Math.Clamp(Number(entry.AsSpan(4, _wordBytes), _isLittleEndian), 0, int.MaxValue);
            long length = count * sizes.ElementAtOrDefault(type);
            if (length == 0 || length > room)
            {
                continue;
            }

            byte[] field = entry[(4 + _wordBytes)..];
            byte[] values =
                length <= _wordBytes ? field[..(int)length] : _source.Read(Number(field, _isLittleEndian), length);
            room -= length;
            if (values.Length == length)
            {
                yield return ((int)Number(entry.AsSpan(0, 2), _isLittleEndian), type, count, values);
            }
        }
    }

    /// <summary>Up to <paramref name="most"/> of a field's values.</summary>
    public long[] Values(TiffTag tag, long most)
    {
        for (Span<byte> entry = _entries; entry.Length >= EntryBytes; entry = entry[EntryBytes..])
        {
            if (
                Number(entry[..2], _isLittleEndian) == (int)tag
                && (int)Number(entry[2..4], _isLittleEndian) is var type
                && type < ValueBytes.Length
                && ValueBytes[type] is > 0 and var size
            )
            {
                long count =
                    Math.Clamp(Number(entry.Slice(4, _wordBytes), _isLittleEndian), 0, int.MaxValue)
                    * (type == Rational ? 2 : 1);
                Span<byte> field = entry.Slice(4 + _wordBytes, _wordBytes);
                Span<byte> bytes =
                    count * size <= _wordBytes
                        ? field
                        : _source.Read(Number(field, _isLittleEndian), Math.Min(count, most) * size);
                var values = new long[Math.Min(Math.Min(count, most), bytes.Length / size)];
                for (int i = 0; i < values.Length; i++)
                {
                    values[i] = Number(bytes.Slice(i * size, size), _isLittleEndian);
                }

                return values;
            }
        }

        return [];
    }

    /// <summary>
    /// Shows a reader that takes memory for whatever a field states no field that is longer than the file: in bytes
    /// read from an offset, its count is made 0.
    /// </summary>
    public void HideOversizedFields(long offset, Span<byte> bytes)
    {
        for (int at = 0; at + EntryBytes <= _entries.Length; at += EntryBytes)
        {
            long count = Number(_entries.AsSpan(at + 4, _wordBytes), _isLittleEndian),
                place = Offset + (_wordBytes == 8 ? 8 : 2) + at + 4 - offset;
            bytes[
                (int)Math.Clamp(place, 0, bytes.Length)..(int)
                    Math.Clamp(place + ((ulong)count > (ulong)_source.Length ? _wordBytes : 0), 0, bytes.Length)
            ]
                .Clear();
        }
    }

    private static long Number(ReadOnlySpan<byte> bytes, bool isLittleEndian)
    {
        long value = 0;
        for (int i = 0; i < bytes.Length; i++)
        {
            value = (value << 8) | bytes[isLittleEndian ? bytes.Length - 1 - i : i];
        }

        return value;
    }

    private double Fraction(TiffTag tag) =>
        Values(tag, 2) switch
        {
            [var whole] => whole,
            [var above, > 0 and var below] => (double)above / below,
            _ => 0,
        };
}
