using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Makes the 4:3 picture of H.100 4.1, with the left of the room above the right, from two sources or the two sides of
/// one. It has the first source's timing and length. The second is taken at the same times, and its last picture held.
/// </summary>
internal sealed class SplitFootage : Footage
{
    private readonly Footage _left;
    private readonly Footage? _right;
    private readonly Input? _rightFile;
    private readonly ColourPicture _leftPicture;
    private readonly ColourPicture _half;
    private readonly VideoFormat _leftFormat;
    private readonly VideoFormat _rightFormat;
    private readonly FieldScaler _leftScaler;
    private readonly FieldScaler _rightScaler;

    /// <summary>The second source's picture, or each side of a wide one in turn.</summary>
    private ColourPicture _other;

    private ColourPicture? _incoming;
    private long _pictures;
    private long _rightPictures;
    private bool _hasRightEnded;

    /// <param name="left">The left of the room, or all of it.</param>
    /// <param name="right">Null if <paramref name="left"/> has both sides.</param>
    /// <param name="rightFile">What <paramref name="right"/> reads. All three are closed with this.</param>
    /// <param name="size">That of the result.</param>
    /// <param name="fit">What happens to a side that is not 8:3.</param>
    public SplitFootage(Footage left, Footage? right, Input? rightFile, VideoFormat size, Fit fit)
    {
        VideoFormat source = left.Format;
        ScanlinkException.RequireSetting(right is not null || source.Width >= 4, "the source is too narrow to split");
        _left = left;
        _right = right;
        _rightFile = rightFile;
        _leftFormat = right is null ? source with { Width = source.Width / 4 * 2 } : source;
        _rightFormat = right?.Format ?? _leftFormat;

        // Each field needs the rows of a whole picture, in case the codec keeps only one.
        bool hasFields = FieldScaler.HasFields(source);
        int height = hasFields ? Math.Max(size.Height, 576) : size.Height;
        Format = new VideoFormat(size.Width, height)
        {
            Rate = source.Rate,
            Scan = hasFields ? source.Scan : Scan.Progressive,
            PixelAspect = new Ratio(4 * height, 3 * size.Width),
        };
        VideoFormat half = Format with { Height = height / 2 };
        _leftPicture = new ColourPicture(source.Width, source.Height);
        _other = new ColourPicture(_rightFormat.Width, _rightFormat.Height);
        _half = new ColourPicture(half.Width, half.Height);
        _leftScaler = new FieldScaler(_leftFormat, half, fit);
        _rightScaler = new FieldScaler(_rightFormat, half, fit);
    }

    public override VideoFormat Format { get; }

    /// <summary>A source can only be asked once it has ended.</summary>
    public override string? Damage => _left.Damage ?? (_hasRightEnded ? _right?.Damage : null);

    public override bool TryRead(Picture picture)
    {
        var colour = new ColourPicture(Format.Width, Format.Height);
        bool isThere = TryRead(colour);
        colour.ToGrey().Samples.CopyTo(picture.Samples);
        return isThere;
    }

    public override bool TryRead(ColourPicture picture)
    {
        if (!_left.TryRead(_leftPicture))
        {
            return false;
        }

        Place(_right is null ? Side(0) : _leftPicture, _leftFormat, _leftScaler, picture, top: 0);
        ColourPicture right = _right is null ? Side((_leftPicture.Width - _other.Width) & ~1) : ReadRight(_right);
        Place(right, _rightFormat, _rightScaler, picture, top: _half.Height);
        _pictures++;
        return true;
    }

    public override void Dispose()
    {
        _right?.Dispose();
        _rightFile?.Dispose();
        _left.Dispose();
        base.Dispose();
    }

    private ColourPicture Side(int left)
    {
        _leftPicture.CopyPart(left, 0, _other, 0, 0, _other.Width, _other.Height);
        return _other;
    }

    /// <summary>Stills last a second each.</summary>
    private ColourPicture ReadRight(Footage right)
    {
        double perPicture = (_rightFormat.Rate ?? Ratio.One).Value / (Format.Rate ?? Ratio.One).Value;
        long due = (long)((_pictures * perPicture) + (0.499 * Math.Min(perPicture, 1)));
        while (_rightPictures <= due && !_hasRightEnded)
        {
            _incoming ??= new ColourPicture(_other.Width, _other.Height);
            _hasRightEnded = !right.TryRead(_incoming);
            if (!_hasRightEnded)
            {
                (_other, _incoming) = (_incoming, _other);
                _rightPictures++;
            }
        }

        return _rightPictures > 0
            ? _other
            : throw new ScanlinkException(ErrorKind.Malformed, $"{_rightFile!.Name} holds no whole picture");
    }

    private void Place(ColourPicture side, VideoFormat format, FieldScaler scaler, ColourPicture picture, int top)
    {
        for (int field = 0; field < (FieldScaler.HasFields(Format) ? 2 : 1); field++)
        {
            scaler.Scale(side, FieldScaler.ParityOf(format, field), _half, FieldScaler.ParityOf(Format, field));
        }

        _half.CopyPart(0, 0, picture, 0, top, _half.Width, _half.Height);
    }
}
