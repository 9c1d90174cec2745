using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>The width that a kernel runs at. Every level gives the same bytes.</summary>
internal enum VectorLevel
{
    Plain,
    Bits128,
    Bits256,
    Bits512,
}

/// <summary>What the processor offers to this build.</summary>
public static class Simd
{
    /// <summary>The instructions that the kernels use, in words.</summary>
    public static string Description =>
        Best switch
        {
            VectorLevel.Bits512 => "AVX-512, 512-bit vectors",
            VectorLevel.Bits256 => "AVX2, 256-bit vectors",
            VectorLevel.Bits128 => "128-bit vectors",
            _ => "no vector instructions",
        };

    internal static VectorLevel Best
    {
        get
        {
            if (Avx512Vbmi2.IsSupported && Avx512Vbmi.IsSupported)
            {
                return VectorLevel.Bits512;
            }

            if (Avx2.IsSupported)
            {
                return VectorLevel.Bits256;
            }

            return Ssse3.IsSupported || AdvSimd.Arm64.IsSupported ? VectorLevel.Bits128 : VectorLevel.Plain;
        }
    }
}
