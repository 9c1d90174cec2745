using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Finds and expands the multiframes of a 338 kbit/s stream, whose alignment word tells its layout.</summary>
internal sealed class BlockReader(Received received, bool isNarrow) : FrameLock(2 * BlockFrame.Length, 1, 2)
{
    private const int Samples = 2 * BlockFrame.Samples,
        FaultsOfABurst = 7;

    private static readonly short[] Codes =
    [
        .. Enumerable.Range(0, 1024).OrderBy(code => BlockFrame.Sent[code]).Select(code => (short)((code << 22) >> 22)),
    ];

    private readonly short[] _codes = new short[Samples];
    private readonly float[] _values = new float[Samples];
    private BlockLayout _layout = BlockLayout.Grouped;

    public override double Delay => (First ?? 0) * (double)BlockFrame.Samples / BlockFrame.Length;

    protected override bool IsGood(int position) => WrongAlignmentBits(position) <= 2;

    protected override bool Gains(int position) =>
        GainsWith(BlockLayout.Grouped, position) || GainsWith(BlockLayout.Scattered, position);

    protected override void Skip(long bits) => received.Mute(FramesIn(bits) * Samples);

    protected override void Take(int position)
    {
        (int Word, int Signal, List<int> Faults)[] frames = [Read(position, 0), Read(position, 1)];
        Span<float> steps = stackalloc float[6];
        for (int frame = 0; frame < 2; frame++)
        {
            var (word, signal, faults) = frames[frame];
            int code = faults.Count < FaultsOfABurst ? RangeWord.OfThreeBlocks.Decode(word) - 1 : -1;
            steps[3 * frame] = code < 0 ? 0 : 1 << (code / 25);
            steps[(3 * frame) + 1] = code < 0 ? 0 : 1 << (code / 5 % 5);
            steps[(3 * frame) + 2] = code < 0 ? 0 : 1 << (code % 5);
            received.CorrectedBits += code < 0 || RangeWord.OfThreeBlocks.IsExact(word) ? 0 : 1;
            if (code >= 0 && signal == BlockFrame.Signal(signal & 3))
            {
                received.Vote(signal & 3);
            }
        }

        for (int i = 0; i < Samples; i++)
        {
            float step = steps[BlockFrame.BlockOf(i, isNarrow)];
            _values[i] =
                step == 0 || frames[i / BlockFrame.Samples].Faults.Count >= FaultsOfABurst
                    ? Received.Muted
                    : (_codes[i] + 0.5f) * step;
        }

        for (int frame = 0; frame < 2; frame++)
        {
            foreach (int parity in frames[frame].Faults)
            {
                Condemn(frame * BlockFrame.Samples, parity);
            }
        }

        received.Samples.AddRange(_values);
    }

    private bool GainsWith(BlockLayout layout, int position)
    {
        _layout = layout;
        return WrongAlignmentBits(position) == 0
            && Read(position, 0).Faults.Count < FaultsOfABurst
            && Read(position, 1).Faults.Count < FaultsOfABurst;
    }

    /// <summary>Of a parity bit's three samples, the one furthest from its neighbours is taken to be wrong.</summary>
    private void Condemn(int first, int parity)
    {
        int stride = isNarrow ? 2 : 1;
        float Distance(int i)
        {
            float before = _values[i >= stride ? i - stride : i + stride];
            float after = _values[i + stride < Samples ? i + stride : i - stride];
            float distance = Math.Abs((2 * _values[i]) - before - after);
            return float.IsFinite(distance) ? distance : 0;
        }
        int worst = BlockFrame
            .Protected.Slice(3 * parity, 3)
            .ToArray()
            .Select(sample => first + sample)
            .MaxBy(Distance);
        _values[worst] += float.IsFinite(_values[worst]) ? Received.Bad : 0;
    }

    private int WrongAlignmentBits(int position)
    {
        BitSpan bits = Bits;
        int start = position + _layout.AlignmentStart;
        int first = bits.Read(start, BlockLayout.AlignmentBits) ^ _layout.Alignment(0);
        int second = bits.Read(start + BlockFrame.Length, BlockLayout.AlignmentBits) ^ _layout.Alignment(1);
        return BitOperations.PopCount((uint)((first << BlockLayout.AlignmentBits) | second));
    }

    private (int Word, int Signal, List<int> Faults) Read(int position, int frame)
    {
        BitSpan bits = Bits;
        Span<short> codes = _codes.AsSpan(frame * BlockFrame.Samples, BlockFrame.Samples);
        long housekeeping = 0;
        int at = position + (frame * BlockFrame.Length);
        for (int pair = 0; pair < BlockLayout.Pairs; pair++)
        {
            int before = _layout.BitsBefore[pair];
            int read = bits.Read(at, before + BlockLayout.PairBits);
            at += before + BlockLayout.PairBits;
            housekeeping = (housekeeping << before) | (uint)(read >> BlockLayout.PairBits);
            codes[2 * pair] = Codes[(read >> 10) & 1023];
            codes[(2 * pair) + 1] = Codes[read & 1023];
        }

        List<int> faults = [];
        uint wrong = BlockFrame.Parities(codes) ^ BlockLayout.Gather(housekeeping, _layout.ParityPlaces);
        for (; wrong != 0; wrong &= wrong - 1)
        {
            faults.Add(BitOperations.TrailingZeroCount(wrong));
        }

        int word = (int)BlockLayout.Gather(housekeeping, _layout.RangePlaces);
        return (word, (int)BlockLayout.Gather(housekeeping, _layout.SignalPlaces), faults);
    }
}
