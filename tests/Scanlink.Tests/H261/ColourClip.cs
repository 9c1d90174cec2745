using Scanlink.Containers;
using Scanlink.H261;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Tests;

/// <summary>Colour pictures in memory.</summary>
internal sealed record ColourClip(VideoFormat Format, List<ColourPicture> Pictures)
{
    /// <summary>A textured view that pans, with a patch that moves the other way.</summary>
    public static ColourClip Scene(int count, int width = 176, int height = 144) =>
        Draw(count, width, height, (n, plane, x, y) =>
        {
            bool isPatch =
                Math.Abs((x << Math.Min(plane, 1)) - 40 - (n % 90)) < 20
                && Math.Abs((y << Math.Min(plane, 1)) - 70) < 24;
            double u = x + ((isPatch ? -1 : 1.4) * n / (plane == 0 ? 1 : 2));
            double v = y + (isPatch ? 0 : 4 * Math.Sin(n / 9.0));
            return (byte)(
                128
                + ((plane == 0 ? 60 : 25) * Math.Sin((u / 11) + plane + (isPatch ? 2 : 0)) * Math.Cos(v / 8))
                + (plane == 0 ? 25 * Math.Sin((u * 0.7) + (3 * Math.Sin(v / 5))) * Math.Sin(u / 23) : 0)
            );
        });

    public static ColourClip Noise(int count, int width = 176, int height = 144)
    {
        var random = new Random(1);
        return Draw(count, width, height, (_, _, _, _) => (byte)(255 * random.Next(2)));
    }

    public static ColourClip Draw(int count, int width, int height, Func<int, int, int, int, byte> sample) =>
        new(
            new(width, height) { Rate = new(30_000, 1001) },
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(n =>
                    {
                        var picture = new ColourPicture(width, height);
                        for (int index = 0; index < 3; index++)
                        {
                            Plane plane = picture.Plane(index);
                            for (int i = 0; i < plane.Samples.Length; i++)
                            {
                                plane.Samples[i] = sample(n, index, i % plane.Width, i / plane.Width);
                            }
                        }

                        return picture;
                    }),
            ]
        );

    public static ColourClip FromY4m(byte[] file)
    {
        var reader = new Y4mReader(new MemoryStream(file));
        var pictures = new List<ColourPicture>();
        var picture = new ColourPicture(reader.Format.Width, reader.Format.Height);
        while (reader.TryRead(picture))
        {
            pictures.Add(picture);
            picture = new ColourPicture(reader.Format.Width, reader.Format.Height);
        }

        return new(reader.Format, pictures);
    }

    public static List<H261Picture> Decode(byte[] stream) => [.. H261Decoder.Decode(new MemoryStream(stream))];

    public static double Psnr(ColourPicture a, ColourPicture b, bool isLumaOnly = false) => Psnr([a], [b], isLumaOnly);

    public static double Psnr(
        IEnumerable<ColourPicture> first,
        IEnumerable<ColourPicture> second,
        bool isLumaOnly = true
    ) =>
        10
        * Math.Log10(
            255
                * 255
                / first
                    .Zip(second, (a, b) =>
                    {
                        Span<byte> these = isLumaOnly ? a.Luma : a.Samples;
                        Span<byte> those = b.Samples;
                        long sum = 0;
                        for (int i = 0; i < these.Length; i++)
                        {
                            sum += (these[i] - those[i]) * (these[i] - those[i]);
                        }

                        return (double)sum / these.Length;
                    })
                    .Average()
        );

    public byte[] ToY4m()
    {
        using var file = new MemoryStream();
        var writer = new Y4mWriter(file);
        Pictures.ForEach(picture => writer.Write(picture, Format, isRepeat: false));
        return file.ToArray();
    }

    public IColourSource Source() => new Y4mReader(new MemoryStream(ToY4m()));

    public byte[] Encode(H261EncoderOptions options = null, int threads = 1, VectorLevel? level = null)
    {
        using var stream = new MemoryStream();
        new H261Encoder(Format, options) { Level = level ?? Simd.Best }.Encode(Source(), stream, threads);
        return stream.ToArray();
    }
}
