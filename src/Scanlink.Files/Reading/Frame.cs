using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>What a frame's pixels are.</summary>
public enum PixelKind
{
    /// <summary>Black or white.</summary>
    Bilevel,

    /// <summary>Shades of grey.</summary>
    Grey,

    /// <summary>Colour.</summary>
    Colour,
}

/// <summary>One picture of a video, or one page of a document. It is the caller's to keep.</summary>
public sealed class Frame
{
    private readonly Still? _still;
    private readonly ColourPicture? _video;

    /// <summary>Makes a frame of a grey picture, without copying it.</summary>
    public Frame(Picture picture)
        : this(new Still(picture ?? throw new ArgumentNullException(nameof(picture)))) { }

    /// <summary>Makes a frame of a bi-level page, without copying it.</summary>
    public Frame(BilevelPicture page)
        : this(new Still(page ?? throw new ArgumentNullException(nameof(page)))) { }

    /// <summary>Makes a frame of a video picture, without copying it.</summary>
    public Frame(ColourPicture picture) => _video = picture ?? throw new ArgumentNullException(nameof(picture));

    /// <summary>One of the two is given.</summary>
    internal Frame(Still? still, ColourPicture? video)
    {
        _still = still;
        _video = video;
    }

    internal Frame(Still still)
    {
        _still = still;
        PixelAspect = still.PixelAspect;
        Resolution = still.Resolution;
    }

    /// <summary>
    /// When it is shown, from the stream's start. It stays until the next. Pages and stills have no time.
    /// </summary>
    public TimeSpan Time { get; init; }

    /// <summary>The pixels in a row.</summary>
    public int Width => _still?.Width ?? _video!.Width;

    /// <summary>The rows.</summary>
    public int Height => _still?.Height ?? _video!.Height;

    /// <summary>What its pixels are.</summary>
    public PixelKind Kind =>
        _still switch
        {
            { Bilevel: not null } => PixelKind.Bilevel,
            { Channels: 1 } => PixelKind.Grey,
            _ => PixelKind.Colour,
        };

    /// <summary>A pixel's width over its height, as it should be shown.</summary>
    public Ratio PixelAspect { get; init; } = Ratio.One;

    /// <summary>Whether it is two fields, and their order.</summary>
    public Scan Scan { get; init; }

    /// <summary>
    /// A page's pixels an inch; null if its file states none. A <see cref="DocumentWriter"/> writes it.
    /// </summary>
    public Resolution? Resolution { get; set; }

    /// <summary>Its time code, or else its recorder's time; null if it has neither.</summary>
    public TimeSpan? TimeOfDay { get; init; }

    /// <summary>The share of it that was damaged, from 0 to 1.</summary>
    public double Damage { get; init; }

    internal Still Still =>
        (_still ?? new Still(VideoColour.ToRaster(_video!))) with
        {
            Resolution = Resolution,
            PixelAspect = PixelAspect,
        };

    /// <summary>Copies rows of red, green and blue bytes, with nothing between the rows.</summary>
    /// <exception cref="ArgumentException">There are not as many bytes as the size needs.</exception>
    public static Frame FromRgb24(ReadOnlySpan<byte> pixels, int width, int height)
    {
        Raster raster = NewRaster(pixels, width, height, 3);
        pixels.CopyTo(raster.Bytes);
        return new Frame(new Still(raster));
    }

    /// <summary>
    /// The same with a fourth byte of opacity, which is not multiplied in. What is transparent is laid over white.
    /// </summary>
    /// <exception cref="ArgumentException">There are not as many bytes as the size needs.</exception>
    public static Frame FromRgba32(ReadOnlySpan<byte> pixels, int width, int height)
    {
        Raster raster = NewRaster(pixels, width, height, 4);
        for (int i = 0; i < raster.Bytes.Length; i++)
        {
            int pixel = 4 * (i / 3);
            raster.Bytes[i] = Colour.OverWhite(pixels[pixel + (i % 3)], pixels[pixel + 3]);
        }

        return new Frame(new Still(raster));
    }

    /// <summary>Rows of red, green and blue bytes from 0 to 255, with nothing between the rows.</summary>
    public byte[] ToRgb24() => Interleave(3);

    /// <summary>
    /// The same with a fourth byte of 255, as SkiaSharp's <c>Rgba8888</c> and a browser's canvas take.
    /// </summary>
    public byte[] ToRgba32() => Interleave(4);

    /// <summary>A copy in grey, as the grey codecs take.</summary>
    public Picture ToGrey() => _video?.ToGrey() ?? _still!.Grey?.Clone() ?? _still.ToGrey();

    /// <summary>A copy in Rec. 601 with 4:2:0 colour, as H.261 and H.120 take.</summary>
    public ColourPicture ToColourPicture() => _video?.Clone() ?? VideoColour.FromStill(_still!);

    /// <summary>A copy in black and white, as the fax codecs take. Greys under 128 become black.</summary>
    public BilevelPicture ToBilevel() =>
        _still?.Bilevel is null ? BilevelPicture.Threshold(ToGrey()) : _still.Copy().Bilevel!;

    private static Raster NewRaster(ReadOnlySpan<byte> pixels, int width, int height, int pixelBytes)
    {
        if (width <= 0 || height <= 0 || pixels.Length != (long)width * height * pixelBytes)
        {
            throw new ArgumentException($"{width} x {height} pixels are not {pixels.Length} bytes.", nameof(pixels));
        }

        return new Raster(width, height, 3);
    }

    private byte[] Interleave(int pixelBytes)
    {
        Limits.CheckPicture(Width, Height);
        Still still = Still.ToEightBits();
        ReadOnlySpan<byte> samples = still.Bytes;
        if (still.Channels == pixelBytes)
        {
            return samples.ToArray();
        }

        var pixels = new byte[Width * Height * pixelBytes];
        Array.Fill(pixels, byte.MaxValue);
        int channels = still.Channels;
        int step = channels / 3;
        for (int from = 0, to = 0; to < pixels.Length; from += channels, to += pixelBytes)
        {
            pixels[to] = samples[from];
            pixels[to + 1] = samples[from + step];
            pixels[to + 2] = samples[from + (2 * step)];
        }

        return pixels;
    }
}

/// <summary>A stretch of decoded sound. It is the caller's to keep.</summary>
/// <param name="Time">When it starts, from the stream's start.</param>
/// <param name="SampleRate">The samples a second in each channel.</param>
/// <param name="Channels">The number of channels.</param>
/// <param name="Samples">The channels side by side.</param>
public sealed record SoundBlock(TimeSpan Time, int SampleRate, int Channels, ReadOnlyMemory<short> Samples);
