using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>A guess at a line. The last pixel is repeated a little way, for lines that have extra codes.</summary>
internal sealed unsafe class LinePrior
{
    /// <summary>The units of <see cref="Levels"/> in one 7-bit level.</summary>
    public const int Scale = 16;

    private const int Extra = 4 * LineWidth.MostExtraCodes,
        Room = Syntax.MaxWidth + 56;

    private readonly AlignedBuffer _buffer = new(4 * Room * sizeof(int));

    public LinePrior()
    {
        Levels = (int*)_buffer.Pointer;
        Variances = Levels + Room;
        Pixels = (float*)(Variances + Room);
        SquaredErrors = Pixels + Room;
    }

    /// <summary>The guess as 8-bit pixels.</summary>
    public float* Pixels { get; }

    /// <summary>The mean squared error of each.</summary>
    public float* SquaredErrors { get; }

    /// <summary>The pixels in whole numbers, for the search.</summary>
    public int* Levels { get; }

    /// <summary>Their mean squared errors, in the same units.</summary>
    public int* Variances { get; }

    /// <summary>Whether the guess may be far out, whatever its variances say.</summary>
    public bool IsWeak { get; set; }

    /// <summary>The lines on both sides; null unless there are two.</summary>
    public byte* Above { get; set; }

    public byte* Below { get; set; }

    public float MeanSquaredError(int width)
    {
        float sum = 0;
        foreach (float squaredError in new ReadOnlySpan<float>(SquaredErrors, width))
        {
            sum += squaredError;
        }

        return sum / width;
    }

    /// <summary>Works out the whole numbers.</summary>
    public void Complete<T>(int width)
        where T : unmanaged, IReals<T>
    {
        int* levels = Levels;
        int* variances = Variances;
        float* pixels = Pixels;
        float* squaredErrors = SquaredErrors;
        T toLevels = Scale * Kernel.White / 255f;
        T white = 255;
        T half = 0.5f;
        T black = 0;
        T most = 4000;
        T toVariance = 90;
        T least = 32;
        for (nint x = 0; x < width; x += T.Count)
        {
            T pixel = T.Min(T.Max(T.Load(pixels + x), black), white);
            T.Store(pixel, pixels + x);
            T.Store((pixel * toLevels) + half, levels + x);
            T.Store(T.Max(T.Min(T.Load(squaredErrors + x), most) * toVariance, least), variances + x);
        }

        new Span<int>(levels + width, Extra).Fill(levels[width - 1]);
        new Span<int>(variances + width, Extra).Fill(variances[width - 1]);
    }
}
