namespace Scanlink.Horace;

/// <summary>What has been learned about a stream that helps to find the ends of its lines.</summary>
/// <param name="forcedVariablePackets">Whether data lines have a length field, if the user says.</param>
internal sealed class StreamHabits(bool? forcedVariablePackets)
{
    private int _otherWidth;

    /// <summary>0 until it is known.</summary>
    public int Width { get; private set; }

    public bool HasTails { get; set; }

    /// <summary>Format bit 10 as this encoder sends it.</summary>
    public bool SpareBit { get; set; }

    /// <summary>The packet lengths in the last two vertical channels; the standard applies each to its own page and the next.</summary>
    public (int Latest, int Earlier) PacketBits { get; private set; }

    /// <summary>Whether data lines have a length field, as the last one that left no doubt showed.</summary>
    public bool? VariablePackets { get; set; }

    public bool? ForcedVariablePackets => forcedVariablePackets;

    public void AnnouncePackets(int bits) => PacketBits = (bits, PacketBits.Latest);

    /// <summary>Takes the vertical channel's width unless lines have shown another. Two pages that agree are always believed.</summary>
    public void AnnounceWidth(int width, bool isRepeated) =>
        Width = width > 0 && (Width == 0 || isRepeated) ? width : Width;

    /// <summary>Two lines in a row that have exactly another width change it.</summary>
    public void Observe(LineShape line)
    {
        int exact = Width > 0 && line.Surplus(Width) == 0 ? Width : line.ExactWidth();
        Width = exact > 0 && exact == _otherWidth ? exact : Width;
        _otherWidth = exact;
    }
}
