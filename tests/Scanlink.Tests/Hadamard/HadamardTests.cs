using Scanlink.Hadamard;
using Scanlink.Media;

namespace Scanlink.Tests;

public class HadamardTests
{
    private const int Header = 224;

    [Theory]
    [InlineData(0, false, 2)]
    [InlineData(3, false, 1.0156)]
    [InlineData(5, false, 0.90625)]
    [InlineData(7, false, 0.8516)]
    [InlineData(9, false, 0.8187)]
    [InlineData(8, true, 1)]
    public void Rates_are_the_studys_and_framing_adds_under_half_a_per_cent(
        int differences,
        bool isTimeShared,
        double rate
    )
    {
        foreach (var (width, height, leadBits) in new[] { (512, 480, 120 * 5), (352, 288, 0) })
        {
            int frames = differences + 1;
            double pixels = frames * width * height;
            double bits =
                8
                * Encode(
                    Clip.Noise(width, frames, 1, height),
                    new() { Differences = differences, IsTimeShared = isTimeShared }
                ).Length;
            Assert.Equal(rate, (bits - (frames * (Header + leadBits))) / pixels, 0.0001);
            Assert.InRange(bits / pixels / rate, 1, 1.005);
        }
    }

    [Fact]
    public void Bits_are_those_worked_out_from_the_studys_tables()
    {
        // Field one has a vertical edge and then a flat subpicture; field two is black. In the second frame the edge
        // has gone.
        var clip = Clip.Draw(8, 8, 2, (x, y, t) => (x, y % 2, t) switch
            {
                (_, 1, _) => 0,
                (>= 4, _, _) => 125,
                (_, _, 1) => 100,
                (< 2, _, _) => 115,
                _ => 85,
            });
        const string Flat = "0111011000 0111011000 0111110";

        // C11 = 400 starts at 12 x 32 + 16. C13 = 60 is level 59, the 13th of 15: 63 x 12 + 7 x 4 + 3 = 787. Then +100
        // is the 25th of 32.
        const string Reference = $"01100 1100010011 0111011000 0111110 11000 {Flat} 00000 {Flat} 01101 {Flat}";

        // Black starts at 16, and -16 is level -14, the 14th. C13 changes by -59, which is level -52, the third of 8.
        const string Difference = "01100 010 100 11000 100 100 00000 100 100 01101 100 100";
        byte[] stream = Encode(clip, new());
        Assert.Equal(
            Convert.FromHexString(
                "9AC841C4 01 00 0008 0008 0003 0000 00003C000001 000001000001".Replace(
                    " ",
                    "",
                    StringComparison.Ordinal
                )
            ),
            stream[..26]
        );
        Assert.Equal(BitText.ToBytes(Reference), stream[28..44]);
        Assert.Equal(BitText.ToBytes(Difference, '0'), stream[72..]);
        Assert.Equal(
            [
                [115, 115, 85, 85, 125, 125, 125, 125],
                [102, 102, 98, 98, 125, 125, 125, 125],
            ],
            Decode(stream).Select(frame => frame.Picture.Samples[..8].ToArray()).ToArray<byte[]>()
        );
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 3)]
    [InlineData(131, 21)]
    [InlineData(515, 18)]
    public void Vectors_and_plain_code_agree_at_any_size(int width, int height)
    {
        foreach (
            Clip clip in new[]
            {
                Clip.Noise(width, 10, 2, height),
                Clip.Draw(width, height, 10, (x, y, t) => ((x + t) * (y + 3) % 7 < 3 ? 255 : 0) + x - 60),
            }
        )
        {
            foreach (
                HadamardOptions options in new HadamardOptions[]
                {
                    new(),
                    new() { BoundsRange = true, Interpolates = true },
                    new() { IsTimeShared = true, Interpolates = true },
                }
            )
            {
                byte[] stream = Encode(clip, options);
                Assert.Equal(stream, Encode(clip, options, usesVectors: false));
                List<Picture> plain = [];
                var decoder = new HadamardDecoder(frame => plain.Add(frame.Picture.Clone())) { UsesVectors = false };
                Array.ForEach([.. stream.Chunk(7)], piece => decoder.Write(piece));
                decoder.Complete();
                Assert.Equal(10 * width * height, Clip.Samples(plain).Length);
                Assert.Equal(Clip.Samples(plain), Samples(Decode(stream)));
            }
        }
    }

    [Theory]
    [InlineData(67, 29)]
    [InlineData(514, 33)]
    public void Odd_sizes_come_back_well(int width, int height)
    {
        var clip = Clip.Draw(width, height, 5, (x, y, t) => 60 + (x / 4) + y + t);
        Assert.InRange(Clip.Psnr(clip.Pictures, Decode(Encode(clip, new())).Select(frame => frame.Picture)), 40, 99);
    }

    [Fact]
    public void A_decoder_joins_at_any_bit_and_is_right_from_the_next_reference_frame()
    {
        byte[] stream = Encode(Clip.Scene(24, 9, 8), new());
        string bits = BitText.Of(stream);
        HadamardFrame[] whole = Decode(stream);
        for (int start = 1; start <= whole[..4].Sum(frame => frame.Bits); start++)
        {
            HadamardFrame[] joined = Decode(BitText.ToBytes(bits[start..]));
            Assert.Equal(Samples(whole[4..]), Samples(joined[^5..]));
            Assert.All(joined[..^5], frame => Assert.True(frame.LacksReference));
        }
    }

    [Theory]
    [InlineData(40, false)]
    [InlineData(512, true)]
    public void An_error_stays_in_its_row_and_is_gone_at_the_next_reference_frame(int width, bool boundsRange)
    {
        byte[] stream = Encode(Clip.Scene(width, 6, 16), new() { BoundsRange = boundsRange });
        HadamardFrame[] clean = Decode(stream);
        int seen = 0;
        for (int frame = 0, start = 0; frame < 4; start += clean[frame++].Bits)
        {
            int rowBits = (width / 4 * (frame == 0 ? 32 : 11)) + (width == 512 ? 5 : 0);
            for (int bit = 0; bit < 4 * rowBits; bit += 1 + (width / 4))
            {
                int row = bit / rowBits;
                byte[] before = Samples(clean);
                byte[] after = Samples(Decode(BitText.Flip(stream, start + Header + bit)));
                int[] lines =
                [
                    .. Enumerable
                        .Range(0, 6 * 16)
                        .Where(line =>
                            !before.AsSpan(line * width, width).SequenceEqual(after.AsSpan(line * width, width))
                        ),
                ];
                Assert.All(lines, line =>
                    Assert.True(line / 16 >= frame && line / 16 < 4 && (line % 16 / 8 * 2) + (line % 2) == row)
                );
                seen += lines.Length;
            }
        }

        Assert.NotEqual(0, seen);
    }

    [Fact]
    public void A_wrong_bit_in_a_header_costs_no_picture()
    {
        byte[] stream = Encode(Clip.Scene(24, 6, 8), new());
        HadamardFrame[] clean = Decode(stream);
        foreach (int bit in Enumerable.Range(0, Header).SelectMany(bit => new[] { bit, clean[0].Bits + bit }))
        {
            HadamardFrame[] frames = Decode(BitText.Flip(stream, bit));
            Assert.Equal(Samples(clean), Samples(frames));
            Assert.Single(frames, frame => frame.IsFramingDamaged);
        }
    }

    [Fact]
    public void After_lost_bits_the_next_frame_is_found()
    {
        byte[] stream = Encode(Clip.Scene(64, 9, 16), new());
        HadamardFrame[] frames = Decode(BitText.ToBytes(BitText.Of(stream).Remove(500, 13)));
        Assert.Equal(9, frames.Length);
        Assert.True(frames[0].IsFramingDamaged);
        Assert.Equal(Samples(Decode(stream)[4..]), Samples(frames[4..]));
    }

    [Fact]
    public void Interpolation_follows_a_fade_of_fine_detail()
    {
        var clip = Clip.Draw(64, 16, 5, (x, _, t) => 100 + (x % 2 == 0 ? 4 * t : -4 * t));
        Assert.True(Psnr(clip, new() { Interpolates = true }) > Psnr(clip, new()) + 6);
    }

    [Fact]
    public void The_range_bound_keeps_faint_detail_near_black()
    {
        var clip = Clip.Draw(64, 16, 1, (x, y, _) => 20 + ((x / 2 % 2) == (y / 4 % 2) ? 2 : -2));
        Assert.True(Psnr(clip, new() { BoundsRange = true }) > Psnr(clip, new()) + 3);
    }

    private static double Psnr(Clip clip, HadamardOptions options) =>
        Clip.Psnr(clip.Pictures, Decode(Encode(clip, options)).Select(frame => frame.Picture));

    private static byte[] Encode(Clip clip, HadamardOptions options, bool usesVectors = true)
    {
        var encoder = new HadamardEncoder(clip.Format, options) { UsesVectors = usesVectors };
        return [.. clip.Pictures.SelectMany(picture => encoder.Encode(picture).ToArray())];
    }

    private static HadamardFrame[] Decode(byte[] stream) => [.. HadamardDecoder.Decode(new MemoryStream(stream))];

    private static byte[] Samples(HadamardFrame[] frames) => Clip.Samples(frames.Select(frame => frame.Picture));
}
