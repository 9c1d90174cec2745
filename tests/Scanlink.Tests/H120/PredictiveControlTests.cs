using Scanlink.H120;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>What section 3's encoder makes of its channel.</summary>
public class PredictiveControlTests
{
    [Theory]
    [InlineData("scene", 0)]
    [InlineData("noise", 0)]
    [InlineData("zone plate", 10)]
    public void A_still_picture_settles_within_3_s_at_40_dB_and_stays_within_1_dB(string kind, int movingFrames)
    {
        ColourPicture still = Still(kind);
        List<ColourPicture> frames = [.. ColourClip.Scene(movingFrames, 384, 480).Pictures];

        // Long enough for a whole cycle of refresh to pass over the settled picture.
        frames.AddRange(Enumerable.Repeat(still, 90 + 135));
        double[] settled = [.. Transmit(frames).Skip(movingFrames + 89)];
        Assert.Equal(136, settled.Length);
        Assert.InRange(settled.Min(), 40, 60);
        Assert.InRange(settled.Max() - settled.Min(), 0, 1);
    }

    [Fact]
    public void A_cut_after_a_plain_picture_is_shown_whole_at_once()
    {
        ColourPicture plain = ColourClip.Draw(1, 384, 480, (_, _, _, _) => 60).Pictures[0];
        List<double> quality = Transmit([.. Enumerable.Repeat(plain, 40), .. ColourClip.Scene(4, 384, 480).Pictures]);
        Assert.InRange(quality[40..].Min(), 28, 60);
    }

    [Fact]
    public unsafe void The_block_kernels_equal_their_plain_twins()
    {
        var random = new Random(6);
        byte[] samples = new byte[30 * Tdm.Width];
        foreach (int range in (int[])[4, 70, 256])
        {
            random.GetItems<byte>([.. Enumerable.Range(0, range).Select(value => (byte)(255 - value))], samples);
            fixed (byte* first = &samples[2 * Tdm.Width])
            {
                Assert.Equal(Errors(first, usesVectors: false), Errors(first, usesVectors: true));
            }
        }

        static int[] Errors(byte* block, bool usesVectors) =>
            [
                BlockErrors.Absolute(block, block + 99, usesVectors),
                BlockErrors.Squared(block, block + 99, block + 777, 5, usesVectors),
                BlockErrors.Squared(block, block + 99, block + 99, BlockErrors.MostError, usesVectors),
                BlockErrors.Interpolated(block, 1, usesVectors),
                BlockErrors.Interpolated(block, Tdm.Width, usesVectors),
            ];
    }

    /// <summary>The first two columns are alike, since the first is never sent.</summary>
    private static ColourPicture Still(string kind)
    {
        var random = new Random(7);
        ColourClip clip = kind switch
        {
            "scene" => ColourClip.Scene(1, 384, 480),
            "noise" => ColourClip.Draw(1, 384, 480, (_, _, _, _) => (byte)random.Next(16, 236)),
            _ => ColourClip.Draw(1, 384, 480, (_, _, x, y) =>
                (byte)(128 + (99 * Math.Cos(((x * x) + (y * y)) / 300.0)))
            ),
        };
        Span<byte> luma = clip.Pictures[0].Luma;
        for (int row = 0; row < luma.Length; row += 384)
        {
            luma[row] = luma[row + 1];
        }

        return clip.Pictures[0];
    }

    /// <summary>The luminance PSNR of each frame after 1440 kbit/s.</summary>
    private static List<double> Transmit(List<ColourPicture> frames)
    {
        VideoCoder coder = new H120Encoder(TdmConverter.Format, new() { Codec = H120Codec.Predictive }).Coder;
        frames.ForEach(frame => coder.Code(frame, null));
        coder.Complete();
        Assert.True(coder.BufferRange is (>= 0, <= 180_000), $"{coder.BufferRange}");

        List<double> quality = [];
        var decoder = new H120Decoder(got => quality.Add(ColourClip.Psnr(frames[quality.Count], got.Picture, true)));
        decoder.Write(coder.Output.Bytes);
        decoder.Complete();
        return quality;
    }
}
