using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Finds J.43's frames by their range words (4.2.7), and expands them.</summary>
internal sealed class DifferenceReader(Received received, bool isNarrow) : FrameLock(Length, ToGain, 4)
{
    private const int Length = DifferenceFrame.Length,
        Block = DifferenceFrame.Block,
        Step = 2 * Block,
        ToGain = 4;

    private readonly short[] _codes = new short[Step];
    private readonly float[] _values = new float[2 * Step],
        _ordered = new float[Step];
    private bool _isHolding;

    public override double Delay => (First ?? 0) * (double)Step / Length;

    protected override int Lookahead => 2;

    protected override bool IsGood(int position) =>
        RangeWord.OfTwoBlocks.IsExact(Collect(position, DifferenceFrame.RangeBits));

    protected override bool Gains(int position)
    {
        int frames = 0;
        while (frames < ToGain && IsGood(position + (frames * Length)))
        {
            frames++;
        }

        // A signal that repeats from frame to frame fits in too many places, so it is sought only where the line's
        // groups start.
        return frames == ToGain
            && (FromStart(position) % DifferenceFrame.Group == 0 || !Repeats(position, 2 * Length, Length))
            && ChecksAgree(position);
    }

    protected override void Skip(long bits)
    {
        Release(hasNext: false);
        received.Mute(FramesIn(bits) * Step);
    }

    protected override void Pause(int rest, bool isLast)
    {
        if (isLast)
        {
            Release(hasNext: false);
        }
    }

    protected override void Take(int position)
    {
        int word = Collect(position, DifferenceFrame.RangeBits);
        int ranges = RangeWord.OfTwoBlocks.Decode(word);
        var (first, second) = Read(position);

        // The check bits place one error and misplace more, so a burst shows only in the range words of the frames that
        // carry a block.
        bool isBurst =
            ranges < 0 || ((first | second) != 0 && (first != 0 && second != 0 ? 1 : 0) + BadFrames(position) >= 2);
        received.CorrectedBits += isBurst || RangeWord.OfTwoBlocks.IsExact(word) ? 0 : 1;
        received.Vote(Collect(position, DifferenceFrame.SignalBits));
        Expand(0, isBurst ? null : ranges & 15, first);
        Expand(Block, isBurst ? null : ranges >> 4, second);
        Release(hasNext: true);
        _values.AsSpan(Step).CopyTo(_values);
        _isHolding = true;
    }

    /// <summary>
    /// In a steady tone all frames are alike, so a range word may fit by chance in each. The same wrong check bits then
    /// come again and again.
    /// </summary>
    private bool ChecksAgree(int position)
    {
        int[] faults =
        [
            .. Enumerable
                .Range(0, ToGain)
                .Select(frame => Read(position + (frame * Length)))
                .SelectMany(block => (int[])[block.First, block.Second])
                .Where(syndrome => syndrome != 0),
        ];
        return faults.Length <= ToGain && faults.Distinct().Count() == faults.Length;
    }

    private int BadFrames(int position) => Enumerable.Range(0, 3).Count(frame => !IsGood(position + (frame * Length)));

    private void Expand(int start, int? rangeCode, int syndrome)
    {
        Span<float> values = _values.AsSpan(Step + start, Block);

        // The wrong bit is counted from the last of the 24 that are protected, so a check bit is below zero.
        if (rangeCode is null || (syndrome == 0 ? -1 : 23 - DifferenceFrame.Code.LocateOne(syndrome)) is not { } wrong)
        {
            values.Fill(Received.Muted);
            return;
        }

        var (range, additional) = DifferenceFrame.Ranges(rangeCode.Value);
        for (int i = 0; i < Block; i += 2)
        {
            values[i] = DifferenceFrame.ValueOf(_codes[start + i], 10) * (1 << range);
            values[i + 1] = DifferenceFrame.ValueOf(_codes[start + i + 1], 9) * (1 << (range + additional));
        }

        if (wrong >= 8)
        {
            values[2 * (23 - wrong)] = Received.Bad;
        }
        else if (wrong >= 0)
        {
            values[(4 * (7 - wrong)) + 1] = values[(4 * (7 - wrong)) + 3] = Received.Bad;
        }
    }

    /// <summary>Adds the held frame's differences to their neighbours, and gives it out.</summary>
    private void Release(bool hasNext)
    {
        for (int i = 0; _isHolding && i < Step; i++)
        {
            int next = i % Block == Block - 1 && isNarrow ? i + 1 + Block : i + 1;
            int after = next < Step || hasNext ? next : i - 1;
            int place = isNarrow ? (2 * (i % Block)) + (i / Block) : i;
            _ordered[place] = i % 2 == 0 ? _values[i] : _values[i] + ((_values[i - 1] + _values[after]) / 2);
        }

        received.Samples.AddRange(_ordered.AsSpan(0, _isHolding ? Step : 0));
        _isHolding = false;
    }

    private int Collect(int position, int[] places)
    {
        BitSpan bits = Bits;
        int word = 0;
        for (int i = 0; i < places.Length; i++)
        {
            word |= bits.Read(position + places[i], 1) << i;
        }

        return word;
    }

    /// <summary>Gathers a frame's codes from the two frames after it, and gives its blocks' syndromes.</summary>
    private (int First, int Second) Read(int position)
    {
        BitSpan bits = Bits;
        for (int half = 0; half < 16; half++)
        {
            for (int column = 0; column < 4; column++)
            {
                _codes[DifferenceFrame.Codes[column] + (2 * half)] = DifferenceFrame.Gather(
                    bits.Peek(position + (Length * DifferenceFrame.Lateness[column]) + DifferenceFrame.StartOf(half))
                        >> 26,
                    column
                );
            }
        }

        int checks = 0;
        foreach (int place in DifferenceFrame.CheckBits)
        {
            checks = (2 * checks) + bits.Read(position + place, 1);
        }

        return (
            DifferenceFrame.Check(_codes) ^ (checks >> 5),
            DifferenceFrame.Check(_codes.AsSpan(Block)) ^ (checks & 31)
        );
    }
}
