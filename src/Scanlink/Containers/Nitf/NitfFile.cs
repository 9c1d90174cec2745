namespace Scanlink.Containers;

/// <summary>One part of a NITF file: image, graphic, label, text, data extension or reserved extension.</summary>
internal sealed record NitfSegment(string Kind, long HeaderOffset, long HeaderLength, long DataLength)
{
    public long DataOffset => HeaderOffset + HeaderLength;
}

/// <summary>
/// The file header of NITF 2.0, NITF 2.1 or NSIF 1.0 (MIL-STD-2500A and C), and the segments that it lists. The header
/// is a run of fixed-width text fields, and ends with the lengths of each segment's subheader and data. Segments lie
/// end to end after it, so those lengths give every place. An image's subheader is read only when it is asked for.
/// </summary>
internal sealed class NitfFile
{
    public const string Image = "image";

    private const int LongestHeader = 999_999;

    private readonly ByteSource _source;

    public NitfFile(ByteSource source)
    {
        _source = source;
        byte[] bytes = source.Read(0, LongestHeader);
        Header = new NitfFields(bytes, isOld: bytes.AsSpan().StartsWith("NITF02.00"u8));
        Version = $"{Header.Text("FHDR", 4)} {Header.Text("FVER", 5)}";
        if (Version.StartsWith("NITF 01", StringComparison.Ordinal))
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"{Version} is not supported; Scanlink reads NITF 2.0, 2.1 and NSIF"
            );
        }

        Header.Texts(("CLEVEL", 2), ("STYPE", 4), ("OSTAID", 10), ("FDT", 14), ("FTITLE", 80));
        Header.Security("FS");
        Header.Texts(("FSCOP", 5), ("FSCPYS", 5), ("ENCRYP", 1));
        Header.Bytes(Header.IsOld ? 0 : 3, "FBKGC");
        Header.Texts(("ONAME", Header.IsOld ? 27 : 24), ("OPHONE", 18), ("FL", 12));
        long offset = Header.Number("HL", 6);
        List(Image, "NUMI", 6, 10);
        Header.Optionally(header =>
        {
            List("graphic", "NUMS", 4, 6);
            List("label", header.IsOld ? "NUML" : "NUMX", 4, 3);
            List("text", "NUMT", 4, 5);
            List("data extension", "NUMDES", 4, 9);
            List("reserved extension", "NUMRES", 4, 7);
            header.ExtensionArea("UDHDL");
            header.ExtensionArea("XHDL");
        });

        void List(string kind, string countName, int headerDigits, int dataDigits)
        {
            for (long count = Header.Number(countName, 3); count > 0; count--)
            {
                Segments.Add(
                    new NitfSegment(
                        kind,
                        offset,
                        Header.Number($"{kind} header length", headerDigits, false),
                        Header.Number($"{kind} length", dataDigits, false)
                    )
                );
                offset = Segments[^1].DataOffset + Segments[^1].DataLength;
            }
        }
    }

    public string Version { get; }

    public NitfFields Header { get; }

    public List<NitfSegment> Segments { get; } = [];

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 9 && (head.StartsWith("NITF0"u8) || head.StartsWith("NSIF0"u8)) && head[6] == '.';

    public NitfImage ReadImage(NitfSegment segment) => new(Fields(segment), _source, segment);

    /// <summary>The name, title and marking of a segment that is no image.</summary>
    public NitfFields ReadOther(NitfSegment segment) =>
        Fields(segment)
            .Optionally(fields =>
            {
                ((string, int)[] start, string prefix) = fields.Text("type", 2, isShown: false) switch
                {
                    "SY" => ([("SID", 10), ("SNAME", 20)], "SS"),
                    "LA" => ([("LID", 10)], "LS"),
                    "TE" => (
                        fields.IsOld
                            ? [("TEXTID", 10), ("TXTDT", 14), ("TXTITL", 80)]
                            : [("TEXTID", 7), ("TXTALVL", 3), ("TXTDT", 14), ("TXTITL", 80)],
                        "TS"
                    ),
                    "DE" => ([("DESID", 25), ("DESVER", 2)], "DES"),
                    _ => (new[] { ("RESID", 25), ("RESVER", 2) }, "RES"),
                };
                fields.Texts(start);
                fields.Security(prefix);
            });

    private NitfFields Fields(NitfSegment segment) =>
        new(_source.Read(segment.HeaderOffset, segment.HeaderLength), Header.IsOld);
}
