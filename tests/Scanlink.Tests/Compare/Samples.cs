using System.Text;
using Scanlink.Files;

namespace Scanlink.Tests;

/// <summary>Small clips to compare codecs on.</summary>
internal static class Samples
{
    /// <summary>Waves that drift sideways.</summary>
    public static byte[] Waves(int count, int width = 96, int height = 72, string tags = "F30:1 Ip") =>
        Y4m(count, width, height, tags, (n, x, y) =>
            125 + (80 * Math.Sin((x + n) * 9.0 / width) * Math.Cos(y * 7.0 / height))
        );

    public static byte[] Y4m(int count, int width, int height, string tags, Func<int, int, int, double> luma)
    {
        using var file = new MemoryStream();
        file.Write(Encoding.ASCII.GetBytes($"YUV4MPEG2 W{width} H{height} {tags} A1:1 C420jpeg\n"));
        for (int n = 0; n < count; n++)
        {
            file.Write("FRAME\n"u8);
            file.Write([.. Enumerable.Range(0, width * height).Select(i => (byte)luma(n, i % width, i / width))]);
            file.Write([.. Enumerable.Repeat((byte)128, 2 * ((width + 1) / 2) * ((height + 1) / 2))]);
        }

        return file.ToArray();
    }

    public static Sample Load(byte[] file, double seconds = 10)
    {
        using var input = new Input(new MemoryStream(file), "the clip");
        return Sample.Load(input, seconds);
    }
}
