using Scanlink.H120;
using Scanlink.Media;

namespace Scanlink.Tests;

internal static class H120Clips
{
    public static ColourClip Scene(int count) => At25(ColourClip.Scene(count, 256, 286));

    public static ColourClip At25(this ColourClip clip) =>
        clip with
        {
            Format = clip.Format with { Rate = new(25, 1) },
        };

    /// <summary>Motion, then noise that no rate can carry, then a still picture.</summary>
    public static ColourClip Trial(int width, int height) =>
        ColourClip.Scene(14, width, height) is var scene
            ? scene with
            {
                Pictures =
                [
                    .. scene.Pictures,
                    .. ColourClip.Noise(8, width, height).Pictures,
                    .. Enumerable.Repeat(scene.Pictures[0], 18),
                ],
            }
            : null;

    public static byte[] Code(this ColourClip clip, H120EncoderOptions options = null)
    {
        using var stream = new MemoryStream();
        new H120Encoder(clip.Format, options).Encode(clip.Source(), stream);
        return stream.ToArray();
    }

    public static List<H120Picture> Decode(byte[] stream, bool usesVectors = true) =>
        [.. H120Decoder.Decode(new MemoryStream(stream), new() { IsAsCoded = true, UsesVectors = usesVectors })];

    public static List<byte[]> Samples(this IEnumerable<H120Picture> pictures) =>
        [.. pictures.Select(each => each.Picture.Samples.ToArray())];

    /// <summary>Without the last column, which is always 128.</summary>
    public static double Psnr(ColourPicture sent, ColourPicture got)
    {
        ColourPicture copy = got.Clone();
        for (int i = got.Width - 1; i < copy.Luma.Length; i += got.Width)
        {
            copy.Luma[i] = sent.Luma[i];
        }

        return ColourClip.Psnr(sent, copy, isLumaOnly: true);
    }
}
