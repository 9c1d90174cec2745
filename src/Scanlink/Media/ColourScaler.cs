namespace Scanlink.Media;

/// <summary>Brings colour pictures to another size and shape.</summary>
internal sealed class ColourScaler
{
    private readonly Part _from, _to;
    private readonly Scaler _luma, _chroma;

    public ColourScaler(VideoFormat source, VideoFormat target, Fit fit = Fit.Stretch)
    {
        double wider = source.DisplayAspect.Value / target.DisplayAspect.Value;
        _from = Part.Of(source, fit == Fit.Crop ? 1 / wider : 1);
        _to = Part.Of(target, fit == Fit.Pad ? wider : 1);
        _luma = new Scaler(_from.Width, _from.Height, _to.Width, _to.Height);
        _chroma = new Scaler((_from.Width + 1) / 2, (_from.Height + 1) / 2, (_to.Width + 1) / 2, (_to.Height + 1) / 2);
    }

    public void Scale(ColourPicture source, ColourPicture target)
    {
        if (_to.Width < target.Width || _to.Height < target.Height)
        {
            target.Samples.Fill(128);
            target.Luma.Fill(16);
        }

        for (int index = 0; index < 3; index++)
        {
            (index == 0 ? _luma : _chroma).Scale(_from.In(source, index), _to.In(target, index));
        }
    }

    private readonly record struct Part(int Left, int Top, int Width, int Height)
    {
        /// <summary>The largest middle part whose shape is <paramref name="wider"/> times that of the whole, on whole colour samples.</summary>
        public static Part Of(VideoFormat whole, double wider)
        {
            int left = (int)(whole.Width * (1 - Math.Min(wider, 1)) / 4) * 2, top = (int)(whole.Height * (1 - Math.Min(1 / wider, 1)) / 4) * 2;
            return new Part(left, top, whole.Width - (2 * left), whole.Height - (2 * top));
        }

        public Plane In(ColourPicture picture, int index) =>
            index == 0 ? picture.Plane(0).Part(Left, Top, Width, Height) : picture.Plane(index).Part(Left / 2, Top / 2, (Width + 1) / 2, (Height + 1) / 2);
    }
}
