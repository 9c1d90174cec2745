using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Finds and expands the multiframes of a 338 kbit/s stream.</summary>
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

    public override double Delay => (First ?? 0) * (double)BlockFrame.Samples / BlockFrame.Length;

    protected override bool IsGood(int position) => WrongAlignmentBits(position) <= 2;

    protected override bool Gains(int position) =>
        WrongAlignmentBits(position) == 0
        && Read(position, 0).Faults.Count < FaultsOfABurst
        && Read(position, 1).Faults.Count < FaultsOfABurst;

    protected override void Skip(long bits) => received.Mute(FramesIn(bits) * Samples);

    protected override void Take(int position)
    {
        (int Word, int Signal, List<int> Faults)[] frames = [Read(position, 0), Read(position, 1)];
        Span<float> steps = stackalloc float[6];
        for (int frame = 0; frame < 2; frame++)
        {
            var (word, signal, faults) = frames[frame];
            int code = faults.Count < FaultsOfABurst ? RangeWord.OfThreeBlocks.Decode(word) - 1 : -1;
            (steps[3 * frame], steps[(3 * frame) + 1], steps[(3 * frame) + 2]) =
                code < 0 ? (0, 0, 0) : (1 << (code / 25), 1 << (code / 5 % 5), 1 << (code % 5));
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

    /// <summary>A parity bit accuses three samples. The one furthest from its neighbours is taken to be the wrong one.</summary>
    private void Condemn(int first, int parity)
    {
        int stride = isNarrow ? 2 : 1;
        float Distance(int i) =>
            Math.Abs(
                (2 * _values[i])
                    - _values[i >= stride ? i - stride : i + stride]
                    - _values[i + stride < Samples ? i + stride : i - stride]
            )
                is var far
            && float.IsFinite(far)
                ? far
                : 0;
        int worst = BlockFrame
            .Protected.Slice(3 * parity, 3)
            .ToArray()
            .Select(sample => first + sample)
            .MaxBy(Distance);
        _values[worst] += float.IsFinite(_values[worst]) ? Received.Bad : 0;
    }

    private int WrongAlignmentBits(int position) =>
        BitOperations.PopCount(
            (uint)(
                ((Bits.Read(position, 7) ^ BlockFrame.Alignment) << 7)
                | (Bits.Read(position + BlockFrame.Length, 7) ^ BlockFrame.Alignment ^ 127)
            )
        );

    private (int Word, int Signal, List<int> Faults) Read(int position, int frame)
    {
        BitSpan bits = Bits;
        Span<short> codes = _codes.AsSpan(frame * BlockFrame.Samples, BlockFrame.Samples);
        long house = 0;
        for (int pair = 0; pair <= BlockFrame.Housekeeping; pair++)
        {
            int both = bits.Read(position + (frame * BlockFrame.Length) + 7 + (21 * pair), 21);
            (codes[2 * pair], codes[(2 * pair) + 1], house) = (
                Codes[both >> 11],
                Codes[(both >> 1) & 1023],
                house | ((long)(both & 1) << pair)
            );
        }

        List<int> faults = [];
        int word = 0;
        for (int i = 0; i < 32; i++)
        {
            word |= i < 11 ? (int)((house >> (4 * i)) & 1) << i : 0;
            if (BlockFrame.Parity(codes, i) != ((house >> BlockFrame.PlaceOfParity(i)) & 1))
            {
                faults.Add(i);
            }
        }

        return (word, (int)(house >> BlockFrame.FirstSignal) & 15, faults);
    }
}
