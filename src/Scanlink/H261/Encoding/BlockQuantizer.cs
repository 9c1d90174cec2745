using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>A level that is not zero, and its place in the order of sending.</summary>
internal readonly record struct Level(short Index, short Value);

/// <summary>
/// Chooses a block's levels. All costs are squared error, and each bit counts as <see cref="Lambda"/> of it.
/// </summary>
internal sealed unsafe class BlockQuantizer(bool isBest, VectorLevel level)
{
    /// <summary>For each row of a block and each set of places in it, the same set in the order of sending.</summary>
    private static readonly ulong[] ToZigzag = BuildZigzag();

    private readonly Measures _measures = new(level);
    private int _quantizer,
        _offset,
        _reciprocal,
        _threshold;

    public int Lambda { get; set; }

    public int Quantizer
    {
        get => _quantizer;
        set
        {
            _quantizer = value;
            _offset = (value - 1) | 1;
            _reciprocal = ((1 << 19) / (2 * value)) + 1;
            _threshold = ((H261Codes.Reconstruct(1, value) * (isBest ? 9 : 11)) + 15) / 16;
        }
    }

    /// <summary>The least quantizer at which the largest coefficient met so far has a level.</summary>
    public int Needed { get; set; }

    /// <summary>
    /// Fills in the levels, and gives the error that they remove less the cost of their bits. An intra block's first
    /// coefficient is not among them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Quantize(short* coefficients, bool isIntra, Level* levels, out int count)
    {
        ulong places = _measures.Significant(coefficients, _threshold) & (isIntra ? ~1UL : ~0UL);
        ulong order;
        if (places == 0)
        {
            count = 0;
            return 0;
        }

        fixed (ulong* table = ToZigzag)
        {
            order = Four(table, (uint)places) | Four(table + (4 * 256), (uint)(places >> 32));
        }

        int start = isIntra ? 0 : -1;
        return isBest
            ? Search(coefficients, order, start, levels, out count)
            : Greedy(coefficients, order, start, levels, out count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Four(ulong* table, uint rows) =>
        table[(byte)rows]
        | (table + 256)[(byte)(rows >> 8)]
        | (table + 512)[(byte)(rows >> 16)]
        | (table + 768)[rows >> 24];

    private static ulong[] BuildZigzag()
    {
        var table = new ulong[8 * 256];
        for (int i = 0; i < table.Length; i++)
        {
            if (i % 256 != 0)
            {
                int place = (8 * (i / 256)) + BitOperations.TrailingZeroCount(i);
                table[i] = table[i & (i - 1)] | (1UL << H261Codes.Zigzag.IndexOf((byte)place));
            }
        }

        return table;
    }

    /// <summary>The level whose reconstruction is nearest, less <paramref name="bias"/>, and at least 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Nearest(int size, int bias)
    {
        int nearest = ((size - bias - _offset + _quantizer) * _reciprocal) >> 19;
        if (nearest > H261Words.MostLevel)
        {
            Needed = Math.Max(Needed, (size / (2 * H261Words.MostLevel)) + 1);
            return H261Words.MostLevel;
        }

        return nearest + ((nearest - 1) >>> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Gain(int size, int level)
    {
        int value = (2 * _quantizer * level) + _offset;
        return value * ((2 * size) - value);
    }

    /// <summary>Keeps each level that pays for its own code.</summary>
    private long Greedy(short* coefficients, ulong order, int last, Level* levels, out int count)
    {
        ref byte lengths = ref MemoryMarshal.GetArrayDataReference(H261Words.CoefficientLengths);
        ref byte zigzag = ref MemoryMarshal.GetReference(H261Codes.Zigzag);
        Level* next = levels;
        long profit = 0;
        for (int lambda = Lambda; order != 0; order &= order - 1)
        {
            int index = BitOperations.TrailingZeroCount(order);
            int value = coefficients[Unsafe.Add(ref zigzag, (uint)index)];
            int sign = value >> 31;
            int size = (value ^ sign) - sign;
            int level = Nearest(size, _quantizer >> 2);
            int own =
                Gain(size, level)
                - (lambda * Unsafe.Add(ref lengths, (uint)H261Words.CoefficientIndex(index - last - 1, level)));
            int keep = ~(own >> 31);
            *next = new Level((short)index, (short)((level ^ sign) - sign));
            next -= keep;
            profit += own & keep;
            last += (index - last) & keep;
        }

        count = (int)(next - levels);
        return profit;
    }

    /// <summary>
    /// The best of all choices between each level, the one under it and zero. A path is dropped once a later one is
    /// better, since a longer run is hardly ever cheaper.
    /// </summary>
    [SkipLocalsInit]
    private long Search(short* coefficients, ulong order, int start, Level* levels, out int count)
    {
        byte[] lengths = H261Words.CoefficientLengths;
        Node* nodes = stackalloc Node[65];
        int* alive = stackalloc int[65];
        nodes[0] = new Node(0, 0, new Level((short)start, 0));
        alive[0] = 0;
        int used = 1;
        int living = 1;
        int best = 0;
        for (long lambda = Lambda; order != 0; order &= order - 1)
        {
            int index = BitOperations.TrailingZeroCount(order);
            int value = coefficients[H261Codes.Zigzag[index]];
            int size = Math.Abs(value);
            Node node = new(long.MinValue, 0, default);
            for (int nearest = Nearest(size, 0), level = nearest; level >= Math.Max(nearest - 1, 1); level--)
            {
                long gain = Gain(size, level) + (index == 0 && level == 1 ? lambda : 0);
                for (int i = 0; i < living; i++)
                {
                    Node* from = nodes + alive[i];
                    long profit =
                        from->Profit
                        + gain
                        - (lambda * lengths[H261Words.CoefficientIndex(index - from->Level.Index - 1, level)]);
                    if (profit > node.Profit)
                    {
                        node = new Node(profit, alive[i], new Level((short)index, (short)(value < 0 ? -level : level)));
                    }
                }
            }

            while (living > 0 && nodes[alive[living - 1]].Profit <= node.Profit)
            {
                living--;
            }

            best = node.Profit > nodes[best].Profit ? used : best;
            nodes[used] = node;
            alive[living++] = used++;
        }

        count = 0;
        for (int at = best; at != 0; at = nodes[at].From)
        {
            levels[count++] = nodes[at].Level;
        }

        new Span<Level>(levels, count).Reverse();
        return nodes[best].Profit;
    }

    private readonly record struct Node(long Profit, int From, Level Level);
}
