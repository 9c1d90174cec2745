using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Replaces each value of a row by a mean of the fifteen around it, the nearer weighing more.</summary>
internal sealed unsafe class Smoother
{
    /// <summary>The room that a row needs before and after it.</summary>
    public const int Margin = 64;

    private const int Wide = 3,
        Edge = (2 * Wide) + 1;

    private readonly AlignedBuffer _threes = new((Syntax.MaxWidth + (2 * Margin)) * sizeof(float));

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Smooth<T>(float* values, int width)
        where T : unmanaged, IReals<T>
    {
        for (int i = 1; i <= Edge; i++)
        {
            values[-i] = values[i - 1];
            values[width - 1 + i] = values[width - i];
        }

        float* threes = (float*)_threes.Pointer + Margin;
        for (nint x = -8; x < width + Edge; x += T.Count)
        {
            T.Store(T.Load(values + x - 1) + T.Load(values + x) + T.Load(values + x + 1), threes + x);
        }

        T centre = 6f / 48;
        T near = 4f / 48;
        T far = 1f / 48;
        for (nint x = 0; x < width; x += T.Count)
        {
            T nearSum = T.Load(threes + x - Wide) + T.Load(threes + x + Wide);
            T farSum = T.Load(threes + x - (2 * Wide)) + T.Load(threes + x + (2 * Wide));
            T.Store((centre * T.Load(threes + x)) + (near * nearSum) + (far * farSum), values + x);
        }
    }
}
