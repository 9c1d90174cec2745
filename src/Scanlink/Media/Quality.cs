namespace Scanlink.Media;

/// <summary>Adds up the difference between pairs of pictures.</summary>
public sealed class Quality
{
    private long _squaredError;
    private long _samples;

    /// <summary>Peak signal-to-noise ratio in dB over all samples so far; infinite if all were equal.</summary>
    public double Psnr => 10 * Math.Log10(255.0 * 255 * _samples / _squaredError);

    /// <summary>Compares one more pair of the same size.</summary>
    public void Add(Picture reference, Picture picture)
    {
        ArgumentNullException.ThrowIfNull(reference);
        ArgumentNullException.ThrowIfNull(picture);
        if (reference.Width != picture.Width || reference.Height != picture.Height)
        {
            throw new ArgumentException("The pictures differ in size.", nameof(picture));
        }

        ReadOnlySpan<byte> a = reference.Samples, b = picture.Samples;
        long sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }

        _squaredError += sum;
        _samples += a.Length;
    }
}
