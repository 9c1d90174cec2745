namespace Scanlink.Media;

/// <summary>Brings a grey or colour still to another size and shape.</summary>
internal static class StillScaler
{
    public static Still Scale(Still source, VideoFormat target, Fit fit = Fit.Stretch)
    {
        source = source.ToEightBits();
        var scaler = new FittedScaler(source.Format, target, fit);
        Picture before = new(source.Width, source.Height);
        Picture after = new(target.Width, target.Height);
        var result = new Raster(target.Width, target.Height, source.Channels);
        for (int channel = 0; channel < result.Channels; channel++)
        {
            Copy(source.Bytes[channel..], result.Channels, before.Samples, 1, before.Samples.Length);
            scaler.Scale(new Plane(before), new Plane(after));
            Copy(after.Samples, 1, result.Bytes.AsSpan(channel), result.Channels, after.Samples.Length);
        }

        return new Still(result) { PixelAspect = target.PixelAspect };
    }

    private static void Copy(ReadOnlySpan<byte> from, int fromStep, Span<byte> to, int toStep, int count)
    {
        for (int i = 0; i < count; i++)
        {
            to[i * toStep] = from[i * fromStep];
        }
    }
}
