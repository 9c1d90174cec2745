using System.Numerics;
using static Scanlink.H120.FieldStore;

namespace Scanlink.H120;

/// <summary>
/// Chooses a frame's threshold and subsampling from a sample of its differences, so that its clusters take about the
/// bits that there are.
/// </summary>
internal sealed class FramePlanner(MovementDetector detector, bool hasColour)
{
    private const int LineStep = 5,
        ElementStep = 2,
        Bins = 64;

    /// <summary>
    /// The quantizer has no zero, so a smaller difference cannot be improved; subsampling leaves a larger one.
    /// </summary>
    private const int LeastThreshold = 60,
        LeastSubsampledThreshold = 130;

    /// <summary>The thresholds above which it pays to subsample, and then to omit field 2.</summary>
    private const int SubsampleAbove = 300,
        OmitAbove = 1000;

    private readonly int[][] _counts = [new int[Bins + 1], new int[Bins + 1]];

    /// <summary>
    /// What a moving element has lately cost, gaps and heads included, when all are sent and when half are.
    /// </summary>
    private readonly double[] _bitsEach = [3.6, 2.3];

    private (int Bin, bool IsSubsampled) _last;

    /// <summary>Also gives whether to omit field 2, and the bits that even the lowest threshold leaves over.</summary>
    public (LinePlan Plan, bool Omits, double Surplus) Plan(FieldStore[] source, FrameStore store, double bits)
    {
        Count(source[0], store.Fields[0], _counts[0]);
        Count(source[1], store.Fields[1], _counts[1]);
        int bin = Fit(bits / _bitsEach[0], LeastThreshold, fields: 2);
        bool isSubsampled = ScoreOf(bin) > SubsampleAbove || Moving(bin, 2) * _bitsEach[0] > 2 * bits;
        bin = isSubsampled ? Fit(bits / _bitsEach[1], LeastSubsampledThreshold, fields: 2) : bin;
        bool omits = ScoreOf(bin) > OmitAbove;
        _last = (omits ? Fit(bits / _bitsEach[1], LeastSubsampledThreshold, fields: 1) : bin, isSubsampled);
        return (
            new LinePlan(ScoreOf(_last.Bin), isSubsampled),
            omits,
            bin == BinOf(LeastThreshold) ? bits - (Moving(bin, 2) * _bitsEach[0]) : 0
        );
    }

    /// <summary>Takes the bits that the planned frame's clusters took, or null if it did not follow the plan.</summary>
    public void Learn(long? bits, bool wasOmitted)
    {
        if (bits is not null && Moving(_last.Bin, wasOmitted ? 1 : 2) is > 2000 and int moving)
        {
            ref double each = ref _bitsEach[_last.IsSubsampled ? 1 : 0];
            each = double.Lerp(each, Math.Clamp((double)bits / moving, 1.2, 12), 0.5);
        }
    }

    /// <summary>Four bins to an octave.</summary>
    private static int BinOf(int score)
    {
        int octave = BitOperations.Log2((uint)score | 4);
        return (4 * octave) + ((score >> (octave - 2)) & 3);
    }

    private static int ScoreOf(int bin) => (4 + (bin & 3)) << (bin >> 2) >> 2;

    private int Moving(int bin, int fields) =>
        LineStep * ElementStep * (_counts[0][bin] + (fields == 2 ? _counts[1][bin] : 0));

    private int Fit(double elements, int leastThreshold, int fields)
    {
        int bin = BinOf(leastThreshold);
        while (bin < BinOf(MovementDetector.MostScore) && Moving(bin, fields) > elements)
        {
            bin++;
        }

        // When the whole picture changes evenly, one step can take all of it away. Then as much is sent as the buffer
        // allows.
        return bin > BinOf(leastThreshold) && Moving(bin, fields) < elements / 3 ? bin - 1 : bin;
    }

    /// <summary>For each bin, the elements that score at least as much.</summary>
    private void Count(FieldStore source, FieldStore store, int[] counts)
    {
        Array.Clear(counts);
        for (int line = LineStep / 2; line < Lines; line += LineStep)
        {
            detector.Measure(source.Row(line), store.Row(line));
            for (int x = line & 1; x < (hasColour ? ColourEnd : Width); x += ElementStep)
            {
                counts[BinOf(detector.Scores[x])]++;
            }
        }

        for (int bin = Bins - 1; bin >= 0; bin--)
        {
            counts[bin] += counts[bin + 1];
        }
    }
}
