using Scanlink.Media;

namespace Scanlink.StillPhone;

/// <summary>Makes the sound of a TTC JJ-40.10 picture phone, with peaks at half of full scale.</summary>
/// <remarks>
/// After the dual tone, each cycle of the carrier sends one signed amplitude: those of the preamble, then the IDs'
/// bits, and then one for each pixel, from a <see cref="GreyScale"/>.
/// </remarks>
public sealed class StillPhoneEncoder
{
    private const double ToneSeconds = 0.4,
        LowTone = 1633,
        HighTone = 2006,
        Peak = 0.5;

    /// <summary>
    /// The waveform has corners, so it is drawn at no less than this rate, and filtered down to any lower one.
    /// </summary>
    private const int DrawingRate = 32_000;

    private readonly int _rate;
    private readonly GreyScale _scale;

    /// <param name="sampleRate">From 8000 to 384000.</param>
    /// <param name="levels">The number of greys: 16, 32, 64, 128 or 256.</param>
    /// <exception cref="ScanlinkException">Either is out of range.</exception>
    public StillPhoneEncoder(int sampleRate = 44_100, int levels = 32)
    {
        ScanlinkException.RequireSetting(
            sampleRate is >= 8000 and <= 384_000,
            "the sample rate is from 8000 to 384000"
        );
        ScanlinkException.RequireSetting(
            levels is >= 16 and <= 256 && int.IsPow2(levels),
            "a picture phone has 16, 32, 64, 128 or 256 levels"
        );
        _rate = sampleRate;
        _scale = new GreyScale(levels);
    }

    /// <summary>The shape of a pixel in both modes (6.1).</summary>
    public static Ratio PixelAspect { get; } = new(5, 6);

    /// <summary>A picture with its control information.</summary>
    /// <param name="picture">
    /// 160 pixels wide for mode A or 96 for mode B. The standard has 100 lines; up to 255 can be signalled.
    /// </param>
    /// <param name="hasDualTone">False for the picture that follows a handshake.</param>
    /// <exception cref="ScanlinkException">The picture is of another size.</exception>
    public float[] Encode(Picture picture, bool hasDualTone = true)
    {
        ArgumentNullException.ThrowIfNull(picture);
        ScanlinkException.RequireSetting(
            picture is { Width: 160 or 96, Height: <= byte.MaxValue },
            "a picture phone's picture is 160 x 100 or 96 x 100"
        );
        var id = new StillPhoneId(
            (byte)picture.Height,
            picture.Width == 160 ? StillPhoneControl.ModeA : StillPhoneControl.ModeB
        );
        return Modulate(
            [.. Preamble.Cycles, .. id.ToCycles(), .. picture.Samples.ToArray().Select(_scale.Amplitude)],
            hasDualTone
        );
    }

    /// <summary>Control information alone.</summary>
    public float[] EncodeControl(IEnumerable<StillPhoneId> ids, bool hasDualTone) =>
        Modulate([.. Preamble.Cycles, .. ids.SelectMany(id => id.ToCycles())], hasDualTone);

    private float[] Modulate(float[] cycles, bool hasDualTone)
    {
        const double Margin = 0.01;
        int times = (DrawingRate + _rate - 1) / _rate;
        double start = Margin + (hasDualTone ? 2 * ToneSeconds : 0);
        var drawn = new float[times * (int)(_rate * (start + (cycles.Length / Preamble.Carrier) + Margin))];
        double drawingRate = times * _rate;
        Oscillator carrier = new(Preamble.Carrier, -start, drawingRate),
            low = new(LowTone, -Margin, drawingRate),
            high = new(HighTone, -Margin, drawingRate);
        for (int i = 0; i < drawn.Length; i++)
        {
            double time = i / drawingRate,
                cycle = (time - start) * Preamble.Carrier,
                wave = carrier.Next(),
                tones = (low.Next() + high.Next()) / 2;
            if (cycle >= 0 && cycle < cycles.Length)
            {
                drawn[i] = (float)(Peak * (cycles[(int)cycle] / Preamble.Full * wave));
            }
            else if (hasDualTone && time - Margin is >= 0 and < ToneSeconds)
            {
                drawn[i] = (float)(Peak * tones);
            }
        }

        SincFilter? filter = times == 1 ? null : new SincFilter(0.465 / times, 56 * times, 1);
        return filter is null
            ? drawn
            : [.. Enumerable.Range(0, drawn.Length / times).Select(i => filter.At(drawn, i * times))];
    }

    /// <summary>A sine by recurrence. Over the longest picture it strays by less than a float can show.</summary>
    private struct Oscillator(double frequency, double firstTime, double rate)
    {
        private readonly double _twiceCosine = 2 * double.CosPi(2 * frequency / rate);
        private double _now = double.SinPi(2 * frequency * firstTime),
            _before = double.SinPi(2 * frequency * (firstTime - (1 / rate)));

        public double Next()
        {
            (_before, _now) = (_now, (_twiceCosine * _now) - _before);
            return _before;
        }
    }
}
