using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Bits;

namespace Scanlink.Hadamard;

/// <summary>Reads a row of subpictures into the frame memory.</summary>
internal static unsafe class RowReader
{
    private static readonly Levels[] TenBits = Shared(
            10,
            Quantizer.ForComponents[0],
            Quantizer.ForComponents[2],
            Quantizer.ForComponents[4]
        ),
        SevenBits = Shared(7, Quantizer.ForComponents[6], Quantizer.ForComponents[7], Quantizer.ForComponents[8]),
        NineBits = Shared(9, Quantizer.Difference, Quantizer.Difference, Quantizer.Difference);

    /// <summary>False if the row has a word that is never sent.</summary>
    public static bool Read(
        BitSpan bits,
        int position,
        FrameHeader header,
        Components memory,
        Components steps,
        bool usesVectors
    )
    {
        int n = header.Blocks;
        int lead = bits.Read(position, 5);
        int first = header.HasLeadWord ? 0 : 1;
        uint* words = stackalloc uint[n];
        fixed (byte* bytes = bits.Bytes.Slice(position >> 3, (header.RowBits >> 3) + 10))
        fixed (
            short* dc = memory[Components.Dc],
                levels = Quantizer.Dc.Levels
        )
        {
            // Without a lead word, the first subpicture's own code is the reference.
            words[0] = (uint)(bits.Peek(position) >> 32);
            dc[0] = (short)((32 * lead) + 16);
            Unpack(
                bytes,
                (position & 7) + (header.HasLeadWord ? 5 : header.BlockBits),
                header.BlockBits,
                n - first,
                words + first,
                dc + first,
                dc[0],
                levels
            );
        }

        if (header.Phase > 0)
        {
            int third = Components.SharedPlane(header.Phase);
            Spread(words, 18, NineBits, steps[0], steps[1], steps[third], usesVectors);
            foreach (int plane in ((ReadOnlySpan<int>)[0, 1, third])[..(header.Options.IsTimeShared ? 3 : 2)])
            {
                Spans.Accumulate(memory[plane], steps[plane], usesVectors);
            }

            return true;
        }

        int wrong =
            Spread(words, 17, TenBits, memory[0], memory[2], memory[4], usesVectors)
            + Spread(words, 7, TenBits, memory[1], memory[3], memory[5], usesVectors)
            + Spread(words, 0, SevenBits, memory[6], memory[7], memory[8], usesVectors);
        if (header.Options.BoundsRange)
        {
            var bound = new RangeBound(memory[Components.Dc], steps[Components.Dc], usesVectors);
            for (int plane = 0; plane < Components.Ac; plane++)
            {
                bound.Shrink(memory[plane]);
            }
        }

        return wrong == 0;
    }

    /// <summary>Puts each subpicture's bits in the top of a word, and follows the DPCM.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Unpack(
        byte* bytes,
        nint position,
        nint length,
        nint count,
        uint* words,
        short* dc,
        int level,
        short* steps
    )
    {
        for (nint i = 0; i < count; i++, position += length)
        {
            ulong word = Bit.Peek(bytes, position);
            level += steps[word >> 59];
            if ((uint)level > Quantizer.White)
            {
                level = level < 0 ? 0 : Quantizer.White;
            }

            words[i] = (uint)(word >> 32);
            dc[i] = (short)level;
        }
    }

    /// <summary>Looks one field of each word up, and counts the fields that are never sent.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Spread(
        uint* words,
        int shift,
        Levels[] table,
        Span<short> first,
        Span<short> second,
        Span<short> third,
        bool usesVectors
    )
    {
        int wrong = 0;
        uint mask = (uint)table.Length - 1;
        fixed (
            short* a = first,
                b = second,
                c = third
        )
        fixed (Levels* entries = table)
        {
            nint i = 0;
            nint count = first.Length;
            if (usesVectors && Sse2.IsSupported)
            {
                Vector128<short> marks = default;
                for (; i + 8 <= count; i += 8)
                {
                    var (early, earlyRest) = Transposed(entries, words + i, shift, mask);
                    var (late, lateRest) = Transposed(entries, words + i + 4, shift, mask);
                    Sse2.UnpackLow(early, late).AsInt16().Store(a + i);
                    Sse2.UnpackHigh(early, late).AsInt16().Store(b + i);
                    Sse2.UnpackLow(earlyRest, lateRest).AsInt16().Store(c + i);
                    marks += Sse2.UnpackHigh(earlyRest, lateRest).AsInt16();
                }

                wrong = Vector128.Sum(marks);
            }

            for (; i < count; i++)
            {
                Levels* entry = entries + ((words[i] >> shift) & mask);
                a[i] = entry->First;
                b[i] = entry->Second;
                c[i] = entry->Third;
                wrong += entry->IsWrong;
            }
        }

        return wrong;
    }

    /// <summary>Four words' entries, as four firsts and four seconds, and then four thirds and four marks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<long> FirstHalves, Vector128<long> SecondHalves) Transposed(
        Levels* entries,
        uint* words,
        int shift,
        uint mask
    )
    {
        Vector128<int> low = Sse2.UnpackLow(
                Load(entries + ((words[0] >> shift) & mask)),
                Load(entries + ((words[1] >> shift) & mask))
            )
            .AsInt32();
        Vector128<int> high = Sse2.UnpackLow(
                Load(entries + ((words[2] >> shift) & mask)),
                Load(entries + ((words[3] >> shift) & mask))
            )
            .AsInt32();
        return (Sse2.UnpackLow(low, high).AsInt64(), Sse2.UnpackHigh(low, high).AsInt64());

        static Vector128<short> Load(Levels* entry) => Sse2.LoadScalarVector128((long*)entry).AsInt16();
    }

    private static Levels[] Shared(int bits, Quantizer first, Quantizer second, Quantizer third) =>
        [
            .. (from a in first.Levels from b in second.Levels from c in third.Levels select new Levels(a, b, c, 0))
                .Concat(Enumerable.Repeat(new Levels(0, 0, 0, 1), 1 << bits))
                .Take(1 << bits),
        ];

    /// <summary>The levels that share a field. One that is never sent is marked, and gives zeros.</summary>
    private readonly record struct Levels(short First, short Second, short Third, short IsWrong);
}
