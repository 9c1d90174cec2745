using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>
/// The sums over a row of 4 x 4 blocks of two pictures. Four neighbouring blocks make one window of SSIM.
/// </summary>
internal sealed unsafe class BlockSums(int count)
{
    /// <summary>
    /// The similarity of equal windows. Each is rounded to a whole number, so the order of adding them does not matter.
    /// </summary>
    public const int Alike = 1 << 22;

    public const int Side = 4;

    private const int Lanes = 8,
        Area = 4 * Side * Side;

    /// <summary>
    /// (0.01 x 255)^2 x 64 and (0.03 x 255)^2 x 64 x 63: SSIM's two constants, weighted as in FFmpeg so that the
    /// figures agree.
    /// </summary>
    private const int MeanFloor = 416,
        VarianceFloor = 235_963;

    private readonly int[] _first = new int[count],
        _second = new int[count],
        _squares = new int[count],
        _products = new int[count];

    public int Count => count;

    /// <summary>Sums the blocks that start at a row, and gives their squared error.</summary>
    public long Take(Plane a, Plane b, int top, VectorLevel level)
    {
        long error = 0;
        int block = level >= VectorLevel.Bits256 ? TakeVectors(a, b, top, ref error) : 0;
        for (; block < count; block++)
        {
            int first = 0;
            int second = 0;
            int squares = 0;
            int products = 0;
            for (int y = top; y < top + Side; y++)
            {
                ReadOnlySpan<byte> p = a.Samples.Slice((y * a.Stride) + (Side * block), Side);
                ReadOnlySpan<byte> q = b.Samples.Slice((y * b.Stride) + (Side * block), Side);
                for (int x = 0; x < Side; x++)
                {
                    first = first + p[x];
                    second = second + q[x];
                    squares = squares + (p[x] * p[x]) + (q[x] * q[x]);
                    products = products + (p[x] * q[x]);
                }
            }

            _first[block] = first;
            _second[block] = second;
            _squares[block] = squares;
            _products[block] = products;
            error += squares - (2 * products);
        }

        return error;
    }

    /// <summary>The total over the windows that this row makes with the one above.</summary>
    public long Similarity(BlockSums above, VectorLevel level)
    {
        long total = 0;
        int at = 0;
        for (; level >= VectorLevel.Bits256 && at + Lanes < count; at += Lanes)
        {
            Vector256<int> a = Windows(_first, above._first, at);
            Vector256<int> b = Windows(_second, above._second, at);
            Vector256<int> cross = a * b;
            Vector256<int> means = (a * a) + (b * b);
            Vector256<int> covariance = (Windows(_products, above._products, at) * Area) - cross;
            Vector256<int> variances = (Windows(_squares, above._squares, at) * Area) - means;
            Vector256<float> shared =
                Floored(cross + cross, MeanFloor) * Floored(covariance + covariance, VarianceFloor);
            total += Vector256.Sum(
                Avx.ConvertToVector256Int32(
                    shared / (Floored(means, MeanFloor) * Floored(variances, VarianceFloor)) * Alike
                )
            );
        }

        for (; at + 1 < count; at++)
        {
            int a = Window(_first, above._first, at);
            int b = Window(_second, above._second, at);
            int cross = a * b;
            int means = (a * a) + (b * b);
            int covariance = (Window(_products, above._products, at) * Area) - cross;
            int variances = (Window(_squares, above._squares, at) * Area) - means;
            float shared = (float)((2 * cross) + MeanFloor) * ((2 * covariance) + VarianceFloor);
            total += (int)MathF.Round(shared / ((float)(means + MeanFloor) * (variances + VarianceFloor)) * Alike);
        }

        return total;
    }

    private static int Window(int[] below, int[] above, int at) =>
        below[at] + below[at + 1] + above[at] + above[at + 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Windows(int[] below, int[] above, int at) =>
        Vector256.LoadUnsafe(ref below[at])
        + Vector256.LoadUnsafe(ref below[at + 1])
        + Vector256.LoadUnsafe(ref above[at])
        + Vector256.LoadUnsafe(ref above[at + 1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Floored(Vector256<int> value, int floor) =>
        Vector256.ConvertToSingle(value + Vector256.Create(floor));

    /// <summary>
    /// A block's row is one 32-bit lane, so multiplying its even and its odd samples in pairs needs no shuffle.
    /// </summary>
    private int TakeVectors(Plane a, Plane b, int top, ref long error)
    {
        int block = 0;
        Vector256<short> low = Vector256.Create((short)255);
        Vector256<short> ones = Vector256<short>.One;
        fixed (
            byte* p = a.Samples[(top * a.Stride)..],
                q = b.Samples[(top * b.Stride)..]
        )
        {
            for (; block + Lanes <= count; block += Lanes)
            {
                Vector256<short> first = default;
                Vector256<short> second = default;
                Vector256<int> squares = default;
                Vector256<int> products = default;
                for (int y = 0; y < Side; y++)
                {
                    Vector256<short> u = Vector256.Load(p + (y * a.Stride) + (Side * block)).AsInt16();
                    Vector256<short> v = Vector256.Load(q + (y * b.Stride) + (Side * block)).AsInt16();
                    Vector256<short> evenU = u & low;
                    Vector256<short> oddU = u >>> 8;
                    Vector256<short> evenV = v & low;
                    Vector256<short> oddV = v >>> 8;
                    first += evenU + oddU;
                    second += evenV + oddV;
                    squares +=
                        Avx2.MultiplyAddAdjacent(evenU, evenU)
                        + Avx2.MultiplyAddAdjacent(oddU, oddU)
                        + Avx2.MultiplyAddAdjacent(evenV, evenV)
                        + Avx2.MultiplyAddAdjacent(oddV, oddV);
                    products += Avx2.MultiplyAddAdjacent(evenU, evenV) + Avx2.MultiplyAddAdjacent(oddU, oddV);
                }

                Avx2.MultiplyAddAdjacent(first, ones).StoreUnsafe(ref _first[block]);
                Avx2.MultiplyAddAdjacent(second, ones).StoreUnsafe(ref _second[block]);
                squares.StoreUnsafe(ref _squares[block]);
                products.StoreUnsafe(ref _products[block]);
                error += Vector256.Sum(squares - products - products);
            }
        }

        return block;
    }
}
