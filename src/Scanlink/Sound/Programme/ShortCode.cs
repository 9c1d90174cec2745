using System.Numerics;

namespace Scanlink.Sound;

/// <summary>A cyclic Hamming code whose message fits a machine word, its first bit highest.</summary>
internal sealed class ShortCode
{
    private readonly ulong[] _masks;
    private readonly int[] _places;

    public ShortCode(int generator, int messageBits)
    {
        int degree = BitOperations.Log2((uint)generator);
        (_masks, _places) = (new ulong[degree], [.. Enumerable.Repeat(Beyond, 1 << degree)]);
        for (int place = -degree, remainder = 1; place < messageBits; place++, remainder = Math.Min(2 * remainder, (2 * remainder) ^ generator))
        {
            _places[remainder] = place;
            for (int bit = 0; bit < degree && place >= 0; bit++)
            {
                _masks[bit] |= (ulong)((remainder >> bit) & 1) << place;
            }
        }
    }

    /// <summary>What <see cref="Locate"/> gives when no single wrong bit explains a syndrome.</summary>
    public static int Beyond => int.MaxValue;

    public int Check(ulong message)
    {
        int check = 0;
        for (int bit = 0; bit < _masks.Length; bit++)
        {
            check |= (BitOperations.PopCount(message & _masks[bit]) & 1) << bit;
        }

        return check;
    }

    /// <summary>The wrong bit, counted from the message's last; negative if it is a check bit.</summary>
    public int Locate(int syndrome) => _places[syndrome];
}
