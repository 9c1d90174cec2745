using Scanlink.H261;

namespace Scanlink.Tests;

public class H261RepairTests
{
    private const string StartCode = "0000000000000001";

    private static readonly byte[] Stream = ColourClip.Scene(16, 352, 288).Encode(new() { Quantizer = 8 });
    private static readonly List<H261Picture> Clean = ColourClip.Decode(Stream);

    [Fact]
    public void A_clean_stream_has_no_repairs() =>
        Assert.All(Clean, picture => Assert.False(picture.IsDamaged || picture.RepairedBits.Count > 0));

    [Theory]
    [InlineData(176, 144)]
    [InlineData(352, 288)]
    public void No_flip_in_the_opening_headers_loses_the_first_picture(int width, int height)
    {
        byte[] stream = ColourClip.Scene(3, width, height).Encode(new() { Quantizer = 20 });
        List<H261Picture> clean = ColourClip.Decode(stream);

        // The picture's header, and the first group's start code and number.
        Assert.All(Enumerable.Range(0, 32 + 20), bit =>
        {
            List<H261Picture> pictures = ColourClip.Decode(BitText.Flip(stream, bit));
            Assert.Equal(3, pictures.Count);

            // A flip at the end of the group's start code moves it, and may cost that group.
            int from = bit is 46 or 47 ? width * height * 2 / 3 : 0;
            Assert.Equal(clean[2].Picture.Luma[from..], pictures[2].Picture.Luma[from..]);
        });
    }

    [Fact]
    public void A_forbidden_dc_level_is_put_right()
    {
        // Two QCIF pictures of intra macroblocks (MBA 1, MTYPE 0001) whose blocks are d.c. level 64 and EOB.
        string macroblock = "1" + "0001" + string.Concat(Enumerable.Repeat("01000000" + "10", 6));
        string group = "01000" + "0" + string.Concat(Enumerable.Repeat(macroblock, 33));
        string groups = StartCode + "0001" + group + StartCode + "0011" + group + StartCode + "0101" + group;
        string bits = StartCode + "0000" + "00000" + "000011" + "0" + groups;
        byte[] stream = BitText.ToBytes(bits + StartCode + "0000" + "00001" + "000011" + "0" + groups, '0');
        long place = 32 + 26 + (14 * macroblock.Length) + 5 + 20 + 1;

        H261Picture picture = ColourClip.Decode(BitText.Flip(stream, place))[0];

        Assert.Equal([place], picture.RepairedBits);
        Assert.True(picture.IsDamaged);
        Assert.Equal(0, picture.LostMacroblocks);
        Assert.Equal(-1, picture.Picture.Samples.IndexOfAnyExcept((byte)64));
    }

    [Theory]
    [InlineData(0, 8)]
    [InlineData(1, 8)]
    [InlineData(2, 8)]
    [InlineData(7, 8)]
    [InlineData(12, 8)]
    [InlineData(7, 14)]
    [InlineData(7, 15)]
    [InlineData(7, 18)]
    public void A_start_code_that_a_flip_hides_or_moves_is_found(int group, int bit)
    {
        string bits = BitText.Of(Stream);
        int start = (int)Clean[5].BitOffset;
        for (int i = 0; i < group; i++)
        {
            start = bits.IndexOf(StartCode, start + StartCode.Length, StringComparison.Ordinal);
        }

        List<H261Picture> pictures = ColourClip.Decode(BitText.Flip(Stream, start + bit));

        Assert.Equal(double.PositiveInfinity, Quality(pictures));
        Assert.Equal([(long)start + bit], pictures.SelectMany(picture => picture.RepairedBits));
    }

    [Fact]
    public void A_flip_that_ends_a_padded_start_code_early_adds_no_picture()
    {
        int start = (int)Clean[5].BitOffset;
        byte[] padded = BitText.ToBytes(BitText.Of(Stream).Insert(start, "0000"), '0');

        List<H261Picture> pictures = ColourClip.Decode(BitText.Flip(padded, start + 15));

        Assert.Equal(Clean.Select(picture => picture.Tick), pictures.Select(picture => picture.Tick));
        Assert.Equal(double.PositiveInfinity, Quality(pictures));
    }

    [Fact]
    public void A_flip_in_stuffing_is_found()
    {
        byte[] stream = ColourClip.Draw(6, 176, 144, (_, _, x, _) => (byte)x).Encode(new() { Rate = 384_000 });
        string stuffing = string.Concat(Enumerable.Repeat("00000001111", 20));
        long place = BitText.Of(stream).IndexOf(stuffing, StringComparison.Ordinal) + 102;

        List<H261Picture> pictures = ColourClip.Decode(BitText.Flip(stream, place));

        Assert.Equal([place], pictures.SelectMany(picture => picture.RepairedBits));
        Assert.All(pictures, picture => Assert.Equal(0, picture.LostMacroblocks));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Most_repairs_in_noise_are_right_and_the_picture_stays_near(int seed)
    {
        long[] flips = Flips(seed);

        List<H261Picture> pictures = ColourClip.Decode(BitText.Flip(Stream, flips));

        long[] repairs = [.. pictures.SelectMany(picture => picture.RepairedBits)];
        Assert.InRange(repairs.Intersect(flips).Count(), Math.Max(repairs.Length / 2, flips.Length / 5), flips.Length);
        Assert.InRange(Quality(pictures), 36, double.PositiveInfinity);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(777)]
    public void Repairs_do_not_depend_on_how_the_stream_is_cut(int piece)
    {
        byte[] noisy = BitText.Flip(Stream, Flips(4));
        var decoder = new H261Decoder();
        List<H261Picture> pictures = [];
        foreach (byte[] bytes in noisy.Chunk(piece))
        {
            decoder.Write(bytes);
            Drain();
        }

        decoder.Complete();
        Drain();

        List<H261Picture> whole = ColourClip.Decode(noisy);
        Assert.Equal(whole.Select(picture => picture.RepairedBits), pictures.Select(picture => picture.RepairedBits));
        Assert.Equal(whole[^1].Picture.Samples, pictures[^1].Picture.Samples);

        void Drain()
        {
            while (decoder.Read() is { } picture)
            {
                pictures.Add(picture);
            }
        }
    }

    [Fact]
    public void Nothing_is_repaired_without_concealment()
    {
        var noisy = new MemoryStream(BitText.Flip(Stream, Flips(1)));
        List<H261Picture> pictures = [.. new H261Decoder(conceals: false).Lend(noisy)];
        Assert.Contains(pictures, picture => picture.LostMacroblocks > 0);
        Assert.All(pictures, picture => Assert.Empty(picture.RepairedBits));
    }

    [Fact]
    public void A_recording_that_is_cut_off_is_not_repaired()
    {
        for (int length = 100; length < 200; length += 9)
        {
            List<H261Picture> pictures = ColourClip.Decode(Stream[..(int)((Clean[2].BitOffset / 8) + length)]);
            Assert.All(pictures, picture => Assert.Empty(picture.RepairedBits));
        }
    }

    private static double Quality(List<H261Picture> pictures) =>
        ColourClip.Psnr(Clean.Select(picture => picture.Picture), pictures.Select(picture => picture.Picture));

    /// <summary>One bit in 10,000, after the first picture's header.</summary>
    private static long[] Flips(int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(64, (8 * Stream.Length) - 64).Where(_ => random.Next(10_000) == 0)];
    }
}
