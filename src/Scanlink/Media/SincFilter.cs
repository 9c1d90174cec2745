using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>A low-pass filter that gives a signal's value at any place between its samples.</summary>
internal sealed class SincFilter
{
    private readonly float[] _table;
    private readonly int _phases;

    /// <param name="cutoff">Where the response is a half, in cycles a sample.</param>
    /// <param name="taps">The least length. The response falls from flat to 60 dB down over about 3.7 / taps.</param>
    /// <param name="phases">How finely a sample's interval is divided.</param>
    /// <param name="beta">The Kaiser window's shape. A larger one falls further, and more slowly.</param>
    public SincFilter(double cutoff, int taps, int phases, double beta = 5.8)
    {
        Taps = Dot.Padded(taps);
        _phases = phases;
        _table = new float[(phases + 1) * Taps];
        for (int phase = 0; phase <= phases; phase++)
        {
            Span<float> row = _table.AsSpan(phase * Taps, Taps);
            double sum = 0;
            for (int i = 0; i < Taps; i++)
            {
                double distance = i - ((Taps / 2) - 1) - ((double)phase / phases);
                double angle = 2 * Math.PI * cutoff * distance;
                row[i] = (float)((angle == 0 ? 1 : Math.Sin(angle) / angle) * Kaiser(2 * distance / Taps, beta));
                sum += row[i];
            }

            foreach (ref float tap in row)
            {
                tap = (float)(tap / sum);
            }
        }
    }

    public int Taps { get; }

    /// <summary>Zero within half the filter's length of either end.</summary>
    public float At(ReadOnlySpan<float> samples, double place)
    {
        double whole = Math.Floor(place);
        double first = whole - ((Taps / 2) - 1);
        return first >= 0 && first + Taps <= samples.Length
            ? Dot.Product(_table.AsSpan((int)(((place - whole) * _phases) + 0.5) * Taps, Taps), samples[(int)first..])
            : 0;
    }

    private static double Kaiser(double x, double beta)
    {
        double sum = 1;
        double term = 1;
        double square = beta * beta * Math.Max(0, 1 - (x * x)) / 4;
        for (int k = 1; k < 2.4 * beta; k++)
        {
            term *= square / (k * k);
            sum += term;
        }

        return sum;
    }
}
