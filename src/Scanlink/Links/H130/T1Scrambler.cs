using System.Numerics;

namespace Scanlink.Links;

/// <summary>The two stages of H.130 2.4, over the 24 slots of each frame. One object serves one direction.</summary>
internal sealed class T1Scrambler
{
    /// <summary>Bit 7 of slot 2 in an odd frame.</summary>
    public const int Flag = 0x02;

    private const int MostZeros = 15;

    private int _zeros;

    /// <summary>Whether the block's runs are broken reversibly; null until its first run decides.</summary>
    private bool? _inverts;

    /// <summary>The bits that will be descrambled wrongly, because one block had runs of both kinds (2.4.3).</summary>
    public long ForcedErrors { get; private set; }

    /// <summary>I N I N N I, over three octets.</summary>
    public static ReadOnlySpan<byte> Inversions => [0b1010_0110, 0b1001_1010, 0b0110_1001];

    public void Scramble(Span<byte> frame, bool isOdd)
    {
        Invert(frame);
        Walk(frame, isOdd, nextFlag: null);
    }

    /// <param name="frame">The slots.</param>
    /// <param name="isOdd">Whether slot 2 is the codec-to-codec channel.</param>
    /// <param name="nextFlag">Slot 2 of the next odd frame.</param>
    public void Descramble(Span<byte> frame, bool isOdd, int nextFlag)
    {
        _inverts = ((isOdd ? frame[1] : nextFlag) & Flag) == 0;
        Walk(frame, isOdd, (nextFlag & Flag) != 0);
        Invert(frame);
        frame[1] &= (byte)(isOdd ? ~Flag : ~0);
    }

    private static void Invert(Span<byte> frame)
    {
        for (int slot = 0; slot < frame.Length; slot += 3)
        {
            frame[slot] ^= Inversions[0];
            frame[slot + 1] ^= Inversions[1];
            frame[slot + 2] ^= Inversions[2];
        }
    }

    /// <summary>
    /// Finds each bit B. The framing bit and the flag count as zeros and cannot be changed, so before one of them B
    /// comes a bit early.
    /// </summary>
    private void Walk(Span<byte> frame, bool isOdd, bool? nextFlag)
    {
        _zeros++;
        for (int slot = 0; slot < frame.Length; slot++)
        {
            bool hasFlag = isOdd && slot == 1;
            if (!hasFlag && frame[slot] != 0 && _zeros < MostZeros - 8)
            {
                _zeros = BitOperations.TrailingZeroCount(frame[slot]);
                continue;
            }

            for (int bit = 0x80; bit > 0; bit >>= 1)
            {
                bool isOne = (frame[slot] & bit) != 0;
                bool isBeforeFixed = hasFlag ? bit == 2 * Flag : slot == frame.Length - 1 && bit == 1;
                if (hasFlag && bit == Flag)
                {
                    frame[slot] = (byte)(_inverts == true ? frame[slot] & ~Flag : frame[slot] | Flag);
                    _inverts = !nextFlag;
                    _zeros++;
                }
                else if (_zeros >= MostZeros - (isBeforeFixed ? 1 : 0))
                {
                    _inverts ??= !isOne;
                    ForcedErrors += nextFlag is null && _inverts == isOne ? 1 : 0;
                    _zeros = 0;
                    if (nextFlag is null)
                    {
                        frame[slot] |= (byte)bit;
                    }
                    else if (_inverts == true)
                    {
                        frame[slot] ^= (byte)bit;
                    }
                }
                else
                {
                    _zeros = isOne ? 0 : _zeros + 1;
                }
            }
        }
    }
}
