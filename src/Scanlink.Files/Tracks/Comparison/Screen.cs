using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// A receiver's screen, of the sample's size. It holds each picture until the next, and is measured at every picture of
/// the sample.
/// </summary>
/// <param name="sample">What the screen should show.</param>
/// <param name="timing">Says which of the camera's pictures one is, from its time and which it claims to be.</param>
/// <param name="shown">Is lent the screen at each picture of the sample. Without it, colour is not drawn.</param>
internal sealed class Screen(Sample sample, Func<long, long, long> timing, Action<int, ColourPicture>? shown)
{
    /// <summary>Mid-grey until a picture comes.</summary>
    private readonly ColourPicture _picture = new(sample.Format.Width, sample.Format.Height);
    private readonly Quality _quality = new();
    private readonly (int Width, int Height, Scaler? Scaler)[] _scalers = new (int, int, Scaler?)[3];
    private int _next;

    /// <param name="picture">A grey picture, at full range.</param>
    /// <param name="time">When it came, by <see cref="Reception"/>.</param>
    /// <param name="shot">
    /// Which of the camera's pictures it is, by the stream's own count. Only a clean stream is believed.
    /// </param>
    public void Show(Picture picture, long time, long shot)
    {
        HoldUntil(timing(time, shot));
        Draw(new Plane(picture), 0);
        LumaRange.Narrow(_picture.Luma, _picture.Luma);
    }

    public void Show(ColourPicture picture, long time, long shot)
    {
        HoldUntil(timing(time, shot));
        for (int index = 0; index < (shown is null ? 1 : 3); index++)
        {
            Draw(picture.Plane(index), index);
        }

        LumaRange.Clip(_picture.Luma);
    }

    /// <summary>
    /// The last of the sample's pictures is measured only now, so a still has had all its time to build up.
    /// </summary>
    public Quality Complete()
    {
        HoldUntil(sample.Count);
        Measure();
        return _quality;
    }

    private void HoldUntil(long shot)
    {
        while (_next < Math.Min(shot, sample.Count - 1))
        {
            Measure();
        }
    }

    private void Measure()
    {
        _quality.Add(sample[_next].Plane(0), _picture.Plane(0));
        shown?.Invoke(_next, _picture);
        _next++;
    }

    private void Draw(Plane from, int index)
    {
        Plane to = _picture.Plane(index);
        if ((_scalers[index].Width, _scalers[index].Height) != (from.Width, from.Height))
        {
            _scalers[index] = (from.Width, from.Height, new Scaler(from.Width, from.Height, to.Width, to.Height));
        }

        _scalers[index].Scaler!.Scale(from, to);
    }
}
