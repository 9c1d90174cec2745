using CsCheck;
using Scanlink.H261;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Tests;

public class H261SyntaxTests
{
    [Fact]
    public unsafe void What_lies_beyond_a_streams_last_zeros_is_not_read()
    {
        // Stuffing and three zeros, and then bytes that are no part of the stream.
        byte[] bytes = BitText.ToBytes("00000001111" + "000" + new string('1', 8 * GroupDecoder.Overreach), '1');
        var store = new PictureStore(Layout.Qcif);
        var state = new GroupState(0, 8);
        fixed (byte* data = bytes)
        {
            Assert.True(new GroupDecoder(Vectors.Simd.Best).Decode(data, 0, 14, 1, ref state, store));
        }
    }

    private const string Start = "0000000000000001";

    private static readonly byte[] Stream = ColourClip.Scene(24, 352, 288).Encode(new() { Quantizer = 10 });
    private static readonly List<H261Picture> Clean = ColourClip.Decode(Stream);

    [Fact]
    public void A_stream_worked_out_by_hand_gives_its_samples()
    {
        string flat = string.Concat(Enumerable.Repeat("11111111 10", 5));
        string empty = $"{Start}0011 00001 0 {Start}0101 00001 0";
        List<H261Picture> pictures = ColourClip.Decode(
            BitText.ToBytes(
                $"101 {Start}0000 00011 110011 1 10100101 0 {Start}0001 00100 1 11110000 0"
                    // Spare bytes, stuffing, and an intra macroblock whose first block is 32.
                    + $"00000001111 1 0001 00100000 10 {flat} {empty}"
                    + $"{Start}0000 00110 000011 0 {Start}0001 00100 0"
                    + "1 001 00010 1" // Moved by 3 and filtered.
                    + "1 00001 00101 1010 1 0 10" // MQUANT 5 and level 1: 15 / 8 rounds to 2.
                    + $"011 1 1010 000001 000000 10011100 10 {empty}", // An escaped level of -100: -1005 / 8.
                '0'
            )
        );
        Assert.Equal(
            [(3, 0L, true, true), (6, 3L, false, false)],
            pictures.Select(picture =>
                (picture.TemporalReference, picture.Tick, picture.IsSplitScreen, picture.IsDocumentCamera)
            )
        );
        Assert.Equal([0xA5], pictures[0].Spare);
        Assert.Equal((11, false, false), (pictures[0].StuffingBits, pictures[0].IsDamaged, pictures[1].IsDamaged));
        Assert.Equal([32, 32, 32, 32, 56, 104, 128, 128], pictures[1].Picture.Luma[..8].ToArray());
        Assert.Equal(
            (130, 128, 2),
            (pictures[1].Picture.Luma[16], pictures[1].Picture.Luma[32], pictures[1].Picture.Luma[48])
        );
    }

    [Fact]
    public void A_fill_frame_has_the_parity_that_the_standard_gives()
    {
        var framer = new BchFramer();
        string[] frames = [.. Enumerable.Range(0, 8).Select(_ => BitText.Of(framer.Next()))];
        Assert.Equal("00011011", string.Concat(frames.Select(frame => frame[0])));
        Assert.Equal("0" + new string('1', 492) + "011011010100011011", frames[0][1..]);
    }

    [Fact]
    public void The_decoder_starts_at_any_bit_and_takes_any_pieces_with_or_without_frames() =>
        Gen.Select(Gen.Bool, Gen.Int[0, 90_000], Gen.Int[1, 5000])
            .Holds(30, each =>
            {
                var (isFramed, noise, piece) = each;
                var clip = ColourClip.Scene(8);
                byte[] stream = BitText.ToBytes(
                    BitText.Random(noise, piece) + BitText.Of(clip.Encode(new() { IsFramed = isFramed })),
                    '0'
                );
                var decoder = new H261Decoder();
                var samples = new List<byte>();
                foreach (byte[] bytes in stream.Chunk(piece).Append(null))
                {
                    (bytes is null ? decoder.Complete : (Action)(() => decoder.Write(bytes)))();
                    while (decoder.Read() is { } picture)
                    {
                        samples.AddRange(picture.Picture.Samples);
                    }
                }

                Assert.Equal(isFramed, decoder.Framing is not null);
                Assert.Equal(
                    ColourClip.Decode(clip.Encode()).SelectMany(picture => picture.Picture.Samples.ToArray()).ToArray(),
                    samples.ToArray()
                );
            });

    [Fact]
    public void Two_wrong_bits_in_every_frame_are_put_right_and_a_slip_costs_only_a_picture_or_two()
    {
        byte[] framed = ColourClip.Scene(24, 352, 288).Encode(new() { Quantizer = 10, IsFramed = true });
        var random = new Random(1);
        byte[] noisy = BitText.Flip(
            framed,
            [
                .. Enumerable
                    .Range(0, framed.Length / 64)
                    .SelectMany(frame =>
                        new long[] { (512 * frame) + random.Next(1, 256), (512 * frame) + random.Next(256, 512) }
                    ),
            ]
        );
        Assert.Equal(
            double.PositiveInfinity,
            ColourClip.Psnr(
                Clean.Select(picture => picture.Picture),
                ColourClip.Decode(noisy).Select(picture => picture.Picture)
            )
        );
        List<H261Picture> slipped = ColourClip.Decode(BitText.ToBytes(BitText.Of(framed).Remove(4 * framed.Length, 1)));
        Assert.Equal(24, slipped.Count);
        Assert.InRange(slipped.Count(picture => picture.IsDamaged), 1, 2);
    }

    [Fact]
    public void One_wrong_bit_in_any_header_keeps_every_picture_and_its_time()
    {
        string bits = BitText.Of(Stream);
        int first = (int)Clean[5].BitOffset;
        int[] groups =
        [
            .. Enumerable
                .Range(first + 32, (int)Clean[5].Bits - 32)
                .Where(at => string.CompareOrdinal(bits, at, Start, 0, 16) == 0),
        ];
        Assert.All(
            Enumerable
                .Range(first, 32)
                .Concat(
                    new[] { groups[0], groups[1], groups[4], groups[10], groups[11] }.SelectMany(at =>
                        Enumerable.Range(at, 20)
                    )
                ),
            bit =>
            {
                List<H261Picture> pictures = ColourClip.Decode(
                    BitText.Flip(Stream, bit)[..(int)(Clean[9].BitOffset / 8)]
                );
                Assert.Equal(
                    Enumerable.Range(0, 9).Select(tick => ((long)tick, 352)),
                    pictures.Select(picture => (picture.Tick, picture.Picture.Width))
                );
                Assert.InRange(ColourClip.Psnr(Clean[5].Picture, pictures[5].Picture), 30, double.PositiveInfinity);
            }
        );
    }

    [Fact]
    public void Concealment_follows_the_neighbours_motion()
    {
        byte[] damaged = [.. Stream];
        damaged.AsSpan((int)((Clean[6].BitOffset + (Clean[6].Bits / 2)) / 8), 60).Fill(0x01);
        double Quality(bool conceals) =>
            ColourClip.Psnr(
                Clean[6].Picture,
                new H261Decoder(conceals).Lend(new MemoryStream(damaged)).ElementAt(6).Picture
            );
        Assert.InRange(Quality(conceals: true), Math.Max(Quality(conceals: false) + 2, 40), 99);
        Assert.Equal(
            [6L],
            ColourClip.Decode(damaged).Where(picture => picture.IsDamaged).Select(picture => picture.Tick)
        );
    }

    [Fact]
    public void Any_damage_gives_about_as_many_pictures_and_no_exception() =>
        Gen.Select(Gen.Int, Property.OneOf(1e-4, 1e-3, 1e-2))
            .Holds(45, each =>
                Assert.InRange(
                    ColourClip.Decode(Stream.Spoil(new() { Seed = each.Item1, ErrorRatio = each.Item2 })).Count,
                    each.Item2 < 0.005 ? 22 : 12,
                    26
                )
            );

    [Theory]
    [InlineData(176, 144)]
    [InlineData(352, 288)]
    public void A_still_goes_as_four_sub_images_and_an_old_stream_stays_video(int width, int height)
    {
        var still = ColourClip.Scene(1, 2 * width, 2 * height);
        List<H261Picture> parts = ColourClip.Decode(still.Encode(new() { IsStill = true, Quantizer = 3 }));
        Assert.Equal(
            [(0, true), (1, true), (2, true), (3, true)],
            parts.Select(part => (part.TemporalReference, part.IsHighResolution))
        );
        Assert.InRange(ColourClip.Psnr(still.Pictures[0], Assert.Single(Present(parts))), 38, 99);

        // Figure D.1: sub-image 1 is the odd rows of the even columns.
        var marked = ColourClip.Draw(1, 2 * width, 2 * height, (_, _, x, y) =>
            (byte)(40 + (50 * (x % 2 == 0 ? y % 2 : 3 - (y % 2))))
        );
        Assert.Equal(
            [40, 90, 140, 190],
            ColourClip
                .Decode(marked.Encode(new() { IsStill = true, Quantizer = 2 }))
                .Select(part => (int)part.Picture.Luma[999])
        );
        Assert.Equal(
            24,
            Present(ColourClip.Decode(BitText.Flip(Stream, [.. Clean.Select(picture => picture.BitOffset + 29)]))).Count
        );

        static List<ColourPicture> Present(List<H261Picture> pictures)
        {
            using var file = new MemoryStream();
            var presenter = new H261Presenter(new Containers.Y4mWriter(file));
            pictures.ForEach(presenter.Write);
            presenter.Complete();
            return ColourClip.FromY4m(file.ToArray()).Pictures;
        }
    }
}
