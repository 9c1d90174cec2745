using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Bits;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Writes a line's symbols as pixel codes, and counts their bits.</summary>
internal sealed unsafe class SymbolPacker(VectorLevel level)
{
    /// <summary>Not a constant, which the compiler would load again at every use.</summary>
    private static readonly ulong LowBits = 0x0101_0101_0101_0101;

    private static readonly Vector256<byte> MaskOfSymbol = Vector256.Create(0xFF7F_3F1F_0F07_0301).AsByte();

    private readonly AlignedBuffer _masks = new(2 * Syntax.MaxWidth);
    private readonly bool _canExtract = level >= VectorLevel.Bits256 && Simd.HasFastBitExtract;

    public int CountBits(ReadOnlySpan<byte> symbols, LineMode mode)
    {
        if (mode.IsTwoBit())
        {
            return 2 * symbols.Length;
        }

        int bits = symbols.Length,
            i = 0;
        if (level != VectorLevel.Plain)
        {
            // A symbol is at most 7, so a byte lane holds the sum of 32.
            for (int whole = symbols.Length - (symbols.Length % Vector<byte>.Count); i < whole; )
            {
                Vector<byte> sum = Vector<byte>.Zero;
                for (int end = Math.Min(whole, i + (32 * Vector<byte>.Count)); i < end; i += Vector<byte>.Count)
                {
                    sum += Vector.LoadUnsafe(in symbols[i]);
                }

                Vector.Widen(sum, out Vector<ushort> low, out Vector<ushort> high);
                bits += Vector.Sum(low + high);
            }
        }

        for (; i < symbols.Length; i++)
        {
            bits += symbols[i];
        }

        return bits;
    }

    /// <param name="opening">Bits to go before the codes.</param>
    /// <param name="symbols">A row of <see cref="SymbolRows"/>, which may be read past its end.</param>
    /// <param name="count">The number of symbols.</param>
    /// <param name="mode">The line's mode.</param>
    /// <param name="output">Where the codes go.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pack((ulong Bits, int Count) opening, byte* symbols, int count, LineMode mode, BitWriter output)
    {
        fixed (byte* first = output.Reserve(BitWriter.MaxWrite + ((long)count * Syntax.LongestCode)))
        {
            var cursor = new BitCursor(first, output.Length);
            cursor.Put(opening.Bits, (uint)opening.Count);
            cursor =
                mode.IsTwoBit() ? PackTwoBit(symbols, count, cursor)
                : _canExtract ? PackByExtraction(symbols, count, cursor, _masks.Pointer)
                : PackPlain(symbols, count, cursor);
            output.Advance(cursor.Added(first, output.Length));
        }
    }

    private static BitCursor PackPlain(byte* symbols, int count, BitCursor cursor)
    {
        const int CodesPerWrite = BitWriter.MaxWrite / Syntax.LongestCode;
        for (int i = 0; i < count; )
        {
            ulong codes = 0;
            int bits = 0;
            for (int end = Math.Min(count, i + CodesPerWrite); i < end; i++)
            {
                codes = (codes << (symbols[i] + 1)) | 1;
                bits += symbols[i] + 1;
            }

            cursor.Put(codes, (uint)bits);
        }

        return cursor;
    }

    private static BitCursor PackTwoBit(byte* symbols, int count, BitCursor cursor)
    {
        int i = 0;
        for (; i + 4 <= count; i += 4)
        {
            // The product's top byte is the four codes side by side.
            cursor.Put(
                (BinaryPrimitives.ReadUInt32LittleEndian(new ReadOnlySpan<byte>(symbols + i, 4)) * 0x4010_0401u) >> 24,
                8
            );
        }

        for (; i < count; i++)
        {
            cursor.Put(symbols[i], 2);
        }

        return cursor;
    }

    /// <summary>Every code is zeros and a one, so extracting each byte's low bits from <see cref="LowBits"/> joins eight codes at once.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static BitCursor PackByExtraction(byte* symbols, nint count, BitCursor start, byte* masks)
    {
        // Each 32 symbols become 32 masks, and then the length of each eight's codes.
        const int Group = 64;
        Vector256<byte> maskOfSymbol = MaskOfSymbol;
        // csharpier-ignore
        var firstOnTop = Vector256.Create(
            (byte)7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8,
            7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
        byte* end = masks,
            last = symbols + (count & ~31);
        for (; symbols < last; symbols += 32, end += Group)
        {
            Vector256<byte> loaded = Vector256.Load(symbols);
            Avx2.Shuffle(maskOfSymbol, Avx2.Shuffle(loaded, firstOnTop)).Store(end);
            Avx2.SumAbsoluteDifferences(loaded + Vector256<byte>.One, Vector256<byte>.Zero).Store((ushort*)(end + 32));
        }

        BitCursor cursor = start;
        ulong lowBits = Volatile.Read(in LowBits);
        for (ulong* four = (ulong*)masks; four < end; four += Group / sizeof(ulong))
        {
            // Sixteen codes nearly always fit one write. The inner loop has no other branch, and a rare group leaves it.
            for (
                ulong first, second;
                four < end
                    && (first = four[4] + four[5]) <= BitWriter.MaxWrite
                    && (second = four[6] + four[7]) <= BitWriter.MaxWrite;
                four += Group / sizeof(ulong)
            )
            {
                cursor.Put(
                    (Bmi2.X64.ParallelBitExtract(lowBits, four[0]) << (int)four[5])
                        | Bmi2.X64.ParallelBitExtract(lowBits, four[1]),
                    first
                );
                cursor.Put(
                    (Bmi2.X64.ParallelBitExtract(lowBits, four[2]) << (int)four[7])
                        | Bmi2.X64.ParallelBitExtract(lowBits, four[3]),
                    second
                );
            }

            for (int half = 0; four < end && half < 8; half++)
            {
                uint fourMasks = ((uint*)four)[half ^ 1];
                cursor.Put(Bmi2.X64.ParallelBitExtract(lowBits, fourMasks), uint.PopCount(fourMasks));
            }
        }

        return (count & 31) == 0 ? cursor : PackPlain(symbols, (int)count & 31, cursor);
    }
}
