using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>Pictures in memory, and ways to make and measure them.</summary>
internal sealed class Clip(VideoFormat format, List<Picture> pictures) : IPictureSink
{
    private static readonly Lazy<byte[]> ForemanPages = new(() =>
        Needs.Ffmpeg(
            "-i",
            Needs.Corpus("video/foreman_cif.mp4"),
            "-vf",
            "scale=512:240,setpts=N/60/TB",
            "-r",
            "60",
            "-pix_fmt",
            "gray",
            "-f",
            "yuv4mpegpipe",
            "-"
        )
    );

    public VideoFormat Format { get; private set; } = format;

    public List<Picture> Pictures => pictures;

    public static Clip Draw(
        int width,
        int height,
        int count,
        Func<int, int, int, int> sample,
        int rate = 60,
        Scan scan = Scan.Progressive
    ) =>
        new(
            new VideoFormat(width, height) { Rate = rate == 0 ? null : new Ratio(rate, 1), Scan = scan },
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(index =>
                    {
                        var picture = new Picture(width, height);
                        for (int i = 0; i < picture.Samples.Length; i++)
                        {
                            picture.Samples[i] = (byte)Math.Clamp(sample(i % width, i / width, index), 0, 255);
                        }

                        return picture;
                    }),
            ]
        );

    /// <summary>Smooth waves with a little grain, and a bright square that moves.</summary>
    public static Clip Scene(int width, int count, int height = 240, int rate = 60, Scan scan = Scan.Progressive)
    {
        var grain = new Random(width);
        return Draw(
            width,
            height,
            count,
            (x, y, t) =>
                Math.Abs((x * 256 / width) - 60 - (3 * t % 150)) < 30 && Math.Abs((y * 240 / height) - 120) < 40
                    ? 220
                    : 100 + (int)(70 * Math.Sin(x * 9.0 / width) * Math.Cos(y * 7.0 / height)) + grain.Next(8),
            rate,
            scan
        );
    }

    public static Clip Noise(int width, int count, int seed, int height = 240)
    {
        var random = new Random(seed);
        return Draw(width, height, count, (_, _, _) => random.Next(256));
    }

    /// <summary>Foreman at 512 x 240, a picture to a page.</summary>
    public static Clip Foreman(int count) => FromY4m(ForemanPages.Value, count);

    public static Clip FromY4m(byte[] bytes, int most = int.MaxValue)
    {
        var reader = new Y4mReader(new MemoryStream(bytes));
        var clip = new Clip(reader.Format, []);
        for (
            Picture picture;
            clip.Pictures.Count < most
                && reader.TryRead(picture = new Picture(reader.Format.Width, reader.Format.Height));

        )
        {
            clip.Pictures.Add(picture);
        }

        return clip;
    }

    public static double Psnr(IEnumerable<Picture> reference, IEnumerable<Picture> pictures)
    {
        var quality = new Quality();
        foreach (var (first, second) in reference.Zip(pictures))
        {
            quality.Add(first, second);
        }

        return quality.Psnr;
    }

    public static byte[] Samples(IEnumerable<Picture> pictures) =>
        [.. pictures.SelectMany(picture => picture.Samples.ToArray())];

    public byte[] ToY4m()
    {
        using var bytes = new MemoryStream();
        var writer = new Y4mWriter(bytes);
        pictures.ForEach(picture => writer.Write(picture, Format, isRepeat: false));
        return bytes.ToArray();
    }

    public IPictureSource Play() => new Player(this);

    void IPictureSink.Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        Format = format;
        pictures.Add(picture.Clone());
    }

    private sealed class Player(Clip clip) : IPictureSource
    {
        private int _next;

        public VideoFormat Format => clip.Format;

        public bool TryRead(Picture picture) =>
            _next < clip.Pictures.Count && clip.Pictures[_next++].Samples.TryCopyTo(picture.Samples);
    }
}
