using System.Collections.Concurrent;

namespace Scanlink.Links;

/// <summary>The frame structures of H.130.</summary>
internal enum H130Structure
{
    /// <summary>Section 1, at 2048 kbit/s.</summary>
    E1,

    /// <summary>Section 2, at 1544 kbit/s.</summary>
    ScrambledT1,

    /// <summary>Section 3, at 1544 kbit/s.</summary>
    StuffedT1,
}

/// <summary>
/// Bits 4.1 to 4.15 of the codec-to-codec channel (H.130 1.3): the use of the time slots, numbered as at 2048 kbit/s.
/// </summary>
[Flags]
internal enum H130Mode
{
    None = 0,
    DataInSlot2 = 0x80,
    Slot16Clear = 0x40,
    DataInSlot17 = 0x20,
    DataInSlot18 = 0x10,
    FourTimes384 = 0x08,
    Graphics = 0x04,
    Corrected = 0x02,
    TwoTimes384 = 0x01,
    ThreeTimes384 = FourTimes384 | TwoTimes384,
    AllData = DataInSlot2 | DataInSlot17 | DataInSlot18,
}

/// <summary>Bits 3.3 to 3.15.</summary>
[Flags]
internal enum H130Signals
{
    None = 0,
    Colour = 0x40,
    SplitScreen = 0x20,
    FastUpdate = 0x10,
    Freeze = 0x08,
    DataDistribution = 0x02,
    Codec = 0x01,
}

/// <summary>Bits 3.1.0 to 3.1.7.</summary>
[Flags]
internal enum H130Facilities
{
    None = 0,
    Graphics1 = 0x80,
    WideSpeech = 0x40,
    FourTimes384 = 0x20,
    Encryption = 0x10,
    SystemM = 0x08,
    Graphics2 = 0x04,
    TwoTimes384 = 0x01,
    Ours = Graphics1 | Graphics2 | FourTimes384 | TwoTimes384,
}

/// <summary>Where a mode puts each channel's octets in a multiframe.</summary>
internal sealed record SlotPlan(int[] Video, int[] Data, int[] Parity)
{
    private static readonly ConcurrentDictionary<H130Mode, SlotPlan> Known = [];

    /// <summary>For each octet of a multiframe, the bits that error correction covers.</summary>
    public byte[] Covered { get; } =
    [.. Enumerable.Range(0, H130Block.MultiframeBytes).Select(place => CoveredAt(place, Video, Data))];

    public int VideoRate => Video.Length * 8 * 500;

    public static SlotPlan Of(H130Mode mode) => Known.GetOrAdd(mode, Make);

    /// <summary>n, for n x 384 kbit/s.</summary>
    public static int Channels(H130Mode mode) =>
        (mode & H130Mode.ThreeTimes384) switch
        {
            H130Mode.TwoTimes384 => 2,
            H130Mode.ThreeTimes384 => 3,
            H130Mode.FourTimes384 => 4,
            _ => 5,
        };

    private static SlotPlan Make(H130Mode mode)
    {
        // Note 2 to 1.3: the last slots in use below 16, and above it.
        var (lowEnd, highEnd) = Channels(mode) switch
        {
            2 => (6, 22),
            3 => (9, 25),
            4 => (15, 25),
            _ => (16, 31),
        };
        int[] free = [.. Enumerable.Range(0, H130Block.MultiframeBytes).Where(IsFree)];
        int[] data = [.. free.Where(place => (mode & DataFlagOf(place % H130Block.Slots)) != 0)];
        int[] video = [.. free.Except(data)];
        int parity = mode.HasFlag(H130Mode.Corrected) ? 8 : 0;
        return new SlotPlan(video[..^parity], data, video[^parity..]);

        bool IsFree(int place) =>
            (place % H130Block.Slots) switch
            {
                < 2 => false,
                2 => place / H130Block.Slots % 2 == 0,
                16 when mode.HasFlag(H130Mode.Slot16Clear) => false,
                int slot => slot <= (slot <= 16 ? lowEnd : highEnd),
            };
    }

    private static H130Mode DataFlagOf(int slot) =>
        slot switch
        {
            2 => H130Mode.DataInSlot2,
            17 => H130Mode.DataInSlot17,
            18 => H130Mode.DataInSlot18,
            _ => H130Mode.None,
        };

    private static byte CoveredAt(int place, int[] video, int[] data)
    {
        int slot = place % H130Block.Slots;
        if (slot == 1 || video.Contains(place) || data.Contains(place))
        {
            return 0xFF;
        }

        return (byte)(slot == 2 ? 0xFF & ~T1Scrambler.Flag : 0);
    }
}
