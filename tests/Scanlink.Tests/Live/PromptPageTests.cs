using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Tests;

public sealed class PromptPageTests
{
    [Theory]
    [InlineData(null, 240)]
    [InlineData(1_544_000L, 240)]
    [InlineData(44_736_000L, 240)]
    [InlineData(null, 300)]
    public void EachPageComesWithItsLastBitEvenAcrossARestart(long? rate, int lines)
    {
        byte[] once = Clip.Scene(256, 12, lines).Encode(new HoraceEncoderOptions { Rate = rate, Lines = lines }),
            stream = [.. once, .. once];
        List<HoracePage> expected = stream.Decode(),
            pages = [];
        var decoder = new HoraceDecoder(new HoraceDecoderOptions { IsLive = true });
        int fed = 0;
        foreach (HoracePage due in expected)
        {
            decoder.Write(stream.AsSpan(fed, Math.Min(stream.Length, (int)((due.EndBit + 7) / 8) + 4) - fed));
            fed = Math.Min(stream.Length, (int)((due.EndBit + 7) / 8) + 4);
            Assert.True(decoder.TryRead(out HoracePage page), $"page {due.Index} is late");
            pages.Add(page);
        }

        Assert.Equal(expected.Select(page => page.Field), pages.Select(page => page.Field));
        Assert.Equal(expected.Samples(), pages.Samples());
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(37, 0)]
    [InlineData(37, 1e-5)]
    [InlineData(772, 1e-4)]
    public void ThePicturesAreTheSameHoweverTheLinkIsCut(int piece, double errorRatio)
    {
        byte[] stream = Clip.Scene(256, piece == 1 ? 3 : 20)
            .Encode(new HoraceEncoderOptions { Rate = 6_312_000, Width = 256 })
            .Spoil(new Impairments { ErrorRatio = errorRatio });
        var decoder = new HoraceDecoder(new HoraceDecoderOptions { IsLive = true });
        List<HoracePage> pages = [];
        foreach (byte[] bytes in stream.Chunk(piece).Append([]))
        {
            (bytes.Length == 0 ? decoder : null)?.Complete();
            decoder.Write(bytes);
            while (decoder.TryRead(out HoracePage page))
            {
                pages.Add(page);
            }
        }

        // A file's damaged pages are mended from later ones too.
        Assert.Equal(stream.Decode(new() { IsLive = errorRatio > 0 }).Samples(), pages.Samples());
    }
}
