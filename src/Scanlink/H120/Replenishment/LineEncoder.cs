using System.Runtime.CompilerServices;
using Scanlink.Bits;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>How to code a line's moving areas.</summary>
/// <param name="Threshold">The least score that counts as movement. With 0, all of the line is renewed.</param>
/// <param name="IsSubsampled">Whether to subsample horizontally.</param>
internal readonly record struct LinePlan(int Threshold, bool IsSubsampled);

/// <summary>Writes what follows a line start, and updates the store as the decoder will.</summary>
internal sealed unsafe class LineEncoder(MovementDetector detector, BitWriter output, bool hasColour)
{
    /// <summary>No line is longer: every element with the longest code, and the heads of two clusters.</summary>
    public const int MostBits = (10 * (Width + ColourWidth)) + 64;

    private static readonly Quantizer FullLaw = new([.. Full]),
        NormalLaw = new([.. Subsampled.Select(row => (row.From, row.Level, row.Code))]),
        ExtraLaw = new([.. Subsampled.Select(row => (row.From, row.Level, row.Extra))]);

    public int PcmBits => 8 * (2 + Width + (hasColour ? ColourWidth : 0));

    public void WritePcm(FieldStore source, FieldStore store, int line)
    {
        source.Row(line)[..(hasColour ? Stride : Width)].CopyTo(store.Row(line));
        output.Write((PcmMark << 8) | PcmMark, 16);
        output.Append(store.Row(line), 8 * Width);
        output.Append(store.Row(line)[ColourStart..], hasColour ? 8 * ColourWidth : 0);
    }

    public void WriteClusters(FieldStore source, FieldStore store, int line, LinePlan mode)
    {
        detector.Measure(source.Row(line), store.Row(line));
        detector.Threshold(mode.Threshold);
        fixed (
            byte* room = output.Reserve(MostBits + 64),
                wanted = source.Row(line),
                samples = store.Row(line),
                marks = &store.Marks[Start(line)]
        )
        {
            var bits = new BitCursor(room, output.Length);
            bool isOpen = false;
            for (int part = 0; part < (hasColour ? 2 : 1); part++)
            {
                int x = part == 0 ? 0 : ColourStart;
                int end = part == 0 ? Width - 1 : ColourEnd;
                bool needsEscape = part == 1;
                while (NextCluster(x, end, line, mode) is var (first, last))
                {
                    bits.Add(isOpen ? Word(EndOfCluster) : default);
                    bits.Add(needsEscape ? new CodeWord(ColourEscape, 8) : default);
                    bits.Add(new CodeWord((uint)((wanted[first] << 8) | (first & 0xFF)), 16));
                    bits.Store();
                    samples[first] = wanted[first];
                    new Span<byte>(marks + first, last - first + 1).Fill(Sent);
                    bits = mode.IsSubsampled
                        ? CodeHalf(bits, wanted, samples, marks, first, last, line, ExtraThreshold(mode))
                        : CodeAll(bits, wanted, samples, marks, first, last);
                    needsEscape = false;
                    isOpen = true;
                    x = last + 1 + ShortestGap;
                }
            }

            output.Advance(bits.Finish(room, output.Length));
        }
    }

    /// <summary>An interpolated element that is out by more than this is worth the bits of an extra one.</summary>
    private static int ExtraThreshold(LinePlan mode) =>
        mode.Threshold == 0 ? 24 : 6 + (int)(0.55 * Math.Sqrt(mode.Threshold));

    private static BitCursor CodeAll(BitCursor bits, byte* wanted, byte* samples, byte* marks, int first, int last)
    {
        for (int x = first + 1, before = samples[first]; x <= last; x++)
        {
            before = FullLaw.Code(ref bits, wanted[x], LineDecoder.Predict(samples, marks, x, before));
            samples[x] = (byte)before;
        }

        return bits;
    }

    private static BitCursor CodeHalf(
        BitCursor bits,
        byte* wanted,
        byte* samples,
        byte* marks,
        int first,
        int last,
        int line,
        int extraThreshold
    )
    {
        for (int x = first + 1, before = samples[first]; x <= last; x++)
        {
            if (((x ^ line) & 1) == 0)
            {
                before = NormalLaw.Code(ref bits, wanted[x], LineDecoder.Predict(samples, marks, x, before));
            }
            else if (x == last || Math.Abs((2 * wanted[x]) - before - wanted[x + 1]) > 2 * extraThreshold)
            {
                before = ExtraLaw.Code(ref bits, wanted[x], LineDecoder.Predict(samples, marks, x, before));
            }
            else
            {
                int next = NormalLaw.Code(ref bits, wanted[x + 1], LineDecoder.Predict(samples, marks, x + 1, before));
                samples[x] = (byte)((before + next) >> 1);
                marks[x] = Interpolated;
                before = next;
                x++;
            }

            samples[x] = (byte)before;
        }

        return bits;
    }

    /// <summary>
    /// Joins moving elements across gaps that cost less than a new cluster. A subsampled cluster starts and ends on
    /// elements that are normally sent, unless at the ends of the line.
    /// </summary>
    private (int First, int Last)? NextCluster(int x, int end, int line, LinePlan mode)
    {
        if (mode.Threshold == 0)
        {
            return x < end ? (x, end - 1) : null;
        }

        int longestStep = mode.IsSubsampled ? 10 : 7;
        for (int next = detector.Next(x, end, moves: true); next < end; )
        {
            int first = next;
            int last;
            do
            {
                last = detector.Next(next, end, moves: false) - 1;
                next = detector.Next(last + 1, end, moves: true);
            } while (next < end && next - last <= longestStep);

            // A short cluster must be strong to pay for its head.
            if (last - first < 8 && detector.Scores[(first + last) / 2] * (last - first + 1) < 10 * mode.Threshold)
            {
                continue;
            }

            first += mode.IsSubsampled && first is not (0 or ColourStart) ? (first ^ line) & 1 : 0;
            last += mode.IsSubsampled && last + 1 < end ? (last ^ line) & 1 : 0;
            if (first <= last && first < ColourEnd - 1)
            {
                return (first, last);
            }

            next = detector.Next(last + 1, end, moves: true);
        }

        return null;
    }

    /// <summary>
    /// The text does not say what a decoder does with a value beyond black or white, so a level that would give one is
    /// never chosen.
    /// </summary>
    private sealed class Quantizer((int From, int Level, int Code)[] rows)
    {
        private readonly (int Level, CodeWord Word)[] _byError =
        [
            .. Enumerable
                .Range(-255, 511)
                .Select(error => rows.Last(row => row.From <= error))
                .Select(row => (row.Level, Word(row.Code))),
        ];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Code(ref BitCursor bits, int wanted, int prediction)
        {
            var (level, word) = _byError[wanted - prediction + 255];
            if ((uint)(prediction + level - Black) > White - Black)
            {
                (level, word) = Inside(wanted, prediction);
            }

            bits.Add(word);
            bits.Store();
            return prediction + level;
        }

        private (int Level, CodeWord Word) Inside(int wanted, int prediction)
        {
            int best = rows.Length - 1;
            while (rows[best].From > wanted - prediction)
            {
                best--;
            }

            while (prediction + rows[best].Level is < Black or > White)
            {
                best += prediction + rows[best].Level < Black ? 1 : -1;
            }

            return (rows[best].Level, Word(rows[best].Code));
        }
    }
}
