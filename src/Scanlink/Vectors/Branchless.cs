using System.Runtime.CompilerServices;

namespace Scanlink.Vectors;

/// <summary>
/// Inside a loop the compiler makes branches of <see cref="Math"/>'s, which noisy data mispredicts. The numbers must be
/// small.
/// </summary>
internal static class Branchless
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Abs(int value) => (value ^ (value >> 31)) - (value >> 31);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Min(int a, int b) => b + ((a - b) & ((a - b) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Max(int a, int b) => a - ((a - b) & ((a - b) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Max(long a, long b) => a - ((a - b) & ((a - b) >> 63));
}
