using System.Numerics;
using Scanlink.Media;

namespace Scanlink.StillPhone;

/// <summary>Brings the carrier down to zero, at four complex samples to a pixel whatever the sound's rate.</summary>
internal sealed class Baseband
{
    public const int PerCycle = 4;
    public const double Rate = PerCycle * Preamble.Carrier;

    /// <summary>
    /// The filter shuts out hum and the band's ragged edges, and keeps enough past half the pixel rate to show the
    /// clock.
    /// </summary>
    private const double Cutoff = 1250,
        FilterSeconds = 0.0046;

    /// <summary>
    /// The oscillator is set afresh at multiples of this, so its rounding does not depend on how the input is cut.
    /// </summary>
    private const int Stretch = 4096;

    private static readonly SincFilter Interpolator = new(0.5, 8, 512);

    private readonly SampleWindow _inPhase = new(),
        _quadrature = new();
    private readonly SincFilter _filter;
    private readonly int _inputRate;
    private Complex _oscillator;

    public Baseband(int rate)
    {
        _inputRate = rate;
        _filter = new SincFilter(
            Math.Min(Cutoff, (rate / 2.0) - Preamble.Carrier) / rate,
            (int)(FilterSeconds * rate),
            Math.Max(2, 4_000_000 / rate)
        );
    }

    public SampleWindow Real { get; } = new();

    public SampleWindow Imaginary { get; } = new();

    /// <summary>The place at which the sound written so far ends.</summary>
    public double Written => _inPhase.End * Rate / _inputRate;

    public static float Between(ReadOnlySpan<float> samples, double place) => Interpolator.At(samples, place);

    public Complex At(double place) =>
        new(Between(Real.Samples, place - Real.Start), Between(Imaginary.Samples, place - Real.Start));

    public void Write(ReadOnlySpan<float> samples)
    {
        long place = _inPhase.End;
        double turn = -2 * Math.PI * Preamble.Carrier / _inputRate,
            step = _inputRate / Rate;
        Complex oscillator = _oscillator;
        var rotation = Complex.FromPolarCoordinates(1, turn);
        Span<float> inPhase = _inPhase.Append(samples.Length),
            quadrature = _quadrature.Append(samples.Length);
        for (int i = 0; i < samples.Length; i++, place++)
        {
            oscillator = place % Stretch == 0 ? Complex.FromPolarCoordinates(1, turn * place) : oscillator * rotation;
            float sample = Math.Abs(samples[i]) < 1e9f ? samples[i] : 0;
            inPhase[i] = sample * (float)oscillator.Real;
            quadrature[i] = sample * (float)oscillator.Imaginary;
        }

        _oscillator = oscillator;
        for (double next = Real.End * step; next + _filter.Taps < _inPhase.End; next = Real.End * step)
        {
            Real.Append(1)[0] = _filter.At(_inPhase.Samples, next - _inPhase.Start);
            Imaginary.Append(1)[0] = _filter.At(_quadrature.Samples, next - _inPhase.Start);
        }

        _inPhase.DropBefore((long)(Real.End * step) - _filter.Taps);
        _quadrature.DropBefore(_inPhase.Start);
    }

    public void DropBefore(long place)
    {
        Real.DropBefore(place);
        Imaginary.DropBefore(place);
    }
}
