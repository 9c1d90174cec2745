namespace Scanlink.Horace;

/// <summary>What has been learned about a stream that helps to find the ends of its lines.</summary>
internal sealed class StreamTraits(HoraceDecoderOptions options)
{
    private LineWidth _otherWidth;
    private int _announcedWidth;
    private bool? _announcedTails;
    private int _plainLengths;

    public HoraceDialect Dialect => options.Dialect;

    public LineWidth Width { get; private set; } = options.Dialect.LineWidth;

    public bool HasTails => (Dialect.HasTailCodes ?? _announcedTails) == true;

    public bool IsWidthSure => Dialect.Width is not null || (_announcedWidth > 0 && _announcedWidth == Width.Pixels);

    /// <summary>Bit 99 comes long after the first lines that need it.</summary>
    public bool MayHaveTails => (Dialect.HasTailCodes ?? _announcedTails) != false;

    /// <summary>Whether a data line's length is sent as itself, as the last lines that left no doubt showed.</summary>
    public bool IsLengthPlain => Dialect.IsDataLengthPlain ?? _plainLengths > 0;

    /// <summary>Format bit 10 as this encoder sends it.</summary>
    public bool SpareBit { get; set; }

    /// <summary>
    /// The packet lengths in the last two vertical channels; the standard applies each to its own page and the next.
    /// </summary>
    public (int Latest, int Earlier) PacketBits { get; private set; }

    /// <summary>Whether data lines have a length field, as the last one that left no doubt showed.</summary>
    public bool? VariablePackets { get; set; }

    public bool? ForcedVariablePackets => options.VariableLengthData;

    /// <summary>Lines that were measured with their tails have shown a wrong width.</summary>
    public void AnnounceTails(bool hasTails)
    {
        _announcedTails = hasTails;
        Width = HasTails && Dialect.Width is null && _announcedWidth > 0 ? LineWidth.Of(_announcedWidth) : Width;
    }

    /// <summary>Takes what the tracker has learned while the scanner was not reading.</summary>
    public void Adopt(LineWidth width, bool hasTails, int packetBits)
    {
        Width = _otherWidth = width;
        _announcedWidth = width.Pixels;
        _announcedTails = hasTails;
        PacketBits = (packetBits, packetBits);
    }

    public void ObserveLength(bool isPlain) => _plainLengths = Math.Clamp(_plainLengths + (isPlain ? 1 : -1), -2, 2);

    public void AnnouncePackets(int bits) => PacketBits = (bits, PacketBits.Latest);

    /// <summary>
    /// Takes the vertical channel's width unless lines have shown another. Two pages that agree are always believed.
    /// </summary>
    public void AnnounceWidth(int width, bool isRepeated)
    {
        bool isGuessed = _announcedWidth == 0 && (_otherWidth != Width || HasTails);
        if (width > 0 && Dialect.Width is null && (!Width.IsKnown || isRepeated || isGuessed))
        {
            Width = LineWidth.Of(width);
        }

        _announcedWidth = isRepeated || _announcedWidth == 0 ? width : _announcedWidth;
    }

    /// <summary>Two lines in a row that have exactly another width change it.</summary>
    public void Observe(LineShape line)
    {
        // A line and its tail may well add up to another width.
        if (Dialect.Width is not null || HasTails)
        {
            return;
        }

        LineWidth exact = line.ExactWidth(Width);
        Width = exact.IsKnown && exact == _otherWidth ? exact : Width;
        _otherWidth = exact;
    }
}
