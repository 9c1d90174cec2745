using System.Buffers.Binary;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>A band's role, such as R or M, and its look-up tables.</summary>
internal sealed record NitfBand(string Role, byte[][] Tables);

/// <summary>The subheader of a NITF image, and where its blocks are.</summary>
internal sealed class NitfImage
{
    /// <summary>NITF has no field for resolution, so Scanlink writes it as a comment that starts with this.</summary>
    public const string ResolutionComment = "Pixels an inch: ";

    private readonly NitfSegment _segment;

    public NitfImage(NitfFields fields, ByteSource source, NitfSegment segment)
    {
        Fields = fields;
        Source = source;
        _segment = segment;
        if (fields.Text("IM", 2, isShown: false) != "IM")
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                "there is no image subheader where the NITF file header says"
            );
        }

        fields.Texts(("IID1", 10), ("IDATIM", 14), ("TGTID", 17), ("IID2", 80));
        fields.Security("IS");
        fields.Texts(("ENCRYP", 1), ("ISORCE", 42));
        Height = (int)fields.Number("NROWS", 8);
        Width = (int)fields.Number("NCOLS", 8);
        fields.Texts(("PVTYPE", 3), ("IREP", 8), ("ICAT", 8), ("ABPP", 2), ("PJUST", 1));
        string coordinates = fields.Text("ICORDS", 1);
        fields.Text("IGEOLO", coordinates.Length == 0 || (fields.IsOld && coordinates == "N") ? 0 : 60);
        for (long i = 1, comments = fields.Number("NICOM", 1); i <= comments; i++)
        {
            Resolution =
                fields.Text($"ICOM{i}", 80) is var text && text.StartsWith(ResolutionComment, StringComparison.Ordinal)
                    ? Media.Resolution.Parse(text[ResolutionComment.Length..])
                    : Resolution;
        }

        Compression = fields.Text("IC", 2);
        fields.Text("COMRAT", Compression is "NC" or "NM" ? 0 : 4);
        Bands =
        [
            .. Enumerable
                .Range(1, (int)(fields.Number("NBANDS", 1) is > 0 and long bands ? bands : fields.Number("XBANDS", 5)))
                .Select(ReadBand),
        ];
        fields.Texts(("ISYNC", 1), ("IMODE", 1));
        long across = fields.Number("NBPR", 4);
        long down = fields.Number("NBPC", 4);
        BlockWidth = BlockSide(fields.Number("NPPBH", 4), across, Width);
        BlockHeight = BlockSide(fields.Number("NPPBV", 4), down, Height);
        BlocksAcross = (int)Math.Max(across, (Width + BlockWidth - 1) / BlockWidth);
        BlocksDown = (int)Math.Max(down, (Height + BlockHeight - 1) / BlockHeight);
        StoredBits = (int)fields.Number("NBPP", 2);
        fields.Optionally(rest =>
        {
            rest.Texts(("IDLVL", 3), ("IALVL", 3), ("ILOC", 10), ("IMAG", 4));
            rest.ExtensionArea("UDIDL");
            rest.ExtensionArea("IXSHDL");
        });

        static int BlockSide(long stated, long blocks, int side) =>
            (int)Math.Max(stated > 0 ? stated : (side + Math.Max(blocks, 1) - 1) / Math.Max(blocks, 1), 1);
    }

    public NitfFields Fields { get; }

    public ByteSource Source { get; }

    public int Width { get; }

    public int Height { get; }

    public string Compression { get; }

    public Resolution? Resolution { get; }

    public NitfBand[] Bands { get; }

    public int BlockWidth { get; }

    public int BlockHeight { get; }

    public int BlocksAcross { get; }

    public int BlocksDown { get; }

    public int StoredBits { get; }

    public long DataStart => _segment.DataOffset;

    public long DataEnd => _segment.DataOffset + _segment.DataLength;

    /// <summary>A field's text, empty if it is blank.</summary>
    public string this[string name] => Fields.Known.GetValueOrDefault(name, "");

    /// <summary>
    /// The blocks in stored order, band after band for IMODE S: where each lies in the picture, and in the file.
    /// </summary>
    /// <param name="workspace">Is told of the rows whose blocks lie past the end of the data.</param>
    /// <param name="shown">The bands that make the picture.</param>
    /// <param name="read">Takes each block that is there and its offset, and gives the bytes that it takes.</param>
    public void ForEachBlock(PageWorkspace workspace, int[] shown, Func<NitfBlock, long, long> read)
    {
        const int MaskHeaderBytes = 10;
        long perBand = (long)BlocksAcross * BlocksDown,
            count = perBand * (this["IMODE"] == "S" ? Bands.Length : 1),
            first = _segment.DataOffset;
        Limits.CheckBlocks(count, BlockWidth, BlockHeight);
        byte[] mask = [];
        if (
            Compression.Contains('M', StringComparison.Ordinal)
            && Source.Read(first, MaskHeaderBytes) is { Length: MaskHeaderBytes } header
        )
        {
            int padCodeBytes = (BinaryPrimitives.ReadUInt16BigEndian(header.AsSpan(8)) + 7) / 8;
            mask = Source.Read(
                first + MaskHeaderBytes + padCodeBytes,
                BinaryPrimitives.ReadUInt16BigEndian(header.AsSpan(4)) == 0 ? 0 : 4 * count
            );
            first += BinaryPrimitives.ReadUInt32BigEndian(header);
        }

        long next = first;
        for (int i = 0; i < count; i++)
        {
            long? offset = next;
            if (4 * (i + 1) <= mask.Length)
            {
                uint stated = BinaryPrimitives.ReadUInt32BigEndian(mask.AsSpan(4 * i));
                offset = stated == uint.MaxValue ? null : first + stated;
            }
            var block = new NitfBlock(
                (int)(i / perBand),
                i % BlocksAcross * BlockWidth,
                (int)(i % perBand / BlocksAcross) * BlockHeight
            );
            if (offset >= Math.Min(DataEnd, Source.Length))
            {
                workspace.NoteMissing(
                    block.Top,
                    perBand == count || shown.Contains(block.Band) ? Math.Min(block.Top + BlockHeight, Height) : 0
                );
            }
            else if (offset is { } start)
            {
                next = start + Math.Max(read(block, start), 1);
            }
        }
    }

    /// <summary>
    /// Refuses a grey or colour image that its file could not hold. A mask may leave any share of the blocks out.
    /// </summary>
    public void CheckSize(int pixelsPerByte) =>
        Limits.CheckPicture(
            Width,
            Height,
            Source.Length,
            Compression.Contains('M', StringComparison.Ordinal) ? Limits.Expansion / 4 : pixelsPerByte
        );

    private NitfBand ReadBand(int number)
    {
        string role = Fields.Text($"IREPBAND{number}", 2, isShown: number <= 9);
        Fields.Bytes(10, "ISUBCAT");
        long tables = Fields.Number($"NLUTS{number}", 1, isShown: number <= 9),
            entries = tables == 0 ? 0 : Fields.Number("NELUT", 5, isShown: false);
        return new NitfBand(
            role,
            [.. Enumerable.Range(0, (int)tables).Select(_ => Fields.Bytes((int)entries, "LUTD").ToArray())]
        );
    }
}

/// <summary>A block's band (0 unless the bands are stored one after another), and its top left pixel.</summary>
internal readonly record struct NitfBlock(int Band, int Left, int Top);
