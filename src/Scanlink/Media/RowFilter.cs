using System.Numerics;
using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>
/// Resamples a plane down its columns with a Catmull-Rom kernel, widened when it shrinks so that nothing aliases.
/// </summary>
internal sealed unsafe class RowFilter
{
    private const int Precision = 14;

    private readonly int _sourceRows;
    private readonly int _taps;
    private readonly int[] _firstRows;
    private readonly int[] _weights;

    /// <param name="sourceRows">Rows that come in.</param>
    /// <param name="rows">Rows that go out.</param>
    /// <param name="first">The source row, with its fraction, at the middle of the first row out.</param>
    /// <param name="step">Source rows between two rows out.</param>
    public RowFilter(int sourceRows, int rows, double first, double step)
    {
        double spread = Math.Max(1, step);
        _sourceRows = sourceRows;
        _taps = Math.Min(sourceRows, (int)Math.Ceiling(4 * spread));
        _firstRows = new int[rows];
        _weights = new int[rows * _taps];
        IsIdentity = sourceRows == rows && Math.Abs(first) < 1e-9 && Math.Abs(step - 1) < 1e-9;
        for (int row = 0; row < rows; row++)
        {
            Weigh(row, first + (row * step), spread);
        }
    }

    public int Rows => _firstRows.Length;

    public bool IsIdentity { get; }

    public void Apply(Plane source, Plane target, VectorLevel level)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(source.Height, _sourceRows);
        fixed (byte* samples = source.Samples)
        {
            for (int row = 0; row < Rows; row++)
            {
                byte* top = samples + (_firstRows[row] * source.Stride);
                ReadOnlySpan<int> weights = _weights.AsSpan(row * _taps, _taps);
                Span<byte> output = target.Row(row)[..source.Width];
                if (level != VectorLevel.Plain && output.Length >= Vector<byte>.Count)
                {
                    SumVector(top, source.Stride, weights, output);
                }
                else
                {
                    SumPlain(top, source.Stride, weights, output);
                }
            }
        }
    }

    private static void SumPlain(byte* top, int stride, ReadOnlySpan<int> weights, Span<byte> output)
    {
        for (int x = 0; x < output.Length; x++)
        {
            int sum = 1 << (Precision - 1);
            for (int tap = 0; tap < weights.Length; tap++)
            {
                sum += weights[tap] * top[(tap * stride) + x];
            }

            output[x] = (byte)Math.Clamp(sum >> Precision, 0, 255);
        }
    }

    /// <summary>
    /// Keeps the four bytes of each 32-bit lane in four sums, which needs no widening or narrowing across lanes.
    /// </summary>
    private static void SumVector(byte* top, int stride, ReadOnlySpan<int> weights, Span<byte> output)
    {
        var low = new Vector<int>(255);
        for (int left = 0; left < output.Length; left += Vector<byte>.Count)
        {
            int x = Math.Min(left, output.Length - Vector<byte>.Count);
            Vector<int> a = new(1 << (Precision - 1));
            Vector<int> b = a;
            Vector<int> c = a;
            Vector<int> d = a;
            byte* samples = top + x;
            foreach (int weight in weights)
            {
                Vector<int> four = Vector.Load((int*)samples);
                Vector<int> factor = new(weight);
                a += (four & low) * factor;
                b += ((four >>> 8) & low) * factor;
                c += ((four >>> 16) & low) * factor;
                d += (four >>> 24) * factor;
                samples += stride;
            }

            Vector
                .AsVectorByte(ToByte(a) | (ToByte(b) << 8) | (ToByte(c) << 16) | (ToByte(d) << 24))
                .CopyTo(output[x..]);
        }

        static Vector<int> ToByte(Vector<int> sum) =>
            Vector.Min(Vector.Max(sum >> Precision, Vector<int>.Zero), new Vector<int>(255));
    }

    private static double CatmullRom(double x) =>
        x switch
        {
            < 1 => (((1.5 * x) - 2.5) * x * x) + 1,
            < 2 => (((((-0.5 * x) + 2.5) * x) - 4) * x) + 2,
            _ => 0,
        };

    private void Weigh(int row, double centre, double spread)
    {
        int reachFirst = (int)Math.Floor(centre - (2 * spread)) + 1;
        int reach = (int)Math.Ceiling(4 * spread);
        int firstRow = Math.Clamp(reachFirst, 0, _sourceRows - _taps);
        _firstRows[row] = firstRow;
        double total = 0;
        for (int i = reachFirst; i < reachFirst + reach; i++)
        {
            total += CatmullRom(Math.Abs(i - centre) / spread);
        }

        // Rounding the running sum makes the weights add up to exactly one. Rows past an edge count as the edge row.
        double running = 0;
        int given = 0;
        for (int i = reachFirst; i < reachFirst + reach; i++)
        {
            running += CatmullRom(Math.Abs(i - centre) / spread);
            int due = (int)Math.Round(running / total * (1 << Precision));
            _weights[(row * _taps) + Math.Clamp(i, 0, _sourceRows - 1) - firstRow] += due - given;
            given = due;
        }
    }
}
