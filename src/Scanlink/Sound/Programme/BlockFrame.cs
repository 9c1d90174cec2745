using System.Numerics;

namespace Scanlink.Sound;

/// <summary>The 338 kbit/s frame of J.41, 5.2, whose bits <see cref="BlockLayout"/> places.</summary>
internal static class BlockFrame
{
    public const int Length = 1014,
        Samples = 96;

    /// <summary>A sample as it is sent: bits 1, 10, 2, 9 and so on, counted from the least (5.2.4).</summary>
    public static readonly short[] Sent =
    [
        .. Enumerable
            .Range(0, 1024)
            .Select(code =>
                (short)Enumerable.Range(0, 10).Sum(i => ((code >> (i % 2 == 0 ? i / 2 : 9 - (i / 2))) & 1) << (9 - i))
            ),
    ];

    // csharpier-ignore
    /// <summary>Table 3/J.41: the three samples of each parity bit.</summary>
    public static ReadOnlySpan<byte> Protected =>
    [
        3, 35, 66, 8, 39, 71, 12, 44, 75, 17, 48, 79, 21, 53, 84, 26, 57, 88, 31, 62, 92, 19, 51, 82,
        24, 55, 86, 28, 60, 90, 32, 64, 94, 2, 37, 69, 6, 42, 73, 11, 46, 77, 4, 36, 67, 9, 41, 72,
        14, 47, 78, 18, 52, 83, 23, 58, 89, 27, 63, 95, 15, 50, 80, 22, 56, 85, 29, 61, 91, 0, 34, 65,
        5, 40, 70, 10, 45, 74, 7, 33, 68, 13, 38, 76, 16, 43, 81, 20, 49, 87, 25, 54, 93, 1, 30, 59,
    ];

    /// <summary>The 32 parity bits, with the first as bit 0. Each is odd, over five bits of three samples.</summary>
    public static uint Parities(ReadOnlySpan<short> codes)
    {
        uint even = 0;
        for (int i = 0; i < 32; i++)
        {
            int sum = codes[Protected[3 * i]] ^ codes[Protected[(3 * i) + 1]] ^ codes[Protected[(3 * i) + 2]];
            even |= (uint)(BitOperations.PopCount((uint)sum & 0x3E0) & 1) << i;
        }

        return ~even;
    }

    /// <summary>Which of a multiframe's six ranges a sample has (J.42, 5.2.3).</summary>
    public static int BlockOf(int sample, bool isNarrow) => isNarrow ? (2 * (sample >> 6)) + (sample & 1) : sample >> 5;

    /// <summary>Each flag goes with its opposite, so that idle signalling bits say nothing.</summary>
    public static int Signal(int flags) => flags | ((flags ^ 3) << 2);
}
