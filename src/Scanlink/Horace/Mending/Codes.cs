using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Horace;

/// <summary>How the pixel code in the top of a word is read.</summary>
internal interface ICodes
{
    static abstract int LengthOf(ulong word);

    static abstract int SymbolOf(ulong word, int length);
}

internal readonly struct EntropyCodes : ICodes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LengthOf(ulong word) => BitOperations.LeadingZeroCount(word) + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SymbolOf(ulong word, int length) => length - 1;
}

internal readonly struct TwoBitCodes : ICodes
{
    public static int LengthOf(ulong word) => 2;

    public static int SymbolOf(ulong word, int length) => (int)(word >> 62);
}
