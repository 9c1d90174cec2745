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
    private const ulong LowBits = 0x0101_0101_0101_0101;

    private readonly AlignedBuffer _masks = new(Syntax.MaxWidth + 64);
    private readonly bool _canExtract = level >= VectorLevel.Bits256 && Simd.HasFastBitExtract;

    public int CountBits(ReadOnlySpan<byte> symbols, LineMode mode)
    {
        if (mode.IsTwoBit())
        {
            return 2 * symbols.Length;
        }

        int bits = symbols.Length, i = 0;
        if (level != VectorLevel.Plain)
        {
            // A symbol is at most 7, so a byte lane holds the sum of 32.
            for (int whole = symbols.Length - (symbols.Length % Vector<byte>.Count); i < whole;)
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

    /// <param name="symbols">A row of <see cref="SymbolRows"/>, which may be read past its end.</param>
    /// <param name="count">The number of symbols.</param>
    /// <param name="mode">The line's mode.</param>
    /// <param name="output">Where the codes go.</param>
    public void Pack(byte* symbols, int count, LineMode mode, BitWriter output)
    {
        fixed (byte* first = output.Reserve((long)count * Syntax.LongestCode))
        {
            int used = (int)(output.Length & 7);
            var cursor = new Cursor(first, (ulong)(*first >> (8 - used)), used);
            cursor = mode.IsTwoBit() ? PackTwoBit(symbols, count, cursor)
                : _canExtract ? PackByExtraction(symbols, count, cursor)
                : PackPlain(symbols, count, cursor);
            output.Advance((8 * (cursor.Next - first)) + cursor.Used - used);
        }
    }

    private static Cursor PackPlain(byte* symbols, int count, Cursor cursor)
    {
        const int CodesPerWrite = BitWriter.MaxWrite / Syntax.LongestCode;
        for (int i = 0; i < count;)
        {
            ulong codes = 0;
            int bits = 0;
            for (int end = Math.Min(count, i + CodesPerWrite); i < end; i++)
            {
                codes = (codes << (symbols[i] + 1)) | 1;
                bits += symbols[i] + 1;
            }

            cursor.Put(codes, bits);
        }

        return cursor;
    }

    private static Cursor PackTwoBit(byte* symbols, int count, Cursor cursor)
    {
        int i = 0;
        for (; i + 4 <= count; i += 4)
        {
            // The product's top byte is the four codes side by side.
            cursor.Put((BinaryPrimitives.ReadUInt32LittleEndian(new ReadOnlySpan<byte>(symbols + i, 4)) * 0x4010_0401u) >> 24, 8);
        }

        for (; i < count; i++)
        {
            cursor.Put(symbols[i], 2);
        }

        return cursor;
    }

    /// <summary>Every code is zeros and a one, so extracting each byte's low bits from <see cref="LowBits"/> joins eight codes at once.</summary>
    private Cursor PackByExtraction(byte* symbols, int count, Cursor cursor)
    {
        byte* masks = _masks.Pointer;
        var maskOfSymbol = Vector256.Create(0xFF7F_3F1F_0F07_0301).AsByte();
        var firstOnTop = Vector256.Create((byte)7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
        for (int i = 0; i < count; i += 32)
        {
            Vector256<byte> found = Avx2.Shuffle(maskOfSymbol, Vector256.Load(symbols + i));
            if (count - i < 32)
            {
                found &= Vector256.LessThan(Vector256<byte>.Indices, Vector256.Create((byte)(count - i)));
            }

            Avx2.Shuffle(found, firstOnTop).Store(masks + i);
        }

        for (ulong* pair = (ulong*)masks, end = (ulong*)(masks + count); pair < end; pair += 2)
        {
            ulong first = pair[0], second = pair[1];
            int secondBits = BitOperations.PopCount(second), bits = BitOperations.PopCount(first) + secondBits;
            if (bits <= BitWriter.MaxWrite)
            {
                cursor.Put((Bmi2.X64.ParallelBitExtract(LowBits, first) << secondBits) | Bmi2.X64.ParallelBitExtract(LowBits, second), bits);
            }
            else
            {
                cursor.PutFour(first >> 32);
                cursor.PutFour((uint)first);
                cursor.PutFour(second >> 32);
                cursor.PutFour((uint)second);
            }
        }

        return cursor;
    }

    /// <summary>A place in the output, kept in registers: the unfinished byte, and the bits that it holds so far.</summary>
    private struct Cursor(byte* next, ulong pending, int used)
    {
        public byte* Next = next;
        public int Used = used;
        private ulong _pending = pending;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Put(ulong codes, int bits)
        {
            _pending = (_pending << bits) | codes;
            Used += bits;
            Unsafe.WriteUnaligned(Next, BinaryPrimitives.ReverseEndianness(_pending << -Used));
            Next += (uint)Used >> 3;
            Used &= 7;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void PutFour(ulong masks)
        {
            if (masks != 0)
            {
                Put(Bmi2.X64.ParallelBitExtract(LowBits, masks), BitOperations.PopCount(masks));
            }
        }
    }
}
