using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Turns symbols into pixel codes and joins them as <see cref="CodeGroup"/>s, with a line in each lane. Every entropy
/// code is zeros and a one, so four codes are four ones, which look-ups set. Variable shifts then join four such runs.
/// </summary>
internal static unsafe class SymbolPacker
{
    /// <summary>
    /// The codes in a run. Joined, a vector of runs takes the place of their four vectors of symbols.
    /// </summary>
    private const int Run = 4;

    // The ones before a run's last fall in three bytes. Each table gives a byte's bit for the zeros that follow a one.
    private static readonly Table64 ThirdOne = OneAt(0);
    private static readonly Table64 SecondOneLow = OneAt(1);
    private static readonly Table64 SecondOneMiddle = OneAt(1 - 8);
    private static readonly Table64 FirstOneLow = OneAt(2);
    private static readonly Table64 FirstOneMiddle = OneAt(2 - 8);

    /// <summary>For each row of a group's words, the shuffle that widens their lanes' bytes to words.</summary>
    private static readonly AlignedBuffer Widenings = MakeWidenings();

    /// <summary>Packs the symbols of a whole line.</summary>
    public static void Plain(ReadOnlySpan<byte> symbols, CodedLines lines, int lane)
    {
        lines.GroupAt(lane, 0)[CodeGroup.FirstSymbol] = symbols[0];
        for (int start = 0; start < lines.Samples; start += CodeGroup.Codes)
        {
            byte* group = lines.GroupAt(lane, start);
            byte* word = group + CodeGroup.WordFromLength(lane);
            ulong codes = 0;
            int length = 0;
            for (int i = 0; i < CodeGroup.Codes; i++)
            {
                int symbol = start + i < lines.Samples ? symbols[start + i] : 0;
                int bits = lines.Mode.IsTwoBit() ? 2 : symbol + 1;
                codes = (codes << bits) | (lines.Mode.IsTwoBit() ? (uint)symbol : 1);
                length += bits;
                if (i == (CodeGroup.Codes / 2) - 1)
                {
                    *(ulong*)(word + (CodeGroup.FirstWord - CodeGroup.Word)) = codes << CodeGroup.Lift;
                    group[CodeGroup.SecondLength] = (byte)-length;
                }
            }

            *(ulong*)word = codes & (ulong.MaxValue >> CodeGroup.Lift);
            group[CodeGroup.Length] = (byte)length;
            group[CodeGroup.SecondLength] += (byte)length;
        }
    }

    /// <summary>Packs a tile of symbols, and spoils it.</summary>
    /// <param name="tile">The symbols.</param>
    /// <param name="lanes">The lanes in use. As many more as fill a vector are packed too.</param>
    /// <param name="lines">Where the codes go.</param>
    /// <param name="firstLane">The lane there of the tile's first.</param>
    /// <param name="firstSample">The place in the line of the tile's first column.</param>
    /// <param name="count">The columns in use.</param>
    public static void Pack<T>(Tile tile, int lanes, CodedLines lines, int firstLane, int firstSample, int count)
        where T : unmanaged, ILanes<T>
    {
        if (firstSample == 0)
        {
            Buffer.MemoryCopy(tile.Cells, lines.GroupAt(firstLane, 0) + CodeGroup.FirstSymbol, lanes, lanes);
        }

        int padding = -count & (CodeGroup.Codes - 1);
        new Span<byte>(tile.Cells + (count * Tile.Lanes), padding * Tile.Lanes).Clear();
        for (int column = 0; column < count; column += CodeGroup.Codes)
        {
            byte* cells = tile.Cells + (column * Tile.Lanes);
            if (lines.Mode.IsTwoBit())
            {
                JoinTwoBitRuns<T>(cells, tile.RunLengths, lanes);
            }
            else
            {
                JoinRuns<T>(cells, tile.RunLengths, lanes);
            }

            JoinGroups<T>(cells, tile.RunLengths, lanes, lines.GroupAt(firstLane, firstSample + column));
        }
    }

    private static Table64 OneAt(int bit) => new(i => (uint)((i % 16) + bit) < 8 ? 1 << ((i % 16) + bit) : 0);

    private static AlignedBuffer MakeWidenings()
    {
        var shuffles = new AlignedBuffer(sizeof(ulong) * Lanes512.Count);
        shuffles.Span.Fill(0xFF);
        for (int lane = 0; lane < Lanes512.Count; lane++)
        {
            int place = lane + (int)CodeGroup.WordFromLength(lane) - CodeGroup.Word;
            shuffles.Span[(place / Tile.Lanes * Lanes512.Count) + (place % Tile.Lanes)] = (byte)(lane % 16);
        }

        return shuffles;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void JoinRuns<T>(byte* cells, byte* lengths, nint lanes)
        where T : unmanaged, ILanes<T>
    {
        // The first one is in the top byte if so many zeros follow it.
        const int FarZeros = 14;
        T thirdOne = T.Load(ThirdOne.Pointer);
        T secondOneLow = T.Load(SecondOneLow.Pointer);
        T secondOneMiddle = T.Load(SecondOneMiddle.Pointer);
        T firstOneLow = T.Load(FirstOneLow.Pointer);
        T firstOneMiddle = T.Load(FirstOneMiddle.Pointer);
        T lastOne = T.Splat(1 << CodeGroup.Lift);
        T farZeros = T.Splat(FarZeros);
        T ones = T.Splat(Run);
        for (int run = 0; run < CodeGroup.Codes / Run; run++)
        {
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                byte* cell = cells + lane;
                T afterThird = T.Load(cell + (3 * Tile.Lanes));
                T afterSecond = afterThird + T.Load(cell + (2 * Tile.Lanes));
                T afterFirst = afterSecond + T.Load(cell + Tile.Lanes);
                T.Store(afterFirst + T.Load(cell) + ones, lengths + lane);

                T near = T.Min(afterFirst, farZeros);
                T low =
                    T.Lookup16(thirdOne, afterThird)
                    | T.Lookup16(secondOneLow, afterSecond)
                    | T.Lookup16(firstOneLow, near);
                T middle = T.Lookup16(secondOneMiddle, afterSecond) | T.Lookup16(firstOneMiddle, near);
                T high = T.Lookup16(thirdOne, afterFirst - farZeros);
                StoreRuns(lastOne, low, middle, high, cell);
            }

            cells += Run * Tile.Lanes;
            lengths += Tile.Lanes;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void JoinTwoBitRuns<T>(byte* cells, byte* lengths, nint lanes)
        where T : unmanaged, ILanes<T>
    {
        T zero = T.Splat(0);
        for (int run = 0; run < CodeGroup.Codes / Run; run++)
        {
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                byte* cell = cells + lane;
                T codes = TimesFour(T.Load(cell)) | T.Load(cell + Tile.Lanes);
                codes = TimesFour(codes) | T.Load(cell + (2 * Tile.Lanes));
                codes = TimesFour(codes) | T.Load(cell + (3 * Tile.Lanes));
                T last = T.Greater(codes & T.Splat(1), zero) & T.Splat(1 << CodeGroup.Lift);
                T others = T.ShiftWordsRight(codes, 1) & T.Splat(0x7F);
                StoreRuns(last, others, zero, zero, cell);
                T.Store(T.Splat(2 * Run), lengths + lane);
            }

            cells += Run * Tile.Lanes;
            lengths += Tile.Lanes;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T TimesFour<T>(T value)
        where T : unmanaged, ILanes<T>
    {
        T twice = value + value;
        return twice + twice;
    }

    /// <summary>Puts the four bytes of each lane's run side by side, the lowest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRuns<T>(T a, T b, T c, T d, byte* cell)
        where T : unmanaged, ILanes<T>
    {
        var (lowFront, lowBack) = T.Interleave8(a, b);
        var (highFront, highBack) = T.Interleave8(c, d);
        var (first, second) = T.Interleave16(lowFront, highFront);
        T.Store(first, cell);
        T.Store(second, cell + Tile.Lanes);
        var (third, fourth) = T.Interleave16(lowBack, highBack);
        T.Store(third, cell + (2 * Tile.Lanes));
        T.Store(fourth, cell + (3 * Tile.Lanes));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void JoinGroups<T>(byte* cells, byte* lengths, nint lanes, byte* group)
        where T : unmanaged, ILanes<T>
    {
        byte* widenings = Widenings.Pointer;
        T lowHalf = T.ShiftWordsRight(T.Splat(-1), 32);
        for (byte* end = cells + lanes; cells < end; cells += T.Count, lengths += T.Count, group += T.Count)
        {
            T second = T.Load(lengths + Tile.Lanes);
            T fourth = T.Load(lengths + (3 * Tile.Lanes));
            T lastTwo = fourth + T.Load(lengths + (2 * Tile.Lanes));
            T.Store(lastTwo, group + CodeGroup.SecondLength);
            T.Store(lastTwo + second + T.Load(lengths), group + CodeGroup.Length);
            JoinQuarter(0, cells, second, fourth, lastTwo, lowHalf, widenings, group);
            JoinQuarter(1, cells, second, fourth, lastTwo, lowHalf, widenings, group);
            JoinQuarter(2, cells, second, fourth, lastTwo, lowHalf, widenings, group);
            JoinQuarter(3, cells, second, fourth, lastTwo, lowHalf, widenings, group);
        }
    }

    /// <summary>Joins the runs of a quarter of the lanes. A word holds those of an even lane and an odd one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void JoinQuarter<T>(
        int quarter,
        byte* cells,
        T second,
        T fourth,
        T lastTwo,
        T lowHalf,
        byte* widenings,
        byte* group
    )
        where T : unmanaged, ILanes<T>
    {
        T a = T.Load(cells + (quarter * Tile.Lanes));
        T b = T.Load(cells + ((quarter + Run) * Tile.Lanes));
        T c = T.Load(cells + ((quarter + (2 * Run)) * Tile.Lanes));
        T d = T.Load(cells + ((quarter + (3 * Run)) * Tile.Lanes));

        T even = T.Load(widenings + (2 * quarter * Lanes512.Count));
        T front = Join(a & lowHalf, b & lowHalf, second, even);
        T back = Join(c & lowHalf, d & lowHalf, fourth, even);
        T.Store(front, group + (CodeGroup.FirstWord + (2 * quarter * Tile.Lanes)));
        T all = T.ShiftWordsRight(Join(front, back, lastTwo, even), CodeGroup.Lift);
        T.Store(all, group + (CodeGroup.Word + (2 * quarter * Tile.Lanes)));

        T odd = T.Load(widenings + (((2 * quarter) + 1) * Lanes512.Count));
        front = Join(T.ShiftWordsRight(a, 32), T.ShiftWordsRight(b, 32), second, odd);
        back = Join(T.ShiftWordsRight(c, 32), T.ShiftWordsRight(d, 32), fourth, odd);
        T.Store(front, group + (CodeGroup.FirstWord + (((2 * quarter) + 1) * Tile.Lanes)));
        all = T.ShiftWordsRight(Join(front, back, lastTwo, odd), CodeGroup.Lift);
        T.Store(all, group + (CodeGroup.Word + (((2 * quarter) + 1) * Tile.Lanes)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Join<T>(T front, T back, T backLengths, T widening)
        where T : unmanaged, ILanes<T> => T.ShiftWordsLeft(front, T.Lookup16(backLengths, widening)) | back;
}
