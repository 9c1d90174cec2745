using Scanlink.Bits;
using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Conference;

/// <summary>Makes blocks out of video bits, sound and data, as a codec's transmission coder does.</summary>
/// <param name="structure">The frame structure.</param>
/// <param name="mode">
/// The use of the slots. Section 3 only has <see cref="H130Mode.DataInSlot17"/>, for its one data channel.
/// </param>
/// <param name="video">The bits to send, which are taken from it.</param>
/// <param name="coder">What makes them, or null for graphics.</param>
internal sealed class H130Sender(H130Structure structure, H130Mode mode, BitWriter video, VideoCoder? coder)
{
    private readonly ByteWindow _waiting = new();
    private readonly Queue<int> _states = Attach(coder, mode);
    private readonly byte[] _data = new byte[
        (structure == H130Structure.StuffedT1 ? 16 * Math.Sign((int)mode) : SlotPlan.Of(mode).Data.Length)
            * H130Block.Multiframes
    ];
    private long _position,
        _videoEnd;

    /// <summary>Fills each block's data octets.</summary>
    public Action<Span<byte>>? Data { get; init; }

    public H130Signals Signals { get; set; } = H130Signals.Codec | H130Signals.Colour;

    public H130Facilities Facilities { get; init; } = H130Facilities.Ours;

    public long Blocks { get; private set; }

    public long WaitingBits => (8 * (_videoEnd + video.WholeBytes.Length)) - _position;

    /// <summary>Whether the video for the next block has all been coded.</summary>
    public bool IsReady =>
        WaitingBits >= VideoRate(structure, mode) * H130Block.Seconds
        && (coder is null || _states.Count >= H130Block.Multiframes);

    public static int VideoRate(H130Structure structure, H130Mode mode) =>
        structure switch
        {
            H130Structure.StuffedT1 when mode == H130Mode.None => StuffedFrames.VideoRate,
            H130Structure.StuffedT1 => StuffedFrames.VideoRate - StuffedFrames.DataRate,
            _ => SlotPlan.Of(mode).VideoRate,
        };

    /// <summary>Fills in a block whose sound is in place. Video that has run out is zeros.</summary>
    public void Fill(H130Block block)
    {
        int blockBytes = (int)Math.Round(VideoRate(structure, mode) * H130Block.Seconds / 8);
        _waiting.DropBefore(_position >> 3);
        _waiting.Append(video.WholeBytes);
        _videoEnd += video.WholeBytes.Length;
        video.DropWholeBytes();
        while ((8 * _waiting.End) - _position < 8 * blockBytes)
        {
            _waiting.Append(Idle());
        }

        Data?.Invoke(_data);
        block.Index = Blocks++;
        block.Mode = structure == H130Structure.StuffedT1 ? H130Mode.None : mode;
        for (int multiframe = 0; multiframe < H130Block.Multiframes; multiframe++)
        {
            block.SetWord(2, multiframe, _states.TryDequeue(out int bits) ? Math.Clamp(bits / 1024, 0, 255) : 0);
        }

        if (structure == H130Structure.StuffedT1)
        {
            int position = (int)(_position & 7);
            double displaced = StuffedFrames.Pack(block, new BitSpan(_waiting.Padded), ref position, _data);
            coder?.Withhold(displaced * 8 * InterleavedFrames.DataBytes / InterleavedFrames.FrameBits);
            _position = (8 * _waiting.Start) + position;
            return;
        }

        block.Scatter(SlotPlan.Of(mode).Video, _waiting.Span);
        block.Scatter(SlotPlan.Of(mode).Data, _data);
        block.Announce(mode, Signals, Facilities);
        block.HasBit5 = Signals.HasFlag(H130Signals.SplitScreen);
        _position += 8 * blockBytes;
    }

    private static Queue<int> Attach(VideoCoder? coder, H130Mode mode)
    {
        (coder as ReplenishmentEncoder)?.ZeroRuns =
            SlotPlan.Channels(mode) <= 4 && !mode.HasFlag(H130Mode.Corrected)
                ? new ZeroRunPredictor(SlotPlan.Of(mode))
                : null;
        Queue<int> states = [];
        coder?.BufferStates = states;
        return states;
    }

    /// <summary>Zeros, which in section 3 still have their error-correction frames.</summary>
    private byte[] Idle()
    {
        var zeros = new byte[InterleavedFrames.DataBytes];
        var framed = new BitWriter();
        InterleavedFrames.Pack(zeros, framed);
        return structure == H130Structure.StuffedT1 ? framed.Bytes.ToArray() : zeros;
    }
}
