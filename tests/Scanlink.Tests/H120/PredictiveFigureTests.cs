using Scanlink.Bits;
using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>Section 3 against the figures of H.120 (1993), and the layout of Scanlink 1.0.</summary>
public class PredictiveFigureTests
{
    [Fact]
    public void Errors_are_coded_as_in_figure_G1()
    {
        sbyte[] levels = [0, 0, 5, 6, 0, 0, 1, 2, 1, 6, 2, 1, 0, 0, 0, 1, 0, 2, .. new sbyte[67], 5, 0, 0, 0, 0];

        // R2 V5 F6 F0 V0 V1 V2 V1 V6 F2 V1 R3 V1 V0 V2 R67 V5 F0. The figure misprints the first V2 as F2.
        string bits =
            "00001 01010110 110100 0001 0111 10 01100 10 01010100 111100 10 00000 10 0111 01100 "
            + "0010110000010 01010110 0001 000";
        var written = new BitWriter();
        ErrorCodes.Write(levels, written);
        Assert.Equal(BitText.ToBytes(bits), written.Bytes.ToArray());

        // The last run may be sent too.
        foreach (string sent in (string[])[bits, bits[..^3] + "00000 000000"])
        {
            byte[] bytes = BitText.ToBytes(sent);
            sbyte[] read = new sbyte[levels.Length];
            Assert.True(
                ErrorCodes.Read(new BitSpan([.. bytes, .. new byte[80]]), 0, 8 * bytes.Length, read, 28, false)
            );
            Assert.Equal(levels, read);
        }
    }

    [Fact]
    public void Vectors_are_coded_as_in_figure_G2()
    {
        int[] differences = [0, 0, 0, 0, 2, 3, 1, 0, 1, 3, .. new int[19]];
        Motion[] vectors = [.. differences.Select((_, block) => new Motion(differences[..(block + 1)].Sum(), 0))];
        var written = new BitWriter();
        VectorCodes.Write(vectors, 0b1_1111_1000, written);

        // RL2 TRANS RL1 2 3 1 RL1 1 TRANS 3, and the dummy code.
        Assert.Equal(
            BitText.ToBytes("0111 010111 000 11000 101100 0010 000 0010 010111 101100 1"),
            written.Bytes.ToArray()
        );
    }

    [Theory]
    [InlineData(6, 0, "13")]
    [InlineData(5, -1, "13 11 13")]
    [InlineData(4, -4, "13 13 13 11 9 11 13 13 13")]
    [InlineData(3, -4, "11 11 11 9 7 9 11 11 11")]
    [InlineData(2, -6, "13 13 9 9 9 7 6 7 9 9 9 13 13")]
    [InlineData(1, -8, "13 13 11 11 9 9 7 5 5 5 7 9 9 11 11 13")]
    [InlineData(0, -16, "13 13 13 13 13 13 13 13 11 11 9 9 7 6 5 4 3 4 5 6 7 9 9 11 13 13 13 13 13 13 13 13")]
    [InlineData(-1, -16, "13 13 13 13 13 13 13 13 11 11 11 11 9 9 7 5 5 5 7 9 9 11 11 11 13 13 13 13 13 13 13 13")]
    [InlineData(-2, -8, "13 13 13 13 9 9 9 7 6 7 9 9 9 13 13 13")]
    [InlineData(-3, -4, "11 11 11 9 7 9 11 11 11")]
    [InlineData(-4, -4, "13 13 13 11 9 11 13 13 13")]
    [InlineData(-5, -1, "13 11 13")]
    [InlineData(-6, 0, "13")]
    public void Vector_codes_have_the_lengths_of_figure_26(int y, int firstX, string lengths)
    {
        string[] row = lengths.Split(' ');
        for (int x = -16; x < 16; x++)
        {
            CodeWord word = VectorCodes.Differences.GetValueOrDefault(new Motion(x, y), VectorCodes.Run(1));
            Assert.Equal(row.ElementAtOrDefault(x - firstX) ?? "15", $"{word.Length}");
        }
    }

    [Fact]
    public void Code_words_are_interleaved_as_in_figure_28()
    {
        byte[] data = new byte[478];
        new Random(5).NextBytes(data);
        string[] words = [.. BitText.Of(data).Chunk(239).Select(bits => WithParity(new string(bits)))];
        var expected = new System.Text.StringBuilder();
        for (int bit = 0; bit < 16 * 255; bit++)
        {
            if (bit % 255 == 0)
            {
                expected.Append("0101011111011111"[bit / 255]);
            }

            bool isOne = words[bit % 16][bit / 16] == '1';
            expected.Append(isOne != InterleavedFrames.Sequence[bit % 255] ? '1' : '0');
        }

        var frame = new BitWriter();
        InterleavedFrames.Pack(data, frame);
        Assert.Equal(expected.ToString(), BitText.Of(frame.Bytes.ToArray()));

        List<byte[]> read = [];
        byte[] line = BitText.ToBytes($"{expected}{expected}{expected}");
        new InterleavedFrames().Write(line, got => read.Add(got.ToArray()), () => Assert.Fail("lost"));
        Assert.Equal([data, data, data], read);
    }

    [Fact]
    public void An_even_line_carries_the_colour_of_the_odd_line_before_it_as_in_figure_8()
    {
        // Rows 20 and 21 of colour belong to lines 43 and 44, and 306 and 307.
        ColourPicture sent = ColourClip
            .Draw(1, 384, 480, (_, plane, _, y) => (byte)(plane > 0 && y is 20 or 21 ? 200 : 128))
            .Pictures[0];
        byte[] frame = TdmConverter.Blank(hasColour: true);
        new TdmConverter().ToFrame(sent, frame, hasColour: true);
        Assert.Equal([43, 44, 307, 308], Enumerable.Range(1, 525).Where(line => frame[Tdm.Start(line - 1) + 40] > 128));

        var got = new ColourPicture(384, 480);
        new TdmConverter().ToPicture(frame, got, hasColour: true, isLegacy: false);
        Assert.True(ColourClip.Psnr(sent, got) > 45);
    }

    [Fact]
    public void Only_the_clamped_column_is_made_up()
    {
        ColourClip clip = ColourClip.Draw(8, 384, 480, (_, _, x, _) => (byte)(x is 1 or 383 ? 220 : 60));
        foreach (H120Picture each in H120Clips.Decode(clip.Code(new() { Codec = H120Codec.Predictive })))
        {
            byte[] row = each.Picture.Luma.Slice(200 * 384, 384).ToArray();
            Assert.Equal(row[1], row[0]);
            Assert.All([row[1], row[383]], sample => Assert.InRange(sample, 200, 240));
            Assert.All([row[2], row[382]], sample => Assert.InRange(sample, 40, 80));
        }
    }

    [Theory]
    [InlineData("predictive.h120", "predictive-1993.h120")]
    [InlineData("predictive-1993.h120", "predictive.h120")]
    public void Either_layout_is_read_with_errors_and_after_the_end_of_the_other(string first, string second)
    {
        byte[] stream = Kept(second);
        List<byte[]> clean = H120Clips.Decode(stream).Samples();
        byte[] spoilt = BitText.Flip(
            stream,
            [.. Enumerable.Range(1, stream.Length / 200).Select(i => (1597L * i) | 1)]
        );
        Assert.Equal(clean, H120Clips.Decode(spoilt).Samples());

        // Each stream starts with a demand refresh, of which the change of layout may cost the first copy.
        byte[] joined = [.. Kept(first)[1001..], .. stream, .. stream];
        Assert.Equal(clean, H120Clips.Decode(joined).Samples()[^clean.Count..]);
    }

    [Theory]
    [InlineData("predictive.h120")]
    [InlineData("predictive-1993.h120")]
    public void Either_layout_is_known_from_the_middle(string name)
    {
        byte[] stream = Kept(name);
        int count = H120Clips.Decode(stream).Count;
        for (int start = 1; start < stream.Length / 2; start += 1777)
        {
            List<H120Picture> pictures = H120Clips.Decode(stream[start..]);
            Assert.InRange(pictures.Count, 1, count - 1);
            Assert.All(pictures, picture => Assert.Equal(0, picture.DamagedLines));
        }
    }

    private static byte[] Kept(string name) =>
        File.ReadAllBytes(Path.Join(Repository.Root, "tests", "Scanlink.Tests", "Kept", "Streams", name));

    /// <summary>Long division by the generator of 3.8.3.</summary>
    private static string WithParity(string data)
    {
        ulong remainder = 0;
        foreach (char bit in data + new string('0', 16))
        {
            remainder = (remainder << 1) | (bit == '1' ? 1UL : 0);
            remainder ^= remainder >> 16 == 0 ? 0 : InterleavedFrames.Generator;
        }

        return data + Convert.ToString((long)remainder, 2).PadLeft(16, '0');
    }
}
