using Scanlink.H120;
using Scanlink.Media;

namespace Scanlink.Tests;

public class ReplenishmentTests
{
    private const string Sync = "00000000 00001000 ",
        FirstField = Sync + "1 111 00001111 ",
        SecondField = Sync + "0 111 00000110 ";

    [Fact]
    public void A_stream_worked_out_from_the_clauses_gives_its_samples()
    {
        string stream =
            Field(
                FirstField,
                "0"
                    + Byte(100)
                    + Byte(10)
                    + "001 10001 1001"
                    + Byte(200)
                    + Byte(20)
                    + "1001 00001001"
                    + Byte(90)
                    + Byte(4)
                    + "0001 11",
                "1" + Byte(60) + Byte(9) + "001 0001 11 1001 00001001" + Byte(200) + Byte(5),
                "0" + Byte(50) + Byte(8) + "01 101",
                "1 11111111 11111111"
                    + string.Concat(Enumerable.Range(0, 255).Select(x => Byte(16 + (x / 2))))
                    + Byte(128)
                    + string.Concat(Enumerable.Repeat(Byte(30), 52)),
                "0" + Byte(128) + Byte(0) + "000000001 1000000001"
            )
            + Field(FirstField, "0" + Byte(40) + Byte(10))
            + Field(SecondField, "0 11111111 11111111" + string.Concat(Enumerable.Repeat(Byte(77), 255)) + Byte(128));
        List<byte[][]> frames = [];
        ReplenishmentDecoder decoder = null;
        decoder = new(
            picture =>
                frames.Add([
                    .. Enumerable
                        .Range(0, 10)
                        .Select(y => (y % 2 == 0 ? decoder.Lent.First : decoder.Lent.Second).Row(y / 2).ToArray()),
                ]),
            true,
            true,
            true
        );
        decoder.Write(BitText.ToBytes("101" + stream, '0'));
        decoder.Flush();

        // Line 0 has blanking above it. Line 1 is subsampled, with an extra element at 12. Line 2 takes C for the
        // interpolated D.
        byte[][] rows = frames[0];
        Assert.Equal([128, 100, 126, 103, 128], rows[0][9..14]);
        Assert.Equal([128, 200, 128], rows[0][19..22]);
        Assert.Equal([90, 113, 109, 128], rows[0][260..264]);
        Assert.Equal([128, 60, 78, 96, 116, 117, 128], rows[2][8..15]);
        Assert.Equal([50, 58, 64, 128], rows[4][8..12]);
        Assert.Equal(
            [16, 16, 17, 143, 128, 30, 30],
            [.. rows[6][..3], .. rows[6][254..256], rows[6][260], rows[6][311]]
        );

        // Line 4 imitates a start code with its PCM value and address.
        Assert.Equal([128, 212, 16, 128], rows[8][..4]);

        // Field 2 was omitted: ((100 + 78) / 2 + (40 + 78) / 2) / 2, and colour from the line below. PCM lines do not
        // move.
        Assert.Equal((74, 128, 200, 128), (rows[1][10], rows[1][0], rows[1][261], rows[5][100]));
        Assert.Equal((2, 40, 77), (frames.Count, frames[1][0][10], frames[1][1][10]));
    }

    [Fact]
    public void The_codes_and_levels_are_those_of_tables_1_and_2()
    {
        Assert.Equal(
            ["01", "000000001", "11", "101", "1001", "1000000001"],
            ((int[])[1, 8, 9, 10, 11, 17])
                .Select(ReplenishmentCodes.Word)
                .Select(word => Convert.ToString(word.Value, 2).PadLeft(word.Length, '0'))
        );
        Assert.Equal(
            [0, 3, 12, 23, 38, 57, 80, 107, 140, -4, -13, 0, -24, -39, -58, -81, -108, -141],
            ReplenishmentCodes.FullLevels
        );
        Assert.Equal(
            [0, 4, 15, 4, 30, 15, 49, 30, 49, -5, -16, 0, -5, -31, -16, -50, -31, -50],
            ReplenishmentCodes.SubsampledLevels
        );
    }

    [Theory]
    [InlineData(1_888_000, false)]
    [InlineData(1_440_000, true)]
    [InlineData(480_000, false)]
    [InlineData(320_000, true)]
    [InlineData(8_000_000, false)]
    public void The_stores_agree_after_every_field_and_the_buffer_holds(int rate, bool isMonochrome)
    {
        ColourClip clip = H120Clips.Trial(256, 286).At25();
        var encoder = new H120Encoder(clip.Format, new() { Rate = rate, IsMonochrome = isMonochrome });
        var coder = (ReplenishmentEncoder)encoder.Coder;
        List<string> sent = [];
        List<string> got = [];
        coder.FieldSent = () =>
        {
            sent.Add(Hash(coder.Store));
            if (sent.Count == 20)
            {
                encoder.RequestUpdate();
            }
        };
        using var stream = new MemoryStream();
        encoder.Encode(clip.Source(), stream);

        List<H120Picture> pictures = [];
        var decoder = new ReplenishmentDecoder(pictures.Add, true, true, true);
        decoder.FieldDecoded = () => got.Add(Hash(decoder.Store));
        Array.ForEach([.. stream.ToArray().Chunk(777)], part => decoder.Write(part));
        decoder.Flush();
        Assert.Equal(sent, got);
        Assert.Equal(
            (40, 2, 0),
            (pictures.Count, pictures.Count(picture => picture.IsUpdate), pictures.Sum(picture => picture.DamagedLines))
        );
        Assert.True(coder.BufferRange is (>= 0, <= 96 * 1024), $"{coder.BufferRange}");
        Assert.InRange((8 * stream.Length) - (rate * 40L / 25), 0, rate < 1_000_000 ? 96 * 1024 : 8000);
        Assert.True(
            rate is < 1_000_000 or > 2_000_000
                || (
                    pictures.Any(picture => picture.OmittedLines > 0)
                    && pictures.Any(picture => picture.SubsampledLines > 0)
                )
        );

        static string Hash(FrameStore store) =>
            Convert.ToHexString(
                System.Security.Cryptography.SHA256.HashData([.. store.Fields[0].Samples, .. store.Fields[1].Samples])
            );
    }

    [Fact]
    public void A_still_picture_becomes_exact()
    {
        ColourClip clip = H120Clips.Scene(1);
        Assert.Equal(
            double.PositiveInfinity,
            H120Clips.Psnr(
                clip.Pictures[0],
                H120Clips
                    .Decode((clip with { Pictures = [.. Enumerable.Repeat(clip.Pictures[0], 30)] }).Code())[^1]
                    .Picture
            )
        );
    }

    [Fact]
    public void An_even_change_of_the_whole_picture_is_sent_at_once()
    {
        ColourClip clip = ColourClip
            .Draw(12, 256, 286, (n, plane, _, _) => (byte)(plane == 0 && n >= 6 ? 118 : 100))
            .At25();
        Assert.InRange(
            H120Clips.Psnr(clip.Pictures[7], H120Clips.Decode(clip.Code())[7].Picture),
            33,
            double.PositiveInfinity
        );
    }

    [Fact]
    public void A_stream_is_recognised_though_every_line_imitates_a_start_code()
    {
        // A cluster with a PCM value of 224 at address 0 gives thirteen zeros and a one.
        static int Luma(int x) => x < 4 ? 224 : 180;
        ColourClip clip = ColourClip.Draw(1, 256, 286, (_, plane, x, _) => (byte)(plane > 0 ? 128 : Luma(x))).At25();
        Assert.Equal(0, Assert.Single(H120Clips.Decode(clip.Code())).DamagedLines);
    }

    [Fact]
    public void The_plain_twins_give_the_same_bits_and_pictures()
    {
        ColourClip clip = H120Clips.Trial(256, 286).At25();
        byte[] stream = clip.Code();
        Assert.Equal(stream, clip.Code(new() { UsesVectors = false }));
        Assert.Equal(H120Clips.Decode(stream).Samples(), H120Clips.Decode(stream, usesVectors: false).Samples());
    }

    [Theory]
    [InlineData(1_888_000)]
    [InlineData(1_000_000)]
    public void Damage_stays_local_is_reported_and_is_gone_after_the_refresh(int rate)
    {
        byte[] stream = H120Clips.Scene(270).Code(new() { Rate = rate });
        byte[] spoilt = [.. stream];
        var random = new Random(1);
        random.NextBytes(spoilt.AsSpan(30_000, 700));
        spoilt = BitText.Flip(
            [.. spoilt[..50_000], .. spoilt[50_900..]],
            [.. Enumerable.Range(0, 40).Select(_ => random.NextInt64(100_000, 800_000))]
        );
        List<H120Picture> clean = H120Clips.Decode(stream);
        List<H120Picture> got = H120Clips.Decode(spoilt);
        Assert.Equal(270, got.Count);
        Assert.InRange(got.Sum(picture => picture.DamagedLines), 20, 200);
        Assert.All(clean.Zip(got), pair =>
            Assert.InRange(ColourClip.Psnr(pair.First.Picture, pair.Second.Picture), 24, double.PositiveInfinity)
        );
        Assert.Equal(clean[^1].Picture.Samples, got[^1].Picture.Samples);
    }

    [Fact]
    public void A_lost_field_start_costs_no_picture()
    {
        byte[] stream = H120Clips.Scene(6).Code(new() { Rate = 4_000_000 });
        List<H120Picture> clean = H120Clips.Decode(stream);
        long start = clean[3].BitOffset;
        Assert.Equal(clean.Samples(), H120Clips.Decode(BitText.Flip(stream, start + 12, start + 24)).Samples());
        List<H120Picture> got = H120Clips.Decode(
            BitText.Flip(stream, [.. Enumerable.Range(0, 24).Select(bit => start + bit)])
        );
        Assert.Equal(6, got.Count);
        Assert.InRange(ColourClip.Psnr(clean[3].Picture, got[3].Picture), 35, double.PositiveInfinity);
    }

    [Theory]
    [InlineData(50, Scan.Progressive)]
    [InlineData(25, Scan.TopFieldFirst)]
    [InlineData(25, Scan.BottomFieldFirst)]
    public void Each_field_is_taken_at_its_own_time(int rate, Scan scan)
    {
        int firstField = scan == Scan.TopFieldFirst ? 0 : 1;
        int Time(int n, int y) => scan == Scan.Progressive ? n : (2 * n) + ((y + firstField) % 2);
        ColourClip clip = ColourClip.Draw(rate / 25 * 3, 64, 48, (n, plane, _, y) =>
            (byte)(plane > 0 ? 128 : 40 + (30 * Time(n, y)))
        );
        IColourSource source = (clip with { Format = clip.Format with { Rate = new(rate, 1), Scan = scan } }).Source();
        Assert.Equal(
            [40, 70, 100, 130, 160, 190],
            new FrameSchedule(source, StoreConverter.Format, Fit.Stretch)
                .Frames()
                .SelectMany(each => new int[] { each.Frame.Luma[256 * 100], each.Frame.Luma[256 * 101] })
        );
    }

    [Fact]
    public void Colour_bars_of_75_percent_reach_the_ends_of_the_range()
    {
        FieldStore[] fields = [new(), new()];
        new StoreConverter(isAsCoded: false).ToFields(
            ColourClip.Draw(1, 256, 286, (_, plane, _, _) => (byte)(plane == 1 ? 212 : 44)).Pictures[0],
            fields,
            hasFields: false
        );
        Assert.Equal(
            (239, 17, 17, 239),
            (fields[0].Row(0)[280], fields[0].Row(1)[280], fields[1].Row(0)[280], fields[1].Row(1)[280])
        );
    }

    private static string Byte(int value) => Convert.ToString(value, 2).PadLeft(8, '0');

    /// <summary>Each line is given as its S bit and its data. The rest are empty.</summary>
    private static string Field(string start, params string[] lines) =>
        start
        + string.Concat(
            Enumerable
                .Range(0, 143)
                .Select(n =>
                    (lines.ElementAtOrDefault(n) ?? "0") is var line ? Sync + line[0] + Byte(n)[5..] + line[1..] : ""
                )
        );
}
