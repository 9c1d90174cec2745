namespace Scanlink.Sound;

/// <summary>
/// G.722: 7 kHz sound at 16 kHz, in an octet for every two samples. One object serves one direction of one channel.
/// </summary>
/// <remarks>
/// A quadrature mirror filter splits the sound at 4 kHz. Each band is coded by ADPCM, the lower in six bits and the
/// upper in two. Encoder and decoder adapt their predictors and steps from the codes alone, and so stay in step.
/// </remarks>
public sealed class G722
{
    private readonly MirrorFilter _filter = new();
    private readonly SubBand _low = new(isLow: true),
        _high = new(isLow: false);

    // csharpier-ignore
    /// <summary>The lower band's decision levels.</summary>
    private static ReadOnlySpan<short> Decisions =>
    [
        35, 72, 110, 150, 190, 233, 276, 323, 370, 422, 473, 530, 587, 650, 714, 786, 858, 940, 1023, 1121, 1219,
        1339, 1458, 1612, 1765, 1980, 2195, 2557, 2919,
    ];

    // csharpier-ignore
    /// <summary>The lower band's output levels from the least up, for six, five and four bits.</summary>
    private static ReadOnlySpan<short> SixBitLevels =>
    [
        17, 54, 91, 130, 170, 211, 254, 300, 347, 396, 447, 501, 558, 618, 682, 750, 822, 899, 982, 1072, 1170,
        1279, 1399, 1535, 1689, 1873, 2088, 2376, 2738, 3101,
    ];

    // csharpier-ignore
    private static ReadOnlySpan<short> FiveBitLevels =>
    [
        35, 110, 190, 276, 370, 473, 587, 714, 858, 1023, 1219, 1458, 1765, 2195, 2919,
    ];

    private static ReadOnlySpan<short> FourBitLevels => [0, 150, 323, 530, 786, 1121, 1612, 2557];

    private static ReadOnlySpan<short> LogSteps => [-60, -30, 58, 172, 334, 538, 1198, 3042];

    /// <summary>
    /// Codes pairs of samples. For 56 or 48 kbit/s, the last one or two bits of each octet may be overwritten.
    /// </summary>
    public void Encode(ReadOnlySpan<short> samples, Span<byte> octets)
    {
        for (int i = 0; i < samples.Length / 2; i++)
        {
            var (low, high) = _filter.Split(samples[2 * i], samples[(2 * i) + 1]);
            int lowError = short.CreateSaturating(low - _low.Prediction);
            int highError = short.CreateSaturating(high - _high.Prediction);
            int interval = 0;
            while (interval < Decisions.Length && (lowError ^ (lowError >> 31)) >= _low.Scaled(8 * Decisions[interval]))
            {
                interval++;
            }

            int firstNegative = interval < 2 ? 63 : 33;
            int lowCode = (lowError >= 0 ? 61 : firstNegative) - interval;
            int highCode = (highError >= 0 ? 2 : 0) | ((highError ^ (highError >> 31)) < _high.Scaled(8 * 564) ? 1 : 0);
            octets[i] = (byte)((highCode << 6) | lowCode);
            Adapt(octets[i]);
        }
    }

    /// <summary>Gives two samples for each octet.</summary>
    /// <param name="octets">The codes.</param>
    /// <param name="samples">Room for the samples.</param>
    /// <param name="mode">1, 2 or 3, for 64, 56 or 48 kbit/s. It may change from call to call.</param>
    public void Decode(ReadOnlySpan<byte> octets, Span<short> samples, int mode = 1)
    {
        ScanlinkException.RequireSetting(mode is >= 1 and <= 3, "G.722's modes are 1, 2 and 3");
        for (int i = 0; i < octets.Length; i++)
        {
            int low = _low.Prediction + _low.Scaled(LowLevel(octets[i] & 63, mode).Level);
            int high = _high.Prediction + _high.Scaled(HighLevel(octets[i]));
            _filter.Join(Math.Clamp(low, -16384, 16383), Math.Clamp(high, -16384, 16383), samples[(2 * i)..]);
            Adapt(octets[i]);
        }
    }

    /// <summary>
    /// Codes fall as their level rises, the positive ones in the upper half; the highest are the least negative ones,
    /// and so are the unused lowest.
    /// </summary>
    private static (int Level, int Rank) LowLevel(int sixBits, int mode)
    {
        ReadOnlySpan<short> levels = mode switch
        {
            1 => SixBitLevels,
            2 => FiveBitLevels,
            _ => FourBitLevels,
        };
        int code = sixBits >> (mode - 1);
        int half = 32 >> (mode - 1);
        int fromTop = (2 * half) - 1 - code;
        int spare = half - levels.Length;
        var (rank, sign) = code switch
        {
            _ when sixBits < 4 => (0, -1),
            _ when fromTop < spare => (fromTop, -1),
            _ when code >= half => (fromTop - spare, 1),
            _ => (half - 1 - code + Math.Max(spare, 1), -1),
        };
        return (8 * sign * levels[rank], rank);
    }

    private static int HighLevel(int octet) => (octet < 0x80 ? -8 : 8) * ((octet & 0x40) == 0 ? 926 : 202);

    /// <summary>The lower band adapts by four bits only, so that all three modes stay in step.</summary>
    private void Adapt(int octet)
    {
        var (level, rank) = LowLevel(octet & 63, mode: 3);
        _low.Update(_low.Scaled(level), LogSteps[rank]);
        _high.Update(_high.Scaled(HighLevel(octet)), (octet & 0x40) == 0 ? 798 : -214);
    }
}
