using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Near-instantaneous companding, a multiframe at a time.</summary>
internal sealed class BlockWriter(ProgrammeFormat format) : IStreamWriter
{
    private readonly HammingFrameWriter _carrier = new();

    public int Step => 2 * BlockFrame.Samples;

    public void Write(ReadOnlySpan<short> samples, BitWriter output)
    {
        Span<int> ranges = stackalloc int[6];
        Span<short> codes = stackalloc short[BlockFrame.Samples];
        bool isNarrow = format.IsNarrow;
        ranges.Clear();
        for (int i = 0; i < Step; i++)
        {
            ranges[BlockFrame.BlockOf(i, isNarrow)] |= RangeWord.Size(samples[i]);
        }

        foreach (ref int range in ranges)
        {
            range = RangeWord.Range(range, 10);
        }

        for (int frame = 0; frame < 2; frame++)
        {
            for (int i = 0, n = frame * codes.Length; i < codes.Length; i++, n++)
            {
                codes[i] = (short)((samples[n] >> ranges[BlockFrame.BlockOf(n, isNarrow)]) & 1023);
            }

            WriteFrame(
                codes,
                (25 * ranges[3 * frame]) + (5 * ranges[(3 * frame) + 1]) + ranges[(3 * frame) + 2] + 1,
                frame
            );
        }

        _carrier.Drain(output, isLast: false);
    }

    public void Complete(BitWriter output) => _carrier.Drain(output, isLast: true);

    private void WriteFrame(ReadOnlySpan<short> codes, int rangeCode, int frame)
    {
        BlockLayout layout = BlockLayout.Grouped;
        long housekeeping = (long)layout.Alignment(frame) << layout.AlignmentPlace;
        housekeeping |= BlockLayout.Spread(BlockFrame.Parities(codes), layout.ParityPlaces);
        housekeeping |= BlockLayout.Spread((uint)RangeWord.OfThreeBlocks.Encode(rangeCode), layout.RangePlaces);
        housekeeping |= BlockLayout.Spread((uint)BlockFrame.Signal(format.Flags), layout.SignalPlaces);
        int left = BlockFrame.Length - (BlockLayout.Pairs * BlockLayout.PairBits);
        for (int pair = 0; pair < BlockLayout.Pairs; pair++)
        {
            int before = layout.BitsBefore[pair];
            left -= before;
            long word = (housekeeping >> left) & ((1 << before) - 1);
            long both = (1024 * BlockFrame.Sent[codes[2 * pair]]) + BlockFrame.Sent[codes[(2 * pair) + 1]];
            _carrier.Payload.Write((ulong)((word << BlockLayout.PairBits) | both), before + BlockLayout.PairBits);
        }
    }
}
