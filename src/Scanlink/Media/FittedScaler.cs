namespace Scanlink.Media;

/// <summary>Brings a plane to another size and shape. Padding is left as it is.</summary>
internal sealed class FittedScaler
{
    private readonly Part _from,
        _to;
    private readonly Scaler _scaler;

    /// <param name="source">The size and shape of what is given.</param>
    /// <param name="target">Those of what is wanted.</param>
    /// <param name="fit">What to do if the shapes differ.</param>
    /// <param name="grain">Borders are a multiple of this many samples.</param>
    /// <param name="step">The plane has one sample in this many, each way.</param>
    public FittedScaler(VideoFormat source, VideoFormat target, Fit fit, int grain = 1, int step = 1)
    {
        double wider = source.DisplayAspect.Value / target.DisplayAspect.Value;
        _from = Middle(source, fit == Fit.Crop ? 1 / wider : 1);
        _to = Middle(target, fit == Fit.Pad ? wider : 1);
        _scaler = new Scaler(_from.Width, _from.Height, _to.Width, _to.Height);

        // The largest middle part whose shape is so many times that of the whole.
        Part Middle(VideoFormat whole, double times)
        {
            int left = (int)(whole.Width * (1 - Math.Min(times, 1)) / (2 * grain)) * grain;
            int top = (int)(whole.Height * (1 - Math.Min(1 / times, 1)) / (2 * grain)) * grain;
            return new Part(
                left / step,
                top / step,
                (whole.Width - (2 * left) + step - 1) / step,
                (whole.Height - (2 * top) + step - 1) / step
            );
        }
    }

    public bool Pads => _to.Left + _to.Top > 0;

    public void Scale(Plane source, Plane target) => _scaler.Scale(_from.In(source), _to.In(target));

    private readonly record struct Part(int Left, int Top, int Width, int Height)
    {
        public Plane In(Plane whole) => whole.Part(Left, Top, Width, Height);
    }
}
