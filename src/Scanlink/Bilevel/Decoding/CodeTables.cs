using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Bilevel;

/// <summary>
/// Look-up tables for the next bits. The low six bits of every entry are the length of its codes, so an entry can serve
/// as a shift.
/// </summary>
internal static unsafe class CodeTables
{
    /// <summary>
    /// A run entry has, above its length, the run, or 64 and the 64ths of a make-up code. White's table comes first.
    /// </summary>
    public const int RunBits = FaxCodes.LongestRunCode,
        RunStride = (1 << RunBits) + (1 << ShortRunBits),
        NoRun = 1023 << 6;

    /// <summary>
    /// Short codes have a small copy of the table, which stays in the fastest cache. It lies this far on, and has
    /// <see cref="NoRun"/> for long codes.
    /// </summary>
    public const int ShortRunBits = 10,
        ShortRuns = 1 << RunBits;

    /// <summary>
    /// A burst is as many as four run codes. Its entry has, above its length, the bytes of its changes, whether it ends
    /// on one, and the colour that follows, in the place that this has in an index. It is <see cref="NoBurst"/> if no
    /// code fits.
    /// </summary>
    public const int BurstBits = 12,
        BurstBytesAt = 6,
        BurstBytes = 0x1F,
        EndsOnChange = 1 << 11,
        NoBurst = 0;

    /// <summary>
    /// A mode entry covers some V(0) codes and one code after them. Above its length it has the number of those (4
    /// bits), a bit each for pass mode, horizontal mode and no code at all, and a1 - b1.
    /// </summary>
    public const int ModeBits = 11,
        MostSame = 8,
        SameAt = 6,
        PassAt = 10,
        Horizontal = 1 << 11,
        NoMode = 1 << 12,
        OffsetAt = 13;

    private const int Modes = 2 * RunStride,
        Bursts = Modes + (1 << ModeBits),
        Places = Bursts + (2 << BurstBits);

    private static readonly ushort[] Store = GC.AllocateArray<ushort>(Places + (4 * (2 << BurstBits)), pinned: true);

    /// <summary>The other tables lie just after the runs, so that one register reaches them all.</summary>
    public static readonly ushort* Runs = (ushort*)Unsafe.AsPointer(ref Store[0]);

    static CodeTables()
    {
        new Span<ushort>(Runs, 2 * RunStride).Fill(NoRun);
        for (int colour = FaxCodes.White; colour <= FaxCodes.Black; colour++)
        {
            foreach (var (run, code) in FaxCodes.Runs(colour))
            {
                int meaning = (run < 64 ? run : 64 + (run / 64)) << 6;
                Enter(new Span<ushort>(Runs + (colour * RunStride), 1 << RunBits), code, meaning);
                if (code.Length <= ShortRunBits)
                {
                    Enter(new Span<ushort>(Runs + (colour * RunStride) + ShortRuns, 1 << ShortRunBits), code, meaning);
                }
            }
        }

        EnterModes();
        for (int index = 0; index < 2 << BurstBits; index++)
        {
            EnterBurst(index);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Mode(ushort* runs, ulong word) => ((short*)runs + Modes)[word >> (64 - ModeBits)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nuint Burst(ushort* runs, nuint index) => (runs + Bursts)[index];

    /// <summary>
    /// How far on a burst's changes lie, in 16 bits each: the first, third, second and fourth. The last is where the
    /// burst ends, however few it has.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong BurstPlaces(ushort* runs, nuint index) => ((ulong*)(runs + Places))[index];

    private static void Enter(Span<ushort> table, string code, int meaning) =>
        CodeWord.Parse(code).Enter(table, (ushort)(meaning | code.Length));

    /// <summary>
    /// V(0) is a lone one. Where the code after some does not fit, the last of them is taken as that code.
    /// </summary>
    private static void EnterModes()
    {
        new Span<ushort>(Runs + Modes, 1 << ModeBits).Fill(Horizontal | NoMode);
        for (int same = 0; same <= MostSame; same++)
        {
            Add(FaxCodes.Pass, 1 << PassAt);
            Add(FaxCodes.Horizontal, Horizontal);
            for (int offset = -3; offset <= 3; offset++)
            {
                Add(FaxCodes.Vertical[offset + 3], offset << OffsetAt);
            }

            void Add(string code, int meaning)
            {
                if (same + code.Length <= ModeBits)
                {
                    Enter(
                        new Span<ushort>(Runs + Modes, 1 << ModeBits),
                        new string('1', same) + code,
                        meaning | (same << SameAt)
                    );
                }
            }
        }
    }

    /// <summary>An empty run may undo a change, so it is left to the careful path.</summary>
    private static void EnterBurst(int index)
    {
        ushort* places = Runs + Places + (4 * index);
        int colour = index >> BurstBits,
            length = 0,
            changes = 0,
            end = 0,
            ending = 0;
        while (changes < 4)
        {
            int entry = Runs[(colour * RunStride) + ((index << (RunBits - BurstBits + length)) & ((1 << RunBits) - 1))],
                value = entry >> 6;
            if (entry == NoRun || value == 0 || length + (entry & 63) > BurstBits)
            {
                break;
            }

            length += entry & 63;
            end += value < 64 ? value : (value - 64) * 64;
            places[(changes >> 1) | ((changes & 1) << 1)] = (ushort)end;
            places[3] = (ushort)end;
            ending = 0;
            if (value < 64)
            {
                changes++;
                colour ^= 1;
                ending = EndsOnChange;
            }
        }

        Runs[Bursts + index] = (ushort)(
            length == 0 ? NoBurst : length | ((changes * sizeof(int)) << BurstBytesAt) | ending | (colour << BurstBits)
        );
    }
}
