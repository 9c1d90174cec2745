using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// H.261's error-correction frames (5.4): an alignment bit, a fill indicator, 492 bits of video or of ones, and 18 of
/// BCH (511,493) parity.
/// </summary>
internal sealed class BchFramer
{
    public const int FrameBits = 512,
        VideoBits = 492,
        ParityBits = 18,
        Alignment = 0b0001_1011;

    /// <summary>The most frames that <see cref="Pad"/> and the fill of the last multiframe add.</summary>
    public const int MostClosingFrames = 4 + 7;

    /// <summary>MBA stuffing (4.2.3.1), which may follow any macroblock.</summary>
    private const int Stuffing = 0b000_0000_1111,
        StuffingBits = 11;

    /// <summary>Whole frames may end half a byte short, and decoders forgive only the seven zeros of a byte.</summary>
    private const int MostClosingZeros = 3;

    private readonly BitWriter _queue = new(),
        _frame = new();
    private long _taken,
        _frames;

    /// <summary>(x^9 + x^4 + 1)(x^9 + x^6 + x^4 + x^3 + 1).</summary>
    public static CyclicCode Code { get; } = new(0b100_1001_0101_1100_1001, FrameBits - 1);

    /// <summary>Video bits not yet framed.</summary>
    public long Waiting => _queue.Length - _taken;

    public bool IsInsideMultiframe => _frames % 8 != 0;

    public void Add(ReadOnlySpan<byte> bits, long count)
    {
        byte[] rest = _queue.Bytes[(int)(_taken >> 3)..].ToArray();
        long kept = Waiting;
        long skipped = _taken & 7;
        _queue.Clear();
        _queue.Append(rest, skipped, kept);
        _queue.Append(bits, count);
        _taken = 0;
    }

    /// <summary>
    /// Brings the last picture to whole frames with stuffing, and the few zeros with which a start code would begin.
    /// </summary>
    public void Pad()
    {
        int gap = (int)((VideoBits - (Waiting % VideoBits)) % VideoBits);
        while (gap % StuffingBits > MostClosingZeros)
        {
            gap += VideoBits;
        }

        for (; gap >= StuffingBits; gap -= StuffingBits)
        {
            _queue.Write(Stuffing, StuffingBits);
        }

        _queue.Append([0], gap);
    }

    /// <summary>The next frame, of fill if too few bits are waiting.</summary>
    public byte[] Next()
    {
        bool hasVideo = Waiting >= VideoBits;
        _frame.Clear();
        _frame.Write(hasVideo ? 1UL : 0, 2);
        if (hasVideo)
        {
            _frame.Append(_queue.Bytes, _taken, VideoBits);
            _taken += VideoBits;
        }
        else
        {
            _frame.WriteOnes(VideoBits);
        }

        // The alignment bit is outside the code, and a leading zero adds nothing to the parity.
        _frame.Write(Code.Parity(_frame.Bytes, FrameBits - ParityBits), ParityBits);
        byte[] frame = _frame.Bytes.ToArray();
        frame[0] |= (byte)((Alignment << (int)(_frames++ % 8)) & 0x80);
        return frame;
    }
}
