using System.Numerics;

namespace Scanlink.Bits;

/// <summary>
/// Division by a generator polynomial over GF(2), for check sums and for codes that correct two errors. The first bit
/// is the highest power.
/// </summary>
internal sealed class CyclicCode
{
    private readonly ulong[] _table = new ulong[256];
    private readonly ulong _top;
    private readonly Lazy<Dictionary<ulong, int>> _singleErrors;

    /// <param name="generator">The polynomial, with its highest term.</param>
    /// <param name="length">The bits in a code word, if errors are to be found.</param>
    public CyclicCode(ulong generator, int length = 0)
    {
        Degree = BitOperations.Log2(generator);
        _top = generator << (64 - Degree);
        for (int value = 0; value < _table.Length; value++)
        {
            _table[value] = Shift((ulong)value << 56, 8);
        }

        _singleErrors = new(() =>
        {
            var places = new Dictionary<ulong, int>(length);
            ulong syndrome = 1UL << (64 - Degree);
            for (int place = length - 1; place >= 0; place--)
            {
                places[syndrome >> (64 - Degree)] = place;
                syndrome = Shift(syndrome, 1);
            }

            return places;
        });
    }

    /// <summary>The check sum of HDLC and V.41.</summary>
    public static CyclicCode Crc16 { get; } = new(0x1_1021);

    public int Degree { get; }

    /// <summary>The remainder of the first <paramref name="bits"/> bits, times x to the degree.</summary>
    public ulong Parity(ReadOnlySpan<byte> message, int bits)
    {
        ulong register = 0;
        foreach (byte value in message[..(bits >> 3)])
        {
            register = (register << 8) ^ _table[(register >> 56) ^ value];
        }

        register =
            bits % 8 == 0
                ? register
                : Shift(register ^ ((ulong)(message[bits >> 3] & (0xFF00 >> (bits & 7))) << 56), bits & 7);
        return register >> (64 - Degree);
    }

    /// <summary>The same for a message that fits a word, with its last bit lowest.</summary>
    public int Parity(ulong message)
    {
        ulong register = 0;
        for (int shift = BitOperations.Log2(message) & ~7; shift >= 0; shift -= 8)
        {
            register = (register << 8) ^ _table[(register >> 56) ^ (byte)(message >> shift)];
        }

        return (int)(register >> (64 - Degree));
    }

    /// <summary>
    /// The place of the one wrong bit that explains a difference between computed and received parity; null if none
    /// does.
    /// </summary>
    public int? LocateOne(int syndrome) =>
        _singleErrors.Value.TryGetValue((ulong)syndrome, out int place) ? place : null;

    /// <summary>
    /// The places of the one or two wrong bits that explain a difference between computed and received parity; null if
    /// none do.
    /// </summary>
    public int[]? Locate(ulong syndrome)
    {
        Dictionary<ulong, int> places = _singleErrors.Value;
        if (syndrome == 0 || places.ContainsKey(syndrome))
        {
            return syndrome == 0 ? [] : [places[syndrome]];
        }

        foreach (var (single, first) in places)
        {
            if (places.TryGetValue(syndrome ^ single, out int second))
            {
                return [first, second];
            }
        }

        return null;
    }

    private ulong Shift(ulong register, int count)
    {
        for (; count > 0; count--)
        {
            register = (register << 1) ^ ((long)register < 0 ? _top : 0);
        }

        return register;
    }
}
