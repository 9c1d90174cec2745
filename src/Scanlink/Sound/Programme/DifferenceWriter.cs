using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>
/// Differential near-instantaneous companding. A frame waits for the next, whose first sample its last difference
/// needs.
/// </summary>
internal sealed class DifferenceWriter(ProgrammeFormat format) : IStreamWriter
{
    private const int Block = DifferenceFrame.Block;

    private readonly short[] _samples = new short[4 * Block],
        _codes = new short[6 * Block];
    private readonly byte[] _housekeeping = new byte[DifferenceFrame.Length];
    private bool _hasStarted;

    public int Step => 2 * Block;

    public void Write(ReadOnlySpan<short> samples, BitWriter output)
    {
        _samples.AsSpan(Step).CopyTo(_samples);
        for (int i = 0; i < Step; i++)
        {
            _samples[Step + (format.IsNarrow ? (Block * (i & 1)) + (i >> 1) : i)] = samples[i];
        }

        if (_hasStarted)
        {
            _codes.AsSpan(0, 2 * Step).CopyTo(_codes.AsSpan(Step));
            WriteFrame(RangeWord.OfTwoBlocks.Encode(Compand(0) | (Compand(Block) << 4)), output);
        }

        _hasStarted = true;
    }

    public void Complete(BitWriter output)
    {
        for (int frame = 0; frame < 3; frame++)
        {
            Write(new short[Step], output);
        }
    }

    private static float Expanded(int sample, int range) => ((sample >> range) + 0.5f) * (1 << range);

    private int RangeOf(int start)
    {
        int sizes = 0;
        foreach (short sample in _samples.AsSpan(start, Block))
        {
            sizes |= RangeWord.Size(sample);
        }

        return RangeWord.Range(sizes, 10);
    }

    /// <summary>Formula 1 of 4.2.2, on the neighbours as the decoder will have them.</summary>
    private int Compand(int start)
    {
        Span<int> differences = stackalloc int[Block / 2];
        int range = RangeOf(start);
        int next = start + (format.IsNarrow ? Step : Block);
        int sizes = 0;
        for (int i = 0, at = start; i < differences.Length; i++, at += 2)
        {
            float after =
                i < differences.Length - 1
                    ? Expanded(_samples[at + 2], range)
                    : Expanded(_samples[next], RangeOf(next));
            differences[i] =
                (int)MathF.Floor(_samples[at + 1] + 0.5f - ((Expanded(_samples[at], range) + after) / 2)) >> range;
            sizes |= RangeWord.Size(differences[i]);
        }

        int additional = Math.Min(2, RangeWord.Range(sizes, 9));
        for (int i = 0, at = start; i < differences.Length; i++, at += 2)
        {
            _codes[at] = (short)DifferenceFrame.CodeOf(_samples[at] >> range, 10);
            _codes[at + 1] = (short)DifferenceFrame.CodeOf(Math.Clamp(differences[i] >> additional, -256, 255), 9);
        }

        return DifferenceFrame.RangeCode(range, additional);
    }

    /// <summary>The 80th bits are 4.3's: commands of 111 and 000 in turn, as clocks that agree give.</summary>
    private void WriteFrame(int ranges, BitWriter output)
    {
        int checks = (DifferenceFrame.Check(_codes) << 5) | DifferenceFrame.Check(_codes.AsSpan(Block));
        for (int i = 0; i < 12; i++)
        {
            _housekeeping[DifferenceFrame.RangeBits[i]] = (byte)((ranges >> i) & 1);
            _housekeeping[DifferenceFrame.CheckBits[i % 10]] = (byte)((checks >> (9 - (i % 10))) & 1);
            _housekeeping[DifferenceFrame.SignalBits[i & 1]] = (byte)((format.Flags >> (i & 1)) & 1);
        }

        for (int half = 0; half < 16; half++)
        {
            ulong bits = 0;
            for (int column = 0; column < 4; column++)
            {
                bits |= DifferenceFrame.Spread[column][
                    _codes[(Step * DifferenceFrame.Lateness[column]) + DifferenceFrame.Codes[column] + (2 * half)]
                ];
            }

            int end = DifferenceFrame.StartOf(half) + 38;
            int justification = half < 6 ? 1 : 0;
            int last = half % 2 == 0 ? _housekeeping[end + 1] : justification;
            output.Write((bits << 2) | (uint)((2 * _housekeeping[end]) + last), 40);
        }
    }
}
