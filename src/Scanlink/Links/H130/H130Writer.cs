using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>Puts blocks on the line, with G.704's framing.</summary>
internal sealed class H130Writer(H130Structure structure, Stream output)
{
    /// <summary>
    /// The framing bits of the 12-frame multiframe (table 3), and the alignment bits of the 24-frame one.
    /// </summary>
    public const string Superframe = "100011011100",
        ExtendedAlignment = "001011";

    private const int FrameAlignment = 0b1001_1011,
        NotAlignment = 0b1101_1111,
        IdleLink = 0b0111_1110;

    private static readonly CyclicCode Crc6 = new(0b100_0011);

    private readonly T1Scrambler _scrambler = new();
    private readonly BitWriter _line = new(),
        _checked = new();
    private long _frames;
    private ulong _crc = 0b11_1111;

    /// <summary>
    /// Whether to tell the codec to take its clock from the line, as a multipoint unit does (H.140 3.1).
    /// </summary>
    public bool GivesClock { get; init; }

    public long ForcedErrors => _scrambler.ForcedErrors;

    public void Write(H130Block block)
    {
        Span<byte> slots = stackalloc byte[24];
        block.Protect();
        for (int frame = 0; frame < H130Block.Frames; frame++, _frames++)
        {
            Span<byte> octets = block.Octets.AsSpan(frame * H130Block.Slots, H130Block.Slots);
            if (structure == H130Structure.E1)
            {
                int notAlignment = GivesClock ? NotAlignment - 1 : NotAlignment;
                octets[0] = (byte)(frame % 2 == 0 ? FrameAlignment : notAlignment);
                continue;
            }

            octets[1..25].CopyTo(slots);
            if (structure == H130Structure.ScrambledT1)
            {
                octets[17..26].CopyTo(slots[15..]);
                _scrambler.Scramble(slots, frame % 2 == 1);
            }

            _line.Write(
                structure == H130Structure.ScrambledT1 ? Superframe[(int)(_frames % 12)] & 1UL : ExtendedBit(slots),
                1
            );
            _line.Append(slots, 8 * slots.Length);
        }

        output.Write(structure == H130Structure.E1 ? block.Octets : _line.Bytes);
        _line.Clear();
    }

    /// <summary>
    /// G.704 2.1.3.1: an idle data link, the CRC-6 of the multiframe before with its framing bits as ones, and the
    /// alignment signal.
    /// </summary>
    private ulong ExtendedBit(ReadOnlySpan<byte> slots)
    {
        int frame = (int)(_frames % 24);
        ulong bit = (frame % 4) switch
        {
            1 => _crc >> (5 - (frame / 4)),
            3 => ExtendedAlignment[frame / 4],
            _ => (ulong)IdleLink >> (int)(_frames / 2 % 8),
        };
        _checked.Write(1, 1);
        _checked.Append(slots, 8 * slots.Length);
        if (frame == 23)
        {
            _crc = Crc6.Parity(_checked.Bytes, (int)_checked.Length);
            _checked.Clear();
        }

        return bit & 1;
    }
}
