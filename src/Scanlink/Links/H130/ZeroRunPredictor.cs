using System.Numerics;

namespace Scanlink.Links;

/// <summary>
/// Foresees where video would give one block of the scrambler two long runs of zeros, for which it may have to spoil a
/// bit (H.130 2.4.3). An encoder can then code that line otherwise. The sound is not known yet, so a few such blocks
/// are missed.
/// </summary>
/// <param name="plan">Where the video goes.</param>
internal struct ZeroRunPredictor(SlotPlan plan)
{
    /// <summary>With the fixed zeros beside the video slots, a run this long can reach fifteen.</summary>
    private const int LongRun = 12;

    private long _lastBlock = -1;
    private int _zeros,
        _lastSlot;

    /// <summary>The octets of video that it has seen.</summary>
    public long Octets { get; private set; }

    /// <summary>Takes the next octets, and gives false if they make such a block.</summary>
    public bool Add(ReadOnlySpan<byte> video)
    {
        bool isSafe = true;
        var (multiframe, index) = Math.DivRem(Octets, plan.Video.Length);
        foreach (byte octet in video)
        {
            int frame = plan.Video[index] / H130Block.Slots;
            int wideSlot = plan.Video[index] % H130Block.Slots;
            int slot = wideSlot > 16 ? wideSlot - 1 : wideSlot;
            int scrambled = octet ^ T1Scrambler.Inversions[(slot - 1) % 3];
            int before = slot == _lastSlot + 1 ? _zeros : 0;
            int run = before + byte.LeadingZeroCount((byte)scrambled);
            if ((before < LongRun && run >= LongRun) || run >= 2 * LongRun)
            {
                long block = (8 * multiframe) + ((frame + 1) / 2);
                isSafe = isSafe && block != _lastBlock;
                _lastBlock = block;
            }

            _zeros = scrambled == 0 ? run : BitOperations.TrailingZeroCount(scrambled);
            _lastSlot = slot;
            index++;
            if (index == plan.Video.Length)
            {
                index = 0;
                multiframe++;
            }
        }

        Octets += video.Length;
        return isSafe;
    }
}
