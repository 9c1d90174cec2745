using Scanlink.Bilevel;
using Scanlink.Bits;

namespace Scanlink.Fax;

/// <summary>What can be told of a burst's bits without knowing their coding.</summary>
internal static class PageBits
{
    /// <summary>A training check lasts 1.5 s (T.30 5.3.6.1.3), and some machines stretch it.</summary>
    private const double LongestTraining = 3;

    /// <summary>
    /// Whether it is short enough for a training check, however spoilt, and does not end as a page does.
    /// </summary>
    public static bool MayBeTraining(T30Signal burst) =>
        Modem.Of(burst.Modem).TimeOf(8L * burst.Data.Length).TotalSeconds < LongestTraining && !HasRtc(burst.Data.Span);

    /// <summary>
    /// Whether it is a training check by its bits alone. A blank page with fill is nearly all zeros too.
    /// </summary>
    public static bool LooksLikeTraining(T30Signal burst)
    {
        int zeros = burst.Data.Span.Count((byte)0);
        int ones = burst.Data.Span.Count(byte.MaxValue);
        if (burst.Kind != T30SignalKind.Data || 2 * zeros < burst.Data.Length - ones)
        {
            return false;
        }

        return MayBeTraining(burst) || (zeros + ones > 0.995 * burst.Data.Length && !HasRtc(burst.Data.Span));
    }

    /// <summary>
    /// Whether most of an RTC is in it, with no more fill than aligns bytes. Errors among zeros do not give that.
    /// </summary>
    public static bool HasRtc(ReadOnlySpan<byte> data) => HasEols(data, 4, FaxCodes.EolZeros + 7);

    /// <summary>Whether rows are followed by RTC or EOFB, or by what is left of one.</summary>
    public static bool HasEndMark(ReadOnlySpan<byte> data) => HasEols(data, 2, int.MaxValue);

    /// <summary>
    /// Whether a burst reaches its page's end. Noise may have spoilt some of RTC's six EOLs, but two in mid-page are
    /// only damage.
    /// </summary>
    public static bool IsFinished(ReadOnlySpan<byte> burst)
    {
        const int Tail = 256;
        return HasEndMark(burst[Math.Max(0, burst.Length - Tail)..]) || HasRtc(burst);
    }

    /// <summary>
    /// Whether what follows the last row that was read is more of the page, and not just what a modem gives as its
    /// carrier drops.
    /// </summary>
    public static bool HoldsMoreRows(ReadOnlySpan<byte> tail)
    {
        const int LongestNoise = 64;
        return tail.Length - tail.Count((byte)0) > LongestNoise && HasEndMark(tail);
    }

    /// <summary>
    /// A page without error correction starts at its first EOL. What a modem gives before that is noise.
    /// </summary>
    public static byte[] FromFirstEol(ReadOnlySpan<byte> data)
    {
        int zeros = 0;
        for (int bit = 0; bit < 8 * Math.Min(data.Length, 1 << 12); bit++)
        {
            zeros = Bit.At(data, bit) == 0 ? zeros + 1 : 0;
            if (zeros == FaxCodes.EolZeros)
            {
                return [0, 0, (byte)(data[bit >> 3] & (0xFF >> (bit & 7))), .. data[((bit >> 3) + 1)..]];
            }
        }

        return data.ToArray();
    }

    /// <summary>Looks from the end for EOLs with only tag bits between them, and with code before them.</summary>
    private static bool HasEols(ReadOnlySpan<byte> data, int count, int mostZeros)
    {
        const int LeastCode = 4;
        int zeros = 0;
        int eols = 0;
        int codeOnes = 0;
        bool hasOne = false;
        bool hasTag = false;
        for (int bit = (8 * data.Length) - 1; bit >= 0; bit--)
        {
            if (Bit.At(data, bit) == 0)
            {
                zeros++;
                continue;
            }

            bool isEol = hasOne && zeros >= FaxCodes.EolZeros && (zeros <= mostZeros || eols == count - 1);
            if (eols >= count)
            {
                bool isCode = zeros == 0 ? hasTag : zeros < FaxCodes.EolZeros;
                codeOnes += isCode ? 1 : 0;
            }
            else if (isEol)
            {
                eols++;
            }
            else if (zeros > 0 || hasTag)
            {
                eols = 0;
            }

            if (codeOnes >= LeastCode)
            {
                return true;
            }

            hasTag = zeros == 0;
            hasOne = true;
            zeros = 0;
        }

        return false;
    }
}
