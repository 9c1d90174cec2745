using System.Numerics;

namespace Scanlink.Sound;

/// <summary>J.19's conventional test signal: shaped Gaussian noise that loads a circuit as a programme does.</summary>
public static class SimulatedProgramme
{
    private const int CycleSeconds = 8;

    // csharpier-ignore
    /// <summary>Table 1/J.19, in Hz and dB.</summary>
    private static readonly (double Frequency, double Loss)[] Shape =
    [
        (31.5, 10.9), (63, 3.4), (100, 0.4), (122, 0), (200, 1.5), (400, 5.7), (800, 8.7), (1000, 9.2),
        (2000, 10.6), (3150, 13), (4000, 15.7), (5000, 18.8), (6300, 22.5), (7100, 24.6), (8000, 26.6), (9000, 28.6),
        (10000, 30.4), (12500, 34.3), (14000, 36.3), (16000, 38.6), (20000, 42.5), (31500, 50.4),
    ];

    /// <summary>
    /// One cycle of table 2/J.19, to be repeated: 4 s at -4 dBm0s, 2 s at +3 dBm0s and 2 s of silence. Rare peaks may
    /// pass full scale, which is 1.
    /// </summary>
    /// <param name="sampleRate">From 16 to 192 kHz.</param>
    /// <param name="fullScale">The level of a full-scale sine, from +10 to +40 dBm0s.</param>
    /// <exception cref="ScanlinkException">A setting is out of range.</exception>
    public static float[] Cycle(int sampleRate, double fullScale = TestLevels.UsualFullScale)
    {
        TestLevels.RequireRate(sampleRate);
        TestLevels.RequireFullScale(fullScale);
        var noise = new Complex[Fourier.Length(6 * sampleRate)];
        var random = new Random(19);
        for (int i = 1; i < noise.Length / 2; i++)
        {
            // The sum of many lines in random phases is Gaussian.
            noise[i] = Complex.FromPolarCoordinates(
                TestLevels.Amplitude(-Loss((double)i * sampleRate / noise.Length)),
                2 * Math.PI * random.NextDouble()
            );
        }

        Fourier.Inverse(noise);
        var cycle = new float[CycleSeconds * sampleRate];
        Step(0, 4 * sampleRate, -4);
        Step(4 * sampleRate, 2 * sampleRate, 3);
        return cycle;

        void Step(int start, int count, double level)
        {
            double power = noise.Skip(start).Take(count).Average(value => value.Real * value.Real);
            double gain = TestLevels.Amplitude(level - fullScale) / Math.Sqrt(2 * power);
            for (int i = start; i < start + count; i++)
            {
                cycle[i] = (float)(gain * noise[i].Real);
            }
        }
    }

    /// <summary>Straight lines on a logarithmic scale, of which the first and last go on beyond the table.</summary>
    private static double Loss(double frequency)
    {
        int above = 1;
        while (above < Shape.Length - 1 && Shape[above].Frequency < frequency)
        {
            above++;
        }

        var (low, high) = (Shape[above - 1], Shape[above]);
        return double.Lerp(
            low.Loss,
            high.Loss,
            Math.Log(frequency / low.Frequency) / Math.Log(high.Frequency / low.Frequency)
        );
    }
}
