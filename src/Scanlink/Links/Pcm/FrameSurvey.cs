using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// Minor frames as found in some bits: their pattern and length, and what each word is like from frame to frame.
/// </summary>
internal sealed class FrameSurvey
{
    private const int FewestFrames = 6;
    private const int MostFrames = 512;
    private const int ShortestFrame = 48;

    /// <summary>
    /// The usual patterns of IRIG 106 and CCSDS. Any other is taken to be the bits that never change.
    /// </summary>
    private static readonly (ulong Sync, int Bits)[] Usual =
    [
        (0xFE6B_2840, 32),
        (0x1ACF_FC1D, 32),
        (0xFA_F320, 24),
        (0xE_DE20, 20),
        (0xEB90, 16),
    ];

    [ThreadStatic]
    private static (int Place, int Gap, int Covered)[]? _seen;

    private readonly byte[] _padded;
    private readonly int[] _starts;

    private FrameSurvey(byte[] padded, int[] starts, MinorFrame frame, bool isUsual)
    {
        _padded = padded;
        _starts = starts;
        Frame = frame;
        IsUsual = isUsual;
    }

    public MinorFrame Frame { get; }

    /// <summary>Whether the pattern is a usual one or was stated, so that these are surely PCM frames.</summary>
    public bool IsUsual { get; }

    /// <summary>The longest stretch of a frame without eight fixed bits in a row, as words of one bit.</summary>
    public MinorFrame? Stretch { get; private init; }

    /// <param name="bytes">The bits.</param>
    /// <param name="stated">A pattern that TMATS or the user gives.</param>
    public static FrameSurvey? Find(ReadOnlySpan<byte> bytes, (ulong Sync, int Bits)? stated)
    {
        if (FindRecurring(bytes) is not var (word, length))
        {
            return null;
        }

        byte[] padded = [.. bytes, .. new byte[BitSpan.Padding]];
        int[] places = Places(padded, word, length);
        if (places.Length < FewestFrames)
        {
            return null;
        }

        // Each column's fixed value, or -1. The word is in the middle, so that no pattern is split.
        int[] starts = [.. places.Select(place => place - (length / 2))];
        int[] columns = [.. Enumerable.Range(0, length).Select(column => FixedValue(padded, starts, column))];
        var (first, frame, isUsual) = FindPattern(columns, stated is { } own ? [own, .. Usual] : Usual);
        int[] fromSync = [.. columns[first..], .. columns[..first]];

        // Lines of one length come round as frames do. A counter's zeros may follow a pattern, but do not open it.
        bool hasStartCode =
            !isUsual
            && frame.SyncBits >= 16
            && (
                HasLongRun((int)(frame.Sync >> (frame.SyncBits - 16)))
                || $"{frame.Sync:b32}"[^frame.SyncBits..].Contains("000000000001", StringComparison.Ordinal)
            );
        return frame.SyncBits < 16 || hasStartCode
            ? null
            : new FrameSurvey(padded, [.. starts.SkipLast(1).Select(start => start + first)], frame, isUsual)
            {
                Stretch = FindStretch(frame, fromSync),
            };
    }

    /// <summary>
    /// Whether some words change from frame to frame as coded data does, and not as counters and readings.
    /// </summary>
    public bool IsLively(MinorFrame choice) => Octets(choice).Average(column => TraitsOf(column, 8).Z) < 0.66;

    /// <summary>Whether some of them never change, which a stream's always do.</summary>
    public bool HasFixedWord(MinorFrame choice) =>
        choice.WordBits > 1
        && choice
            .Runs()
            .Any(run =>
                run.Bits >= 8 && (TraitsOf(run.Start, 8).Z == 1 || TraitsOf(run.Start + run.Bits - 8, 8).Z == 1)
            );

    /// <summary>Each set of evenly spaced words that are alike, as the words of one stream are.</summary>
    public IEnumerable<MinorFrame> Groups(int wordBits)
    {
        MinorFrame frame = Frame with { WordBits = wordBits };
        Vector3[] traits =
        [
            .. Enumerable
                .Range(0, (frame.FrameBits - frame.SyncBits) / wordBits)
                .Select(word => TraitsOf(frame.SyncBits + (word * wordBits), wordBits)),
        ];
        double tolerance = 0.015 + (4.5 / Math.Sqrt(_starts.Length * wordBits));
        return traits
            .Where((seed, word) => seed.Z < 0.99 && word % (1 + (traits.Length / 128 * 2)) == 0)
            .Select(seed =>
                Enumerable
                    .Range(0, traits.Length)
                    .Where(word => Vector3.Distance(traits[word], seed) < tolerance)
                    .ToArray()
            )
            .Select(words => frame with { First = words[0] + 1, Last = words[^1] + 1, Step = UsualStep(words) })
            .CountBy(group => group)
            .OrderByDescending(pair => pair.Value)
            .Select(pair => pair.Key);
    }

    private static IEnumerable<int> Octets(MinorFrame choice) =>
        choice
            .Runs()
            .SelectMany(run => Enumerable.Range(0, (run.Bits + 7) / 8).Select(i => run.Start + (8 * i)))
            .Take(64);

    private static int UsualStep(int[] words) =>
        words.Length == 1
            ? 1
            : words.Zip(words.Skip(1), (word, next) => next - word).CountBy(step => step).MaxBy(pair => pair.Value).Key;

    /// <summary>The 16-bit word that comes round at one distance over most of the bits.</summary>
    private static (int Word, int Length)? FindRecurring(ReadOnlySpan<byte> bytes)
    {
        (int Place, int Gap, int Covered)[] seen = _seen ??= new (int, int, int)[1 << 16];
        Array.Clear(seen);
        (int Word, int Length, int Covered) best = default;
        for (int at = 0, word = 0; at < 8 * bytes.Length; at++)
        {
            word = ((word << 1) | Bit.At(bytes, at)) & 0xFFFF;
            ref var entry = ref seen[word];
            int gap = at - entry.Place;
            if (gap == entry.Gap && gap >= ShortestFrame)
            {
                entry.Covered += gap;
                if (entry.Covered > best.Covered && entry.Covered >= (FewestFrames - 2) * gap && !HasLongRun(word))
                {
                    best = (word, gap, entry.Covered);
                }
            }

            entry.Place = at;
            entry.Gap = gap;
        }

        return best.Covered > bytes.Length ? (best.Word, best.Length) : null;
    }

    /// <summary>Fill and start codes come round too.</summary>
    private static bool HasLongRun(int word) =>
        Enumerable.Range(0, 7).Any(shift => ((word >> shift) & 0x3FF) is 0 or 0x3FF);

    /// <summary>Where the word has itself a frame before and after it.</summary>
    private static int[] Places(byte[] padded, int word, int length)
    {
        var bits = new BitSpan(padded);
        List<int> places = [];
        for (
            int at = length;
            at + length + 16 <= 8 * (padded.Length - BitSpan.Padding) && places.Count < MostFrames;
            at++
        )
        {
            if (bits.Read(at, 16) == word && bits.Read(at - length, 16) == word && bits.Read(at + length, 16) == word)
            {
                places.Add(at);
                at += length - 1;
            }
        }

        return [.. places];
    }

    private static int FixedValue(byte[] padded, int[] starts, int column)
    {
        int ones = 0;
        foreach (int start in starts)
        {
            ones += Bit.At(padded, start + column);
        }

        return Math.Min(ones, starts.Length - ones) > starts.Length / 24 ? -1 : 2 * ones / (starts.Length + 1);
    }

    private static (int First, MinorFrame Frame, bool IsUsual) FindPattern(
        int[] columns,
        (ulong Sync, int Bits)[] usual
    )
    {
        int[] round = [.. columns, .. columns[..33]];
        foreach (
            var (sync, bits) in usual.SelectMany(each =>
                (IEnumerable<(ulong, int)>)[each, (~each.Sync & ((1UL << each.Bits) - 1), each.Bits)]
            )
        )
        {
            int[] sought = [.. Enumerable.Range(0, bits).Select(i => (int)(sync >> (bits - 1 - i)) & 1)];
            if (round.AsSpan().IndexOf(sought) is >= 0 and int at)
            {
                return (at % columns.Length, new MinorFrame(sync, bits, columns.Length), true);
            }
        }

        int middle = columns.Length / 2;
        int first = Math.Max(middle - 17, Array.LastIndexOf(columns, -1, middle) + 1);
        int[] pattern = [.. round.Skip(first).TakeWhile(value => value >= 0).Take(32)];
        int length = pattern.Length & ~3;
        return (
            first,
            new MinorFrame(
                pattern.Take(length).Aggregate(0UL, (sync, bit) => (sync << 1) | (uint)bit),
                length,
                columns.Length
            ),
            false
        );
    }

    private static MinorFrame? FindStretch(MinorFrame frame, int[] columns)
    {
        (int Start, int End) best = default;
        for (int column = frame.SyncBits, start = -1, last = -1; column < columns.Length; column++)
        {
            if (columns[column] < 0)
            {
                start = start < 0 || column - last > 8 ? column : start;
                last = column;
                best = last + 1 - start > best.End - best.Start ? (start, last + 1) : best;
            }
        }

        return best.End == 0
            ? null
            : frame with
            {
                WordBits = 1,
                First = best.Start - frame.SyncBits + 1,
                Last = best.End - frame.SyncBits,
            };
    }

    /// <summary>
    /// The shares of its bits that are ones, that differ from the next, and that are as in the frame before.
    /// </summary>
    private Vector3 TraitsOf(int column, int wordBits)
    {
        var bits = new BitSpan(_padded);
        Vector3 sum = default;
        ulong before = 0;
        foreach (int start in _starts)
        {
            ulong word = bits.Peek(start + column) >> (64 - wordBits);
            ulong same = start == _starts[0] ? (1UL << wordBits) - 1 : ~(word ^ before) & ((1UL << wordBits) - 1);
            sum += new Vector3(
                BitOperations.PopCount(word),
                BitOperations.PopCount((word ^ (word >> 1)) << (65 - wordBits)),
                BitOperations.PopCount(same)
            );
            before = word;
        }

        return sum / (_starts.Length * wordBits);
    }
}
