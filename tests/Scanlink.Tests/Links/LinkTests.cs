using Scanlink.Links;

namespace Scanlink.Tests;

public class LinkTests
{
    [Theory]
    [InlineData(LineCode.NrzL, Packing.LsbFirst, false, "01001101 10000000")]
    [InlineData(LineCode.NrzL, Packing.SwappedWords, false, "00000001 10110010")]
    [InlineData(LineCode.NrzL, Packing.SwappedWordsLsbFirst, true, "01111111 10110010")]
    [InlineData(LineCode.NrzM, Packing.MsbFirst, false, "11011100 00000001")]
    [InlineData(LineCode.NrzS, Packing.MsbFirst, false, "01110110 10101011")]
    public void Forms_have_the_bits_worked_out_for_them(
        LineCode code,
        Packing packing,
        bool inverted,
        string expected
    ) =>
        Assert.Equal(
            BitText.ToBytes(expected),
            BitText
                .ToBytes("10110010 00000001")
                .InForm(
                    new LinkForm
                    {
                        Code = code,
                        Packing = packing,
                        IsInverted = inverted,
                    }
                )
        );

    [Fact]
    public void The_randomizer_follows_its_equation()
    {
        byte[] input = BitText.RandomBytes(20_000, seed: 1);
        string bits = BitText.Of(input);
        var expected = new byte[15 + bits.Length];
        for (int n = 15; n < expected.Length; n++)
        {
            expected[n] = (byte)((bits[n - 15] - '0') ^ expected[n - 14] ^ expected[n - 15]);
        }

        Assert.Equal(expected[15..], input.InForm(new LinkForm { IsRandomized = true, Packing = Packing.BitPerByte }));
    }

    [Fact]
    public void The_channel_flips_its_share_of_bits_repeatably()
    {
        byte[] zeros = new byte[1_000_000];
        byte[] noisy = zeros.Spoil(new() { ErrorRatio = 1e-3, Seed = 7 });
        Assert.InRange(noisy.Sum(value => int.PopCount(value)), 7600, 8400);
        Assert.Equal(noisy, zeros.Spoil(new() { ErrorRatio = 1e-3, Seed = 7 }));
        Assert.NotEqual(noisy, zeros.Spoil(new() { ErrorRatio = 1e-3, Seed = 8 }));
        Assert.Equal(zeros, zeros.Spoil(new()));
    }

    [Fact]
    public void The_channel_does_not_care_how_its_input_is_cut()
    {
        var impairments = new Impairments
        {
            ErrorRatio = 1e-3,
            BurstRatio = 1e-4,
            SlipRatio = 1e-4,
            DropoutRatio = 1e-5,
            DropoutBits = 999,
        };
        byte[] input = BitText.RandomBytes(100_000, seed: 1);
        using var output = new MemoryStream();
        using var channel = new NoisyChannel(output, impairments);
        input.Chunk(7).ToList().ForEach(piece => channel.Write(piece));
        channel.Complete();
        Assert.Equal(input.Spoil(impairments), output.ToArray());
        Assert.DoesNotContain(0, (long[])[channel.Errors, channel.Bursts, channel.Slips, channel.Dropouts]);
    }

    [Fact]
    public void A_dropout_is_as_long_as_asked()
    {
        string bits = BitText.Of(
            new byte[100_000].Spoil(
                new()
                {
                    DropoutRatio = 1e-5,
                    DropoutBits = 77,
                    DropoutFill = DropoutFill.Ones,
                }
            )
        );
        Assert.Equal([77], bits.Split('0', StringSplitOptions.RemoveEmptyEntries).Select(run => run.Length).Distinct());
    }
}
