using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>Changes the size of pictures. One scaler serves one thread.</summary>
public sealed unsafe class Scaler
{
    private readonly RowFilter _across;
    private readonly RowFilter _down;
    private readonly VectorLevel _level;
    private Picture? _resizedDown,
        _turned,
        _resizedAcross;

    /// <summary>Makes a scaler from one size to another.</summary>
    public Scaler(int sourceWidth, int sourceHeight, int width, int height)
        : this(Whole(sourceWidth, width), Whole(sourceHeight, height), Simd.Best) { }

    internal Scaler(RowFilter across, RowFilter down, VectorLevel level)
    {
        _across = across;
        _down = down;
        _level = level;
    }

    internal bool IsIdentity => _across.IsIdentity && _down.IsIdentity;

    /// <summary>Scales a picture of the source size into one of the new size.</summary>
    public void Scale(Picture source, Picture target)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(target);
        Scale(new Plane(source), new Plane(target));
    }

    internal void Scale(Plane source, Plane target)
    {
        if (target.Width != _across.Rows || target.Height != _down.Rows)
        {
            throw new ArgumentException("The target is not of the scaler's size.", nameof(target));
        }

        if (_across.IsIdentity)
        {
            _down.Apply(source, target, _level);
            return;
        }

        if (!_down.IsIdentity)
        {
            _resizedDown = Picture.Reuse(_resizedDown, source.Width, target.Height);
            var resized = new Plane(_resizedDown);
            _down.Apply(source, resized, _level);
            source = resized;
        }

        // Filtering along rows is filtering down the columns of the transposed picture.
        _turned = Picture.Reuse(_turned, source.Height, source.Width);
        _resizedAcross = Picture.Reuse(_resizedAcross, target.Height, target.Width);
        var turned = new Plane(_turned);
        var across = new Plane(_resizedAcross);
        Transpose(source, turned, _level);
        _across.Apply(turned, across, _level);
        Transpose(across, target, _level);
    }

    internal static void Transpose(Plane source, Plane target, VectorLevel level)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(target.Width, source.Height);
        ArgumentOutOfRangeException.ThrowIfNotEqual(target.Height, source.Width);
        fixed (
            byte* from = source.Samples,
                to = target.Samples
        )
        {
            Transposer.Transpose(from, source.Stride, to, target.Stride, source.Height, source.Width, level);
        }
    }

    private static RowFilter Whole(int from, int to)
    {
        Limits.CheckPicture(from, 1);
        Limits.CheckPicture(to, 1);
        double step = (double)from / to;
        return new RowFilter(from, to, (step - 1) / 2, step);
    }
}
