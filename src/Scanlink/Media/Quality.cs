using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>Adds up the difference between pairs of pictures.</summary>
public sealed class Quality
{
    private readonly VectorLevel _level;
    private BlockSums _above = new(0),
        _below = new(0);
    private long _squaredError,
        _samples,
        _similarity,
        _windows;

    /// <summary>Starts with no pictures.</summary>
    public Quality()
        : this(Simd.Best) { }

    internal Quality(VectorLevel level) => _level = level;

    /// <summary>Peak signal-to-noise ratio in dB over all samples so far; infinite if all were equal.</summary>
    public double Psnr => 10 * Math.Log10(255.0 * 255 * _samples / _squaredError);

    /// <summary>
    /// Mean structural similarity so far, 1 for equal pictures. It is taken as FFmpeg does, over windows of 8 x 8 at
    /// every fourth sample, and is not a number if no picture was as large as that.
    /// </summary>
    public double Ssim => (double)_similarity / BlockSums.Alike / _windows;

    /// <summary>Compares one more pair of the same size.</summary>
    public void Add(Picture reference, Picture picture)
    {
        ArgumentNullException.ThrowIfNull(reference);
        ArgumentNullException.ThrowIfNull(picture);
        if (reference.Width != picture.Width || reference.Height != picture.Height)
        {
            throw new ArgumentException("The pictures differ in size.", nameof(picture));
        }

        Add(new Plane(reference), new Plane(picture));
    }

    internal void Add(Plane reference, Plane picture)
    {
        const int Side = BlockSums.Side;
        int across = reference.Width / Side;
        int down = reference.Height / Side;
        (_above, _below) = _above.Count == across ? (_above, _below) : (new(across), new(across));
        for (int row = 0; row < down; row++)
        {
            (_above, _below) = (_below, _above);
            _squaredError += _below.Take(reference, picture, Side * row, _level);
            if (row > 0 && across > 1)
            {
                _similarity = _similarity + _below.Similarity(_above, _level);
                _windows = _windows + across - 1;
            }
        }

        // The edges that fill no block count towards the error only.
        for (int y = 0; y < reference.Height; y++)
        {
            ReadOnlySpan<byte> a = reference.Row(y);
            ReadOnlySpan<byte> b = picture.Row(y);
            for (int x = y < Side * down ? Side * across : 0; x < a.Length; x++)
            {
                _squaredError += (a[x] - b[x]) * (a[x] - b[x]);
            }
        }

        _samples += reference.Width * reference.Height;
    }
}
