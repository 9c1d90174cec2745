using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>
/// The 316 kbit/s frame of J.43, 4.2: two blocks of 32 codes, in which 10-bit samples and 9-bit differences alternate.
/// </summary>
internal static class DifferenceFrame
{
    public const int Length = 632,
        Group = 79,
        Block = 32;

    /// <summary>Table 5/J.43: where R1 to R12, P1 to P10, S and D are.</summary>
    public static readonly int[] RangeBits =
        [.. Enumerable.Range(1, 8).Select(group => At(group, 39)), At(2, 79), At(4, 79), At(6, 79), At(8, 79)],
        CheckBits =
        [At(1, 40), At(3, 40), At(4, 40), At(1, 79), At(3, 79), At(5, 40), At(7, 40), At(8, 40), At(5, 79), At(7, 79)],
        SignalBits = [At(6, 40), At(2, 40)];

    public static CyclicCode Code { get; } = new(0b100101, 29);

    /// <summary>
    /// Table 6/J.43. Half a group has four codes, in this order: which of the frame's 64 they are in the first half
    /// group, and how many frames late they are sent.
    /// </summary>
    public static ReadOnlySpan<byte> Codes => [0, 33, 1, 32];

    public static ReadOnlySpan<byte> Lateness => [1, 1, 2, 2];

    /// <summary>
    /// By column and code: its bits in a half group of 38, which has bits 1 and 6 of each code, then 2 and 7, and so
    /// on.
    /// </summary>
    public static ulong[][] Spread { get; } =
    [
        .. Enumerable
            .Range(0, 4)
            .Select(column => Enumerable.Range(0, 1024).Select(code => SpreadOf(column, code)).ToArray()),
    ];

    public static int StartOf(int half) => (Group * (half >> 1)) + (40 * (half & 1));

    /// <summary>Tables 1 and 2/J.43: a sign, and then a size.</summary>
    public static int CodeOf(int value, int bits) => value < 0 ? (1 << (bits - 1)) | ~value : value;

    public static float ValueOf(int code, int bits) =>
        ((code & ((1 << (bits - 1)) - 1)) + 0.5f) * (1 - (2 * (code >> (bits - 1))));

    /// <summary>Table 3/J.43, with R1 lowest.</summary>
    public static int RangeCode(int range, int additional) => Reverse(14 - range - (5 * additional));

    public static (int Range, int Additional) Ranges(int code) => ((14 - Reverse(code)) % 5, (14 - Reverse(code)) / 5);

    /// <summary>4.2.4: the 16 samples' parities, and then those of the 8 pairs of differences.</summary>
    public static int Check(ReadOnlySpan<short> block)
    {
        uint samples = 0;
        uint pairs = 0;
        for (int i = 0; i < Block; i += 4)
        {
            samples = (4 * samples) + (2 * Parity(block[i] >> 5)) + Parity(block[i + 2] >> 5);
            pairs = (2 * pairs) + Parity((block[i + 1] ^ block[i + 3]) >> 5);
        }

        return Code.Parity((samples << 8) | pairs);
    }

    /// <summary>Undoes <see cref="Spread"/>.</summary>
    public static short Gather(ulong half, int column)
    {
        int pairs = (int)(half >> (12 - (2 * column)));
        int last = (int)half >> (column == 0 ? 4 : 3 - column);
        int high = ((pairs >> 22) & 8) | ((pairs >> 15) & 4) | ((pairs >> 8) & 2) | ((pairs >> 1) & 1);
        int low = ((pairs >> 21) & 8) | ((pairs >> 14) & 4) | ((pairs >> 7) & 2) | (pairs & 1);
        int code = (high << 6) | ((last & 2) << 4) | (low << 1) | (last & 1);
        return (short)(column is 0 or 3 ? code : code >> 1);
    }

    private static ulong SpreadOf(int column, int code)
    {
        int bits = column is 0 or 3 ? 10 : 9;
        ulong half = 0;
        for (int bit = 0; bit < bits; bit++)
        {
            int fifth = column == 0 ? 32 : 33 + column;
            int place = (bit % 5 < 4 ? (8 * (bit % 5)) + (2 * column) : fifth) + (bit / 5);
            half |= (ulong)((code >> (bits - 1 - bit)) & 1) << (37 - place);
        }

        return half;
    }

    private static int At(int group, int bit) => (Group * (group - 1)) + bit - 1;

    private static uint Parity(int bits) => (uint)BitOperations.PopCount((uint)bits) & 1;

    private static int Reverse(int code) =>
        ((code & 1) << 3) | ((code & 2) << 1) | ((code & 4) >> 1) | ((code & 8) >> 3);
}
