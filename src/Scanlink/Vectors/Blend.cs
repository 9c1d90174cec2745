using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>Chooses between the lanes of two vectors.</summary>
internal static class Blend
{
    /// <summary>
    /// For a mask from a comparison. On AVX2 that takes one instruction, where a choice of single bits takes three.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<short> Select(Vector<short> mask, Vector<short> whenSet, Vector<short> whenClear) =>
        Avx2.IsSupported && Vector<short>.Count == Vector256<short>.Count
            ? Avx2.BlendVariable(whenClear.AsVector256(), whenSet.AsVector256(), mask.AsVector256()).AsVector()
            : Vector.ConditionalSelect(mask, whenSet, whenClear);
}
