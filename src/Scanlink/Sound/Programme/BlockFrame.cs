using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>The 338 kbit/s frame of J.41, 5.2: an alignment word, then 48 pairs of samples with a housekeeping bit between pairs.</summary>
internal static class BlockFrame
{
    public const int Length = 1014, Samples = 96, Alignment = 0b1110010, Housekeeping = 47, FirstSignal = 43;

    /// <summary>A sample as it is sent: bits 1, 10, 2, 9 and so on, counted from the least (5.2.4).</summary>
    public static readonly short[] Sent = [.. Enumerable.Range(0, 1024).Select(code => (short)Enumerable.Range(0, 10).Sum(i => ((code >> (i % 2 == 0 ? i / 2 : 9 - (i / 2))) & 1) << (9 - i)))];

    /// <summary>Table 3/J.41: the three samples of each parity bit.</summary>
    public static ReadOnlySpan<byte> Protected =>
    [
        3, 35, 66, 8, 39, 71, 12, 44, 75, 17, 48, 79, 21, 53, 84, 26, 57, 88, 31, 62, 92, 19, 51, 82,
        24, 55, 86, 28, 60, 90, 32, 64, 94, 2, 37, 69, 6, 42, 73, 11, 46, 77, 4, 36, 67, 9, 41, 72,
        14, 47, 78, 18, 52, 83, 23, 58, 89, 27, 63, 95, 15, 50, 80, 22, 56, 85, 29, 61, 91, 0, 34, 65,
        5, 40, 70, 10, 45, 74, 7, 33, 68, 13, 38, 76, 16, 43, 81, 20, 49, 87, 25, 54, 93, 1, 30, 59,
    ];

    /// <summary>Every fourth housekeeping bit is the range word's, and those between are parity bits.</summary>
    public static int PlaceOfParity(int parity) => parity + (parity / 3) + 1;

    public static int Parity(ReadOnlySpan<short> codes, int parity) =>
        ~BitOperations.PopCount((uint)(codes[Protected[3 * parity]] ^ codes[Protected[(3 * parity) + 1]] ^ codes[Protected[(3 * parity) + 2]]) & 0x3E0) & 1;

    /// <summary>Which of a multiframe's six ranges a sample has (J.42, 5.2.3).</summary>
    public static int BlockOf(int sample, bool isNarrow) => isNarrow ? (2 * (sample >> 6)) + (sample & 1) : sample >> 5;

    /// <summary>Each flag goes with its opposite, so that idle signalling bits say nothing.</summary>
    public static int Signal(int flags) => flags | ((flags ^ 3) << 2);
}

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

            WriteFrame(codes, (25 * ranges[3 * frame]) + (5 * ranges[(3 * frame) + 1]) + ranges[(3 * frame) + 2] + 1, frame);
        }

        _carrier.Drain(output, isLast: false);
    }

    public void Complete(BitWriter output) => _carrier.Drain(output, isLast: true);

    private void WriteFrame(ReadOnlySpan<short> codes, int rangeCode, int frame)
    {
        long house = (long)BlockFrame.Signal(format.Flags) << BlockFrame.FirstSignal;
        for (int i = 0, word = RangeWord.OfThreeBlocks.Encode(rangeCode); i < 32; i++)
        {
            house |= ((long)BlockFrame.Parity(codes, i) << BlockFrame.PlaceOfParity(i)) | (i < 11 ? (long)((word >> i) & 1) << (4 * i) : 0);
        }

        _carrier.Payload.Write((uint)(BlockFrame.Alignment ^ (127 * frame)), 7);
        for (int pair = 0; pair <= BlockFrame.Housekeeping; pair++)
        {
            int spare = pair < BlockFrame.Housekeeping ? 1 : 0, both = (1024 * BlockFrame.Sent[codes[2 * pair]]) + BlockFrame.Sent[codes[(2 * pair) + 1]];
            _carrier.Payload.Write((uint)((both << spare) + (int)((house >> pair) & 1)), 20 + spare);
        }
    }
}

/// <summary>Finds and expands the multiframes of a 338 kbit/s stream.</summary>
internal sealed class BlockReader(Received received, bool isNarrow) : FrameLock(2 * BlockFrame.Length, 1, 2)
{
    private const int Samples = 2 * BlockFrame.Samples, FaultsOfABurst = 7;

    private static readonly short[] Codes = [.. Enumerable.Range(0, 1024).OrderBy(code => BlockFrame.Sent[code]).Select(code => (short)((code << 22) >> 22))];

    private readonly short[] _codes = new short[Samples];
    private readonly float[] _values = new float[Samples];

    public override double Delay => (First ?? 0) * (double)BlockFrame.Samples / BlockFrame.Length;

    protected override bool IsGood(int position) => WrongAlignmentBits(position) <= 2;

    protected override bool Gains(int position) => WrongAlignmentBits(position) == 0 && Read(position, 0).Faults.Count < FaultsOfABurst && Read(position, 1).Faults.Count < FaultsOfABurst;

    protected override void Skip(long bits) => received.Mute(FramesIn(bits) * Samples);

    protected override void Take(int position)
    {
        (int Word, int Signal, List<int> Faults)[] frames = [Read(position, 0), Read(position, 1)];
        Span<float> steps = stackalloc float[6];
        for (int frame = 0; frame < 2; frame++)
        {
            var (word, signal, faults) = frames[frame];
            int code = faults.Count < FaultsOfABurst ? RangeWord.OfThreeBlocks.Decode(word) - 1 : -1;
            (steps[3 * frame], steps[(3 * frame) + 1], steps[(3 * frame) + 2]) = code < 0 ? (0, 0, 0) : (1 << (code / 25), 1 << (code / 5 % 5), 1 << (code % 5));
            received.CorrectedBits += code < 0 || RangeWord.OfThreeBlocks.IsExact(word) ? 0 : 1;
            if (code >= 0 && signal == BlockFrame.Signal(signal & 3))
            {
                received.Vote(signal & 3);
            }
        }

        for (int i = 0; i < Samples; i++)
        {
            float step = steps[BlockFrame.BlockOf(i, isNarrow)];
            _values[i] = step == 0 || frames[i / BlockFrame.Samples].Faults.Count >= FaultsOfABurst ? Received.Muted : (_codes[i] + 0.5f) * step;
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
        float Distance(int i) => Math.Abs((2 * _values[i]) - _values[i >= stride ? i - stride : i + stride] - _values[i + stride < Samples ? i + stride : i - stride]) is var far && float.IsFinite(far) ? far : 0;
        int worst = BlockFrame.Protected.Slice(3 * parity, 3).ToArray().Select(sample => first + sample).MaxBy(Distance);
        _values[worst] += float.IsFinite(_values[worst]) ? Received.Bad : 0;
    }

    private int WrongAlignmentBits(int position) =>
        BitOperations.PopCount((uint)(((Bits.Read(position, 7) ^ BlockFrame.Alignment) << 7) | (Bits.Read(position + BlockFrame.Length, 7) ^ BlockFrame.Alignment ^ 127)));

    private (int Word, int Signal, List<int> Faults) Read(int position, int frame)
    {
        BitSpan bits = Bits;
        Span<short> codes = _codes.AsSpan(frame * BlockFrame.Samples, BlockFrame.Samples);
        long house = 0;
        for (int pair = 0; pair <= BlockFrame.Housekeeping; pair++)
        {
            int both = bits.Read(position + (frame * BlockFrame.Length) + 7 + (21 * pair), 21);
            (codes[2 * pair], codes[(2 * pair) + 1], house) = (Codes[both >> 11], Codes[(both >> 1) & 1023], house | ((long)(both & 1) << pair));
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
