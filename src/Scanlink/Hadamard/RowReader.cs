using Scanlink.Bits;

namespace Scanlink.Hadamard;

/// <summary>Reads a row of subpictures into the frame memory.</summary>
internal static unsafe class RowReader
{
    /// <summary>The levels that share ten bits, and those that share seven. A word that is never sent is marked, and gives zeros.</summary>
    private static readonly (short First, short Second, short Third, short IsWrong)[] TenBits = Shared(10, 0, 2, 4), SevenBits = Shared(7, 6, 7, 8);

    /// <summary>False if the row has a word that is never sent.</summary>
    public static bool Read(BitSpan bits, int position, FrameHeader header, Components memory, Components steps, bool usesVectors)
    {
        int n = header.Blocks, length = header.BlockBits, third = Components.SharedPlane(Math.Max(header.Phase, 1)), wrong = 0;
        ReadDc(bits, position, header, memory[Components.Dc]);
        position += header.HasLeadWord ? 10 : 5;
        fixed (short* values = (header.Phase == 0 ? memory : steps)[0], levels = Quantizer.Difference.Levels)
        fixed ((short First, short Second, short Third, short IsWrong)* ten = TenBits, seven = SevenBits)
        {
            for (short* value = values, end = header.Phase == 0 ? values + n : values; value < end; value++, position += length)
            {
                int word = bits.Read(position, 27);
                var across = ten + (word >> 17);
                var down = ten + ((word >> 7) & 1023);
                var both = seven + (word & 127);
                (value[0], value[2 * n], value[4 * n], value[n], value[3 * n], value[5 * n]) = (across->First, across->Second, across->Third, down->First, down->Second, down->Third);
                (value[6 * n], value[7 * n], value[8 * n]) = (both->First, both->Second, both->Third);
                wrong += across->IsWrong + down->IsWrong + both->IsWrong;
            }

            for (short* value = values, end = header.Phase == 0 ? values : values + n; value < end; value++, position += length)
            {
                int word = bits.Read(position, 9);
                (value[0], value[n], value[third * n]) = (levels[word >> 6], levels[(word >> 3) & 7], levels[word & 7]);
            }
        }

        if (header is { Phase: 0, Options.BoundsRange: true })
        {
            var bound = new RangeBound(memory[Components.Dc], steps[Components.Dc], usesVectors);
            for (int plane = 0; plane < Components.Ac; plane++)
            {
                bound.Shrink(memory[plane]);
            }
        }

        foreach (int plane in ((ReadOnlySpan<int>)[0, 1, third])[..(header.Phase == 0 ? 0 : header.Options.IsTimeShared ? 3 : 2)])
        {
            Spans.Accumulate(memory[plane], steps[plane], usesVectors);
        }

        return wrong == 0;
    }

    private static void ReadDc(BitSpan bits, int position, FrameHeader header, Span<short> values)
    {
        ReadOnlySpan<short> steps = Quantizer.Dc.Levels;
        int level = (32 * bits.Read(position, 5)) + 16, length = header.BlockBits, first = header.HasLeadWord ? 0 : 1;
        values[0] = (short)level;
        position += header.HasLeadWord ? 5 : length;
        for (int i = first; i < values.Length; i++, position += length)
        {
            level += steps[bits.Read(position, 5)];
            values[i] = (short)(level = (uint)level <= Quantizer.White ? level : level < 0 ? 0 : Quantizer.White);
        }
    }

    private static (short, short, short, short)[] Shared(int bits, int first, int second, int third) =>
    [
        .. (from a in Quantizer.ForComponents[first].Levels from b in Quantizer.ForComponents[second].Levels from c in Quantizer.ForComponents[third].Levels select (a, b, c, (short)0))
            .Concat(Enumerable.Repeat<(short, short, short, short)>((0, 0, 0, 1), 1 << bits)).Take(1 << bits),
    ];
}
