using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// The pictures that every codec is given and measured against: progressive, in memory, with luma from 16 to 235. Any
/// thread may read them.
/// </summary>
internal sealed partial class Sample
{
    public const int LongestSeconds = 60;

    private const int MostWidth = 720;
    private const int MostHeight = 576;
    private const int LeastSide = 16;
    private const int MostBytes = 1 << 28;
    private const int StillSeconds = 2;
    private const double MostRate = 60.6;

    private readonly List<ColourPicture> _pictures;

    private Sample(VideoFormat original, VideoFormat format, List<ColourPicture> pictures)
    {
        Original = original;
        Format = pictures.Count == 1 ? format with { Rate = null } : format;
        _pictures = pictures;
    }

    /// <summary>A still has no rate.</summary>
    public VideoFormat Format { get; }

    /// <summary>The source's own format, which may be larger, faster or interlaced.</summary>
    public VideoFormat Original { get; }

    public int Count => _pictures.Count;

    /// <summary>Whether the source goes on after these pictures.</summary>
    public bool IsCut { get; private init; }

    /// <summary>Why the source ended early, or null.</summary>
    public string? Damage { get; private init; }

    public bool IsStill => Format.Rate is null;

    /// <summary>Pictures a second from the camera, which a still is held in front of for a while.</summary>
    public Ratio Clock => Format.Rate ?? new Ratio(30_000, 1001);

    /// <summary>How many pictures the camera gives.</summary>
    public int Length => IsStill ? 30 * StillSeconds : Count;

    public double Seconds => Length / Clock.Value;

    public ColourPicture this[int index] => _pictures[index];

    /// <exception cref="ScanlinkException">The input holds no picture.</exception>
    public static Sample Load(Footage footage, Input input, double mostSeconds)
    {
        VideoFormat original = footage.Format;
        VideoFormat format = Reduced(original);
        int step = (int)Math.Clamp(Math.Ceiling((original.Rate?.Value ?? 1) / MostRate), 1, 1 << 16);
        format = format with { Rate = original.Rate?.Times(1, step) };
        int most = (int)
            Math.Clamp(
                Math.Round(Math.Min(mostSeconds, LongestSeconds) * (format.Rate?.Value ?? 0)),
                1,
                MostBytes / (format.Width * format.Height * 3 / 2)
            );
        var read = new ColourPicture(original.Width, original.Height);
        var fitter = new SourceFitter(original, format);
        List<ColourPicture> pictures = [];
        bool hasMore = footage.TryRead(read);
        for (long index = 0; hasMore && index < (long)most * step; index++)
        {
            if (index % step == 0)
            {
                pictures.Add(fitter.Fit(read));
            }

            hasMore = footage.TryRead(read);
        }

        string? damage = hasMore ? null : footage.Damage;
        string cause = damage is null ? "" : $": {damage}";
        return pictures.Count > 0
            ? new Sample(original, format, pictures) { IsCut = hasMore, Damage = damage }
            : throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} holds no whole picture{cause}");
    }

    /// <summary>The camera's picture with a number up to <see cref="Length"/>.</summary>
    public ColourPicture Shot(long number) => _pictures[(int)Math.Min(number, Count - 1)];

    private static VideoFormat Reduced(VideoFormat source)
    {
        double scale = Math.Min(1, Math.Sqrt((double)MostWidth * MostHeight / source.Width / source.Height));
        int Side(int side) => Math.Max(LeastSide, scale < 1 ? (int)(side * scale / 2) * 2 : side);
        int width = Side(source.Width);
        int height = Side(source.Height);
        return new VideoFormat(width, height) { PixelAspect = source.DisplayAspect.Times(height, width) };
    }
}
