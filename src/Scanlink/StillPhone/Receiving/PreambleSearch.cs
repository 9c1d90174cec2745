using Scanlink.Vectors;

namespace Scanlink.StillPhone;

/// <summary>
/// Looks for sections d and e. Their pieces are matched apart, since the carrier's phase may turn through them.
/// </summary>
internal static class PreambleSearch
{
    public const double Threshold = 0.22;

    private const int PieceCycles = 16,
        PieceSamples = PieceCycles * Baseband.PerCycle;
    private const int PiecesOfD = (Preamble.SectionE - Preamble.SectionD) / PieceCycles,
        Pieces = (Preamble.Steady - Preamble.SectionD) / PieceCycles;

    private static readonly float[] Pattern =
    [
        .. Preamble
            .Cycles[Preamble.SectionD..Preamble.Steady]
            .SelectMany(cycle => Enumerable.Repeat(cycle / Preamble.Full, Baseband.PerCycle)),
    ];

    /// <summary>From 0 to 1: how well section d starts here. Noise gives about 0.05.</summary>
    public static double Match(Baseband signal, long place)
    {
        int start = (int)(place - signal.Real.Start);
        double e = Match(signal, start, PiecesOfD, Pieces);
        return e < Threshold
            ? 0
            : ((e * (Pieces - PiecesOfD)) + (PiecesOfD * Match(signal, start, 0, PiecesOfD))) / Pieces;
    }

    private static double Match(Baseband signal, int start, int firstPiece, int endPiece)
    {
        double matched = 0,
            energy = 1e-30;
        for (int piece = firstPiece; piece < endPiece; piece++)
        {
            ReadOnlySpan<float> pattern = Pattern.AsSpan(piece * PieceSamples, PieceSamples);
            ReadOnlySpan<float> real = signal.Real.Samples.Slice(start + (piece * PieceSamples), PieceSamples),
                imaginary = signal.Imaginary.Samples.Slice(start + (piece * PieceSamples), PieceSamples);
            double x = Dot.Product(pattern, real),
                y = Dot.Product(pattern, imaginary);
            matched += (x * x) + (y * y);
            energy += Dot.Product(real, real) + Dot.Product(imaginary, imaginary);
        }

        return matched / (PieceSamples * energy);
    }
}
