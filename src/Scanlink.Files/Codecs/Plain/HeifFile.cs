using System.Buffers.Binary;

namespace Scanlink.Files;

/// <summary>
/// The items of a HEIF file (ISO/IEC 23008-12), which is what AVIF and HEIC are. The meta box holds a table each of the
/// items' types, places, references and properties, which are gathered here into a <see cref="HeifItem"/> for each. No
/// picture is decoded here.
/// </summary>
internal sealed class HeifFile
{
    private readonly Dictionary<long, HeifItem> _items = [];
    private readonly ReadOnlyMemory<byte> _file;
    private int _entries;

    public HeifFile(ReadOnlyMemory<byte> file)
    {
        _file = file;
        var meta = new HeifFields(Child(file, "meta"));
        meta.Version();
        var primary = new HeifFields(Child(meta.Rest, "pitm"));
        Primary = Item(primary.Number(primary.Version() == 0 ? 2 : 4));
        ReadTypes(new HeifFields(Child(meta.Rest, "iinf")));
        ReadLocations(new HeifFields(Child(meta.Rest, "iloc")), Child(meta.Rest, "idat"));
        ReadReferences(new HeifFields(Child(meta.Rest, "iref")));
        ReadProperties(Child(meta.Rest, "iprp"));
    }

    public HeifItem Primary { get; }

    public IEnumerable<HeifItem> Items => _items.Values;

    public static bool IsStill(ReadOnlySpan<byte> head) =>
        (HasBrand(head, "mif1"u8) || HasBrand(head, "avif"u8) || HasBrand(head, "heic"u8)) && !IsSequence(head);

    public static bool IsSequence(ReadOnlySpan<byte> head) => HasBrand(head, "avis"u8) || HasBrand(head, "msf1"u8);

    private static bool HasBrand(ReadOnlySpan<byte> head, ReadOnlySpan<byte> brand)
    {
        if (head.Length < 12 || !head[4..].StartsWith("ftyp"u8))
        {
            return false;
        }

        long end = Math.Min(BinaryPrimitives.ReadUInt32BigEndian(head), head.Length);
        for (int at = 8; at + 4 <= end; at += 4)
        {
            if (head[at..].StartsWith(brand))
            {
                return true;
            }
        }

        return false;
    }

    private static ReadOnlyMemory<byte> Child(ReadOnlyMemory<byte> boxes, string type) =>
        new HeifFields(boxes).Boxes().FirstOrDefault(box => box.Type == type).Body;

    /// <summary>Some entries take no bytes at all, so the file's length is no bound on them.</summary>
    private void CountEntry()
    {
        _entries++;
        if (_entries > Limits.HeifEntries)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"the HEIF index is over the limit of {Limits.HeifEntries} entries"
            );
        }
    }

    private HeifItem Item(long id)
    {
        CountEntry();
        _items.TryAdd(id, new HeifItem());
        return _items[id];
    }

    private void ReadTypes(HeifFields list)
    {
        list.Take(list.Version() == 0 ? 2 : 4);
        foreach (var (_, body) in list.Boxes())
        {
            var entry = new HeifFields(body);
            int version = entry.Version();
            if (version >= 2)
            {
                HeifItem item = Item(entry.Number(version == 2 ? 2 : 4));
                entry.Take(2);
                item.Type = entry.Code();
            }
        }
    }

    /// <summary>ISO/IEC 14496-12 8.11.3. An extent that is cut off gives what it has.</summary>
    private void ReadLocations(HeifFields list, ReadOnlyMemory<byte> itemData)
    {
        int version = list.Version();
        int sizes = (int)list.Number(2);
        int idBytes = version < 2 ? 2 : 4;
        for (long left = list.Number(idBytes); left > 0; left--)
        {
            HeifItem item = Item(list.Number(idBytes));
            long method = version == 0 ? 0 : list.Number(2) & 15;
            bool isElsewhere = list.Number(2) != 0 || method > 1;
            ReadOnlyMemory<byte> source = method == 1 ? itemData : _file;
            long origin = list.Number((sizes >> 4) & 15);
            for (long extents = list.Number(2); extents > 0; extents--)
            {
                CountEntry();
                list.Take(version == 0 ? 0 : sizes & 15);
                long start = Math.Clamp(origin + list.Number(sizes >> 12), 0, source.Length);
                long length = list.Number((sizes >> 8) & 15);
                ReadOnlyMemory<byte> rest = isElsewhere ? default : source[(int)start..];
                item.Extents.Add(length <= 0 || length > rest.Length ? rest : rest[..(int)length]);
            }
        }
    }

    private void ReadReferences(HeifFields list)
    {
        int idBytes = list.Rest.IsEmpty || list.Version() == 0 ? 2 : 4;
        foreach (var (type, body) in list.Boxes())
        {
            var entry = new HeifFields(body);
            HeifItem item = Item(entry.Number(idBytes));
            for (long left = entry.Number(2); left > 0; left--)
            {
                item.References.Add((type, Item(entry.Number(idBytes))));
            }
        }
    }

    private void ReadProperties(ReadOnlyMemory<byte> boxes)
    {
        var properties = new HeifFields(Child(boxes, "ipco")).Boxes().Take(short.MaxValue).ToList();
        foreach (var (_, body) in new HeifFields(boxes).Boxes().Where(box => box.Type == "ipma"))
        {
            var list = new HeifFields(body);
            long versionAndFlags = list.Number(4);
            bool isWide = (versionAndFlags & 1) != 0;
            for (long left = list.Number(4); left > 0; left--)
            {
                HeifItem item = Item(list.Number(versionAndFlags >> 24 == 0 ? 2 : 4));
                for (long count = list.Number(1); count > 0; count--)
                {
                    CountEntry();
                    int index = (int)(isWide ? list.Number(2) & 0x7FFF : list.Number(1) & 0x7F);
                    if (index > 0 && index <= properties.Count)
                    {
                        item.Properties.Add(properties[index - 1]);
                    }
                }
            }
        }
    }
}
