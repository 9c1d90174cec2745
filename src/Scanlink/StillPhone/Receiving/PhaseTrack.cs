using System.Numerics;

namespace Scanlink.StillPhone;

/// <summary>
/// The phase of a wandering tone that is seen block by block, strongly in some blocks and not at all in others.
/// </summary>
internal sealed class PhaseTrack
{
    /// <summary>A sum is trusted when it is this many times what noise would give.</summary>
    private const double Margin = 8;

    private readonly double[] _phases;
    private readonly int _blockLength;

    /// <summary>
    /// Each block takes the narrowest neighbourhood in which the tone stands out, so the track is quick where it can be
    /// and steady where it must.
    /// </summary>
    /// <param name="term">The tone's part in each sample.</param>
    /// <param name="samples">How many there are.</param>
    /// <param name="blockLength">The samples in a block.</param>
    /// <param name="leastReach">The fewest blocks taken on each side.</param>
    /// <param name="noise">The size of one block's sum from noise alone.</param>
    public PhaseTrack(Func<int, Complex> term, int samples, int blockLength, int leastReach, double noise)
    {
        _phases = new double[Math.Max(1, samples / blockLength)];
        _blockLength = blockLength;
        var totals = new Complex[_phases.Length + 1];
        for (int i = 0; i < Math.Min(samples, _phases.Length * blockLength); i++)
        {
            totals[(i / blockLength) + 1] = totals[(i / blockLength) + (i % blockLength == 0 ? 0 : 1)] + term(i);
        }

        double phase = 0;
        for (int block = 0; block < _phases.Length; _phases[block++] = phase)
        {
            for (int reach = leastReach; reach < 2 * _phases.Length; reach *= 2)
            {
                int first = Math.Max(0, block - reach),
                    end = Math.Min(_phases.Length, block + reach + 1);
                if (totals[end] - totals[first] is var sum && sum.Magnitude > Margin * noise * Math.Sqrt(end - first))
                {
                    phase += Math.IEEERemainder(sum.Phase - phase, 2 * Math.PI);
                    break;
                }
            }
        }
    }

    /// <summary>In radians, without jumps, at a sample.</summary>
    public double At(double sample)
    {
        double place = Math.Clamp((sample / _blockLength) - 0.5, 0, _phases.Length - 1);
        return double.Lerp(
            _phases[(int)place],
            _phases[Math.Min((int)place + 1, _phases.Length - 1)],
            place - (int)place
        );
    }
}
