using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// Reads a stretch of a recording under one wiring after another, and lists its long runs of equal bits, where all
/// start codes are. Noise has one such run in 256 bytes, so what looks at the list has little to do.
/// </summary>
/// <param name="usesVectors">False for the plain twins, which give the same.</param>
internal sealed class WiringScreen(bool usesVectors = true)
{
    private const int Margin = WiredBits.Margin;

    private readonly bool _usesVectors = usesVectors && Vector.IsHardwareAccelerated && BitConverter.IsLittleEndian;
    private readonly int[] _counts = new int[4];

    /// <summary>
    /// Four lists of equal room: the ends of runs of ones and of zeros, and then of the long ones among them.
    /// </summary>
    private int[] _runs = [];
    private byte[] _levels = [];
    private byte[] _unscrambled = [];
    private byte[] _current = [];
    private ulong[] _ends = [];

    /// <summary>A bit for each word of <see cref="_ends"/> that has any.</summary>
    private ulong[] _busy = [];
    private int _length;

    /// <summary>Takes the bytes in a wiring's packing, for any number of calls of <see cref="Unscramble"/>.</summary>
    public void Unpack(ReadOnlySpan<byte> recording, Wiring wiring)
    {
        Reserve(recording.Length);
        Span<byte> levels = _levels.AsSpan(Margin, _length);
        recording.CopyTo(levels);
        if (wiring.SwapsWords)
        {
            Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(wiring.WordsStartOdd ? levels[1..] : levels);
            BinaryPrimitives.ReverseEndianness(words, words);
        }

        if (!wiring.IsLsbFirst)
        {
            BitOrder.Reverse(levels);
        }

        _levels.AsSpan(Margin + _length, Margin).Clear();
    }

    /// <summary>Undoes a wiring's line code and randomizer, and finds the runs.</summary>
    public void Unscramble(Wiring wiring, bool levelBefore = false)
    {
        _levels.AsSpan(0, Margin).Fill(levelBefore ? byte.MaxValue : default);
        _current = _levels;
        if (wiring.IsDifferential || wiring.IsRandomized)
        {
            _current = _unscrambled;
            AddDelayed(wiring);
        }

        MarkRunEnds();
        ListRuns();
    }

    /// <summary>The bits of the last <see cref="Unscramble"/>, valid until the next.</summary>
    public WiredBits Bits(bool isInverted) =>
        new(_current.AsSpan(0, _length + (2 * Margin)), isInverted, Runs(isInverted ? 0 : 1), Runs(isInverted ? 2 : 3));

    /// <summary>
    /// A one wherever a bit differs from the eleven before it. The low 11 bits of the result mean nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong RunEnds(ulong bits)
    {
        ulong changes = bits ^ (bits << 1);
        ulong inTwo = changes | (changes << 1);
        ulong inFour = inTwo | (inTwo << 2);
        ulong inTen = inFour | (inFour << 4) | (inTwo << 8);
        return changes & ~(inTen << 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> RunEnds(Vector<ulong> bits)
    {
        Vector<ulong> changes = bits ^ (bits << 1);
        Vector<ulong> inTwo = changes | (changes << 1);
        Vector<ulong> inFour = inTwo | (inTwo << 2);
        Vector<ulong> inTen = inFour | (inFour << 4) | (inTwo << 8);
        return Vector.AndNot(changes, inTen << 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Word(byte[] bytes, int at) => BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(at));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Words(ref byte bytes, int at) =>
        Vector.AsVectorUInt64(Vector.LoadUnsafe(ref bytes, (nuint)at));

    private ReadOnlySpan<int> Runs(int list) => _runs.AsSpan(list * (_runs.Length / 4), _counts[list]);

    private void Reserve(int length)
    {
        _length = length;
        if (_levels.Length < length + (2 * Margin))
        {
            _levels = new byte[length + (2 * Margin)];
            _unscrambled = new byte[_levels.Length];
            _ends = GC.AllocateUninitializedArray<ulong>(_levels.Length / 8);
            _busy = new ulong[(_ends.Length / 64) + 1];
            _runs = GC.AllocateUninitializedArray<int>(4 * (8 * _levels.Length / WiredBits.ShortestRun));
        }
    }

    /// <summary>
    /// NRZ-M adds the bit before, the derandomizer those 14 and 15 before, and both together 1, 14 and 16.
    /// </summary>
    private void AddDelayed(Wiring wiring)
    {
        ulong once = wiring.IsDifferential ? ulong.MaxValue : 0;
        ulong randomized = wiring.IsRandomized ? ulong.MaxValue : 0;
        int last = wiring.IsDifferential ? 16 : 15;
        int end = Margin + _length;
        if (_usesVectors)
        {
            ref byte levels = ref _levels[0];
            ref byte target = ref _unscrambled[0];
            for (int at = Margin; at < end; at += Vector<byte>.Count)
            {
                Vector<ulong> here = Words(ref levels, at);
                Vector<ulong> before = Words(ref levels, at - 8);
                Vector<ulong> far = ((here << 14) | (before >>> 50)) ^ ((here << last) | (before >>> (64 - last)));
                Vector<ulong> near = (here << 1) | (before >>> 63);
                Vector<ulong> sum = here ^ (near & new Vector<ulong>(once)) ^ (far & new Vector<ulong>(randomized));
                Vector.AsVectorByte(sum).StoreUnsafe(ref target, (nuint)at);
            }
        }

        for (int at = Margin; !_usesVectors && at < end; at += 8)
        {
            ulong here = Word(_levels, at);
            ulong before = Word(_levels, at - 8);
            ulong far = ((here << 14) | (before >> 50)) ^ ((here << last) | (before >> (64 - last)));
            ulong near = (here << 1) | (before >> 63);
            BinaryPrimitives.WriteUInt64LittleEndian(
                _unscrambled.AsSpan(at),
                here ^ (near & once) ^ (far & randomized)
            );
        }

        _unscrambled.AsSpan(end, Margin).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong BusyLanes(Vector<ulong> ends)
    {
        Vector<ulong> isBusy = ~Vector.Equals(ends, Vector<ulong>.Zero);
        return Vector<ulong>.Count switch
        {
            2 => isBusy.AsVector128().ExtractMostSignificantBits(),
            4 => isBusy.AsVector256().ExtractMostSignificantBits(),
            _ => isBusy.AsVector512().ExtractMostSignificantBits(),
        };
    }

    private void MarkRunEnds()
    {
        const ulong Low = uint.MaxValue;
        int words = (_length + 7) / 8;
        ref byte bits = ref _current[Margin - 4];
        ref ulong marks = ref _ends[0];
        var high = new Vector<ulong>(~Low);
        for (int first = 0; first < words; first += 64)
        {
            int end = Math.Min(words, first + 64);
            ulong busy = 0;
            if (_usesVectors)
            {
                for (int word = first; word < end; word += Vector<ulong>.Count)
                {
                    Vector<ulong> low = RunEnds(Words(ref bits, 8 * word)) >>> 32;
                    Vector<ulong> ends = low | (RunEnds(Words(ref bits, (8 * word) + 4)) & high);
                    ends.StoreUnsafe(ref marks, (nuint)word);
                    busy |= BusyLanes(ends) << word;
                }
            }
            else
            {
                for (int word = first; word < end; word++)
                {
                    int at = Margin + (8 * word);
                    _ends[word] = (RunEnds(Word(_current, at - 4)) >> 32) | (RunEnds(Word(_current, at)) & ~Low);
                    busy |= (_ends[word] == 0 ? 0UL : 1) << word;
                }
            }

            _busy[first / 64] = busy;
        }
    }

    private void ListRuns()
    {
        const ulong LongMask = (1 << WiredBits.LongRun) - 1;
        int[] runs = _runs;
        int[] counts = _counts;
        byte[] current = _current;
        int room = runs.Length / 4;
        int length = 8 * _length;
        Array.Clear(counts);
        for (int first = 0; 64 * first < length; first += 64)
        {
            for (ulong busy = _busy[first / 64]; busy != 0; busy &= busy - 1)
            {
                int word = first + BitOperations.TrailingZeroCount(busy);
                for (ulong ends = _ends[word]; ends != 0; ends &= ends - 1)
                {
                    int end = (64 * word) + BitOperations.TrailingZeroCount(ends);
                    int start = end - WiredBits.LongRun;
                    ulong bits = Word(current, Margin + (start >> 3)) >> (start & 7);
                    int list = (int)(bits >> WiredBits.LongRun) & 1;
                    int isInside = end < length ? 1 : 0;
                    int isLong = ((bits ^ (ulong)(list - 1)) & LongMask) == 0 ? isInside : 0;
                    runs[(list * room) + counts[list]] = end;
                    counts[list] += isInside;
                    runs[((list + 2) * room) + counts[list + 2]] = end;
                    counts[list + 2] += isLong;
                }
            }
        }
    }
}
