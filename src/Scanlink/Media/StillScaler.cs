namespace Scanlink.Media;

/// <summary>Brings a grey or colour still to another size and shape.</summary>
internal static class StillScaler
{
    public static Still Scale(Still source, VideoFormat target, Fit fit = Fit.Stretch)
    {
        source = source.ToEightBits();
        double wider = source.Format.DisplayAspect.Value / target.DisplayAspect.Value;
        var (from, to) = (Middle(source.Format, fit == Fit.Crop ? 1 / wider : 1), Middle(target, fit == Fit.Pad ? wider : 1));
        var scaler = new Scaler(from.Width, from.Height, to.Width, to.Height);
        Picture before = new(source.Width, source.Height), after = new(target.Width, target.Height);
        var result = new Raster(target.Width, target.Height, source.Channels);
        for (int channel = 0; channel < result.Channels; channel++)
        {
            Copy(source.Bytes[channel..], result.Channels, before.Samples, 1, before.Samples.Length);
            scaler.Scale(new Plane(before).Part(from.Left, from.Top, from.Width, from.Height), new Plane(after).Part(to.Left, to.Top, to.Width, to.Height));
            Copy(after.Samples, 1, result.Bytes.AsSpan(channel), result.Channels, after.Samples.Length);
        }

        return new Still(result) { PixelAspect = target.PixelAspect };
    }

    /// <summary>The largest middle part whose shape is <paramref name="wider"/> times that of the whole.</summary>
    private static (int Left, int Top, int Width, int Height) Middle(VideoFormat whole, double wider)
    {
        int left = (int)(whole.Width * (1 - Math.Min(wider, 1)) / 2), top = (int)(whole.Height * (1 - Math.Min(1 / wider, 1)) / 2);
        return (left, top, whole.Width - (2 * left), whole.Height - (2 * top));
    }

    private static void Copy(ReadOnlySpan<byte> from, int fromStep, Span<byte> to, int toStep, int count)
    {
        for (int i = 0; i < count; i++)
        {
            to[i * toStep] = from[i * fromStep];
        }
    }
}
