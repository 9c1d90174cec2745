using System.Collections.Concurrent;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>Keeps the samples of each new picture that a receiver gives.</summary>
internal sealed class Screen : PictureOutput
{
    public ConcurrentQueue<byte[]> Pictures { get; } = [];

    /// <summary>Is called before each picture is taken.</summary>
    public Action Stall { get; init; }

    public static byte[][] Decode(string path)
    {
        using var screen = new Screen();
        new Job(path) { Pictures = screen }.Decode();
        return [.. screen.Pictures];
    }

    public override void Write(Picture picture, VideoFormat format, bool isRepeat) => Take(picture.Samples, isRepeat);

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat) =>
        Take(picture.Samples, isRepeat);

    private void Take(ReadOnlySpan<byte> samples, bool isRepeat)
    {
        Stall?.Invoke();
        if (!isRepeat)
        {
            Pictures.Enqueue(samples.ToArray());
        }
    }
}
