namespace Scanlink.Files;

/// <summary>
/// The objects of a PDF. They are found by its cross-reference table, and by a search of the whole file wherever that
/// fails. It serves one thread.
/// </summary>
internal sealed class PdfFile : IDisposable
{
    private readonly Memory<byte> _bytes;
    private readonly Dictionary<int, object?> _objects = [];
    private readonly Dictionary<int, Dictionary<int, object?>> _objectStreams = [];
    private readonly PdfCrossReference? _table;
    private readonly PdfDecryption? _decryption;
    private PdfObjectSearch? _search;
    private long _allowance;
    private int _depth;

    public PdfFile(byte[] bytes)
    {
        _bytes = bytes.AsMemory(Math.Max(0, bytes.AsSpan(0, Math.Min(bytes.Length, 1024)).IndexOf("%PDF-"u8)));
        _allowance = (1L << 26) + (256L * bytes.Length);
        _table = PdfCrossReference.Read(this, _bytes);
        IsRebuilt = _table is null;
        PdfDictionary? trailer = _table?.Trailer ?? Objects.Trailer;
        if (trailer?.Entries.GetValueOrDefault("Encrypt") is not null || _search?.HasEncryption == true)
        {
            _decryption = new PdfDecryption(this, bytes);
        }

        // Whatever was looked up while the table was being read may have been looked up in vain.
        _objects.Clear();
        _objectStreams.Clear();
        Catalogue = trailer?.Child("Root");
        if (Catalogue?.Child("Pages") is null)
        {
            Catalogue = All("Type", "Catalog").LastOrDefault();
        }
    }

    public PdfDictionary? Catalogue { get; }

    /// <summary>Whether the table was absent, or wrong about an object that was needed.</summary>
    public bool IsRebuilt { get; private set; }

    /// <summary>Whether reading has cost more than a file of this size can justify.</summary>
    public bool IsSpent => _allowance < 0;

    private PdfObjectSearch Objects
    {
        get
        {
            if (_search is null)
            {
                _search = new PdfObjectSearch(this, _bytes);
                _search.Run();
            }

            return _search;
        }
    }

    /// <summary>Counts bytes parsed or unpacked, since a few objects can use each other without end.</summary>
    public void Spend(long bytes)
    {
        _allowance -= bytes;
        if (IsSpent)
        {
            throw new ScanlinkException(ErrorKind.OverLimit, "the PDF's content is over the limit for its size");
        }
    }

    public object? Resolve(object? value)
    {
        if (value is not PdfReference { Number: int number })
        {
            return value;
        }

        if (_objects.TryGetValue(number, out object? known) || _depth > Limits.Nesting)
        {
            return known;
        }

        // An object that needs itself finds null.
        _objects[number] = null;
        _depth++;
        try
        {
            object? resolved = Resolve(_decryption is null ? Find(number) : _decryption.Read(number));
            _objects[number] = resolved;
            return resolved;
        }
        finally
        {
            _depth--;
        }
    }

    public object?[] Items(object? value)
    {
        if (value is not object?[] array)
        {
            return value is null ? [] : [value];
        }

        Spend(array.Length);
        return Array.ConvertAll(array, Resolve);
    }

    /// <summary>Every dictionary with such an entry, used or not, in the order of the file.</summary>
    public IEnumerable<PdfDictionary> All(string key, string name) =>
        Objects
            .Numbers()
            .Select(number => Resolve(new PdfReference(number)))
            .OfType<PdfDictionary>()
            .Where(dictionary => dictionary.Name(key) == name);

    /// <summary>Reads the object that starts here, unless it has another number.</summary>
    public object? ReadAt(long offset, int? number = null)
    {
        if (offset < 0 || offset >= _bytes.Length)
        {
            return null;
        }

        var parser = new PdfParser(this, _bytes, (int)offset);
        bool isThere = parser.ReadObjectHeader() is { } found && found == (number ?? found);
        object? value = isThere ? parser.Read() : null;
        Spend(parser.Position - offset);
        if (value is PdfDictionary dictionary && parser.Take("stream"u8))
        {
            dictionary.Data = StreamAt(StartOfData(_bytes.Span, parser.Position), dictionary.Integer("Length"));
        }

        return value is PdfKeyword ? null : value;
    }

    /// <summary>The objects in an object stream (7.5.7), by their numbers.</summary>
    public Dictionary<int, object?> Unpack(PdfDictionary stream)
    {
        Dictionary<int, object?> objects = [];
        Memory<byte> bytes = stream.Decode();
        var index = new PdfParser(this, bytes);
        int first = Math.Max(0, stream.Integer("First") ?? 0);
        for (int left = stream.Integer("N") ?? 0; left > 0; left--)
        {
            if (index.ReadWhole() is not { } number || index.ReadWhole() is not { } at || first + at >= bytes.Length)
            {
                break;
            }

            var parser = new PdfParser(this, bytes, (int)(first + at));
            objects[(int)number] = parser.Read();
            Spend(parser.Position - first - at);
        }

        return objects;
    }

    /// <summary>Passes over the line end after the keyword <c>stream</c>.</summary>
    public static int StartOfData(ReadOnlySpan<byte> bytes, int at)
    {
        int blanks = Math.Max(0, bytes[at..].IndexOfAnyExcept((byte)' '));
        return bytes[(at + blanks)..] switch
        {
            [(byte)'\r', (byte)'\n', ..] => at + blanks + 2,
            [(byte)'\r' or (byte)'\n', ..] => at + blanks + 1,
            _ => at,
        };
    }

    /// <summary>Whether a stream's stated length is borne out by the keyword after it.</summary>
    public static bool EndsAfter(ReadOnlySpan<byte> data, int length) =>
        (uint)length <= data.Length
        && data.Slice(length, Math.Min(32, data.Length - length)).TrimStart("\0\t\r\n "u8).StartsWith("end"u8);

    public void Dispose() => _decryption?.Dispose();

    private Memory<byte> StreamAt(int start, int? length)
    {
        Memory<byte> rest = _bytes[start..];
        if (length is { } stated && EndsAfter(rest.Span, stated))
        {
            return rest[..stated];
        }

        int end = rest.Span.IndexOf("endstream"u8);
        Spend((end < 0 ? rest.Length : end) / 16);
        if (end < 0)
        {
            return length is > 0 && length < rest.Length ? rest[..length.Value] : rest;
        }

        end -= rest.Span[..end].EndsWith("\n"u8) ? 1 : 0;
        return rest[..end];
    }

    private object? Find(int number)
    {
        if (_table is not null && _table.Places.TryGetValue(number, out PdfPlace place))
        {
            if (ReadFrom(place, number) is { } listed)
            {
                return listed;
            }
        }

        // Until the table has been read, nothing can be said to be absent from it.
        if (_table is null && !IsRebuilt)
        {
            return null;
        }

        object? found = Objects.Find(number);
        IsRebuilt |= found is not null;
        return found;
    }

    private object? ReadFrom(PdfPlace place, int number)
    {
        if (!place.IsInStream)
        {
            return ReadAt(place.At, number);
        }

        int holder = (int)place.At;
        if (!_objectStreams.TryGetValue(holder, out Dictionary<int, object?>? objects))
        {
            objects = Resolve(new PdfReference(holder)) is PdfDictionary stream ? Unpack(stream) : [];
            _objectStreams[holder] = objects;
        }

        return objects.GetValueOrDefault(number);
    }
}
