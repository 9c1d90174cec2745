namespace Scanlink.Media;

/// <summary>One picture of any kind, and the shape of its pixels. Exactly one of the three kinds is set.</summary>
internal sealed record Still
{
    private readonly Ratio? _pixelAspect;

    public Still(Picture picture) => Grey = picture;

    public Still(BilevelPicture picture) => Bilevel = picture;

    public Still(Raster raster)
    {
        (Grey, Raster) = raster is { Channels: 1, White: 255 } ? (raster.ToGrey(), default(Raster)) : (null, raster);
    }

    public Picture? Grey { get; init; }

    public BilevelPicture? Bilevel { get; init; }

    public Raster? Raster { get; init; }

    /// <summary>Null if the file states none.</summary>
    public Resolution? Resolution { get; init; }

    public Ratio PixelAspect
    {
        get => Resolution?.PixelAspect ?? _pixelAspect ?? Ratio.One;
        init => _pixelAspect = value;
    }

    public int Width => Grey?.Width ?? Bilevel?.Width ?? Raster!.Width;

    public int Height => Grey?.Height ?? Bilevel?.Height ?? Raster!.Height;

    public int Channels => Raster?.Channels ?? 1;

    /// <summary>The rows as PNM stores them.</summary>
    public Span<byte> Bytes =>
        this switch
        {
            { Grey: { } grey } => grey.Samples,
            { Bilevel: { } bilevel } => bilevel.Rows,
            _ => Raster!.Bytes,
        };

    public VideoFormat Format => new(Width, Height) { PixelAspect = PixelAspect };

    public Span<byte> Row(int y) => Bytes.Slice(y * (Bytes.Length / Height), Bytes.Length / Height);

    public Picture ToGrey() => Grey ?? Bilevel?.ToGrey() ?? Raster!.ToGrey();

    /// <summary>Grey or colour, with a byte for each sample.</summary>
    public Still ToEightBits() =>
        Channels == 3
            ? this with
            {
                Raster = Raster!.Stretched(),
            }
            : this with
            {
                Grey = ToGrey(),
                Bilevel = null,
                Raster = null,
            };

    /// <summary>The same with samples of its own.</summary>
    public Still Copy()
    {
        Still copy = Blank(Width, Height);
        Bytes.CopyTo(copy.Bytes);
        return copy;
    }

    /// <summary>An empty picture of the same kind.</summary>
    public Still Blank(int width, int height) =>
        this with
        {
            Grey = Grey is null ? null : new Picture(width, height),
            Bilevel = Bilevel is null ? null : new BilevelPicture(width, height),
            Raster = Raster is null ? null : new Raster(width, height, Raster.Channels, Raster.White),
        };

    /// <summary>
    /// With square pixels, by repeating rows or columns. Within 8%, as for 204 x 98, each is repeated equally, which
    /// keeps strokes even.
    /// </summary>
    public Still Squared()
    {
        double stretch = 1 / PixelAspect.Value;
        if (stretch < 1 / 1.08)
        {
            return Orientation.Apply(Orientation.Apply(this, Orientation.Transposed).Squared(), Orientation.Transposed);
        }

        stretch = Math.Abs((stretch / Math.Round(stretch)) - 1) <= 0.08 ? Math.Round(stretch) : stretch;
        Still result = stretch == 1 ? this : Blank(Width, (int)Math.Min(Math.Round(Height * stretch), int.MaxValue));
        for (int y = 0; stretch != 1 && y < result.Height; y++)
        {
            Row((int)((y + 0.5) * Height / result.Height)).CopyTo(result.Row(y));
        }

        return result with
        {
            Resolution = Resolution is { } known ? known with { Down = known.Across } : null,
            PixelAspect = Ratio.One,
        };
    }
}
