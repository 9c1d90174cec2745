using Scanlink.Media;

namespace Scanlink.Tests;

public class HadamardCommandTests : Workspace
{
    private readonly Clip _clip = Clip.Scene(160, 10, 96, 30, Scan.TopFieldFirst);

    public HadamardCommandTests() => Write("in.y4m", _clip.ToY4m());

    [Theory]
    [InlineData("", 3)]
    [InlineData("--differences 0 --range-bound", 0)]
    [InlineData("--time-shared --interpolate", 8)]
    public void Video_comes_back_in_its_own_format(string options, int differences)
    {
        Assert.Contains("10 frames of 160 x 96", Run($"encode @in.y4m @a.had {options}"), StringComparison.Ordinal);
        Run("decode @a.had @out.y4m --strict --report @a.csv");
        Clip back = Clip.FromY4m(Read("out.y4m"));
        Assert.Equal(_clip.Format, back.Format);
        Assert.InRange(Clip.Psnr(_clip.Pictures, back.Pictures), 24, 50);
        Assert.Equal(11, File.ReadAllLines(At("a.csv")).Length);
        Assert.Equal(differences, (int)Inspect("@a.had")["differences"]);
    }

    [Fact]
    public void Either_end_can_ask_for_interpolation()
    {
        Run("encode @in.y4m @a.had");
        Run("encode @in.y4m @b.had --interpolate");
        Run("decode @a.had @plain.y4m");
        Run("decode @a.had @a.y4m --interpolate");
        Run("decode @b.had @b.y4m");
        Assert.Equal(Read("a.y4m"), Read("b.y4m"));
        Assert.NotEqual(Read("a.y4m"), Read("plain.y4m"));
    }

    [Theory]
    [InlineData("stretch", 5, 200)]
    [InlineData("crop", 4, 200)]
    [InlineData("pad", 4, 0)]
    public void Resizing_keeps_the_fields_apart(string fit, int thirds, int corner)
    {
        Write("in.y4m", Clip.Draw(160, 96, 1, (_, y, _) => y % 2 == 0 ? 200 : 40, 30, Scan.TopFieldFirst).ToY4m());
        Run($"encode @in.y4m @a.had --size 512x480 --fit {fit}");
        Run("decode @a.had @out.y4m");
        Clip back = Clip.FromY4m(Read("out.y4m"));
        Assert.Equal(
            (512, 480, new Ratio(thirds, 3)),
            (back.Format.Width, back.Format.Height, back.Format.DisplayAspect)
        );
        foreach (var (y, level) in new[] { (0, corner), (240, 200), (241, 40) })
        {
            Assert.InRange(back.Pictures[0].Samples[(512 * y) + 99], level - 2, level + 2);
        }
    }

    [Fact]
    public void A_piece_from_the_middle_is_recognised_and_its_damage_told()
    {
        Run("encode @in.y4m @a.had");
        for (int shift = 0; shift < 8; shift++)
        {
            Write("piece", BitText.ToBytes(BitText.Of(Read("a.had"))[(1000 + shift)..^3000]));
            Assert.Equal(9, (int)Inspect("@piece")["frames"]);
        }

        string messages = Run("decode @piece @out.y4m");
        Assert.Contains("3 frames whose reference frame did not come", messages, StringComparison.Ordinal);
        Assert.Contains("damage in 1 of 9 frames", messages, StringComparison.Ordinal);
        Assert.Equal(3, Try("inspect @piece --strict").Status);
    }

    [Theory]
    [InlineData("encode @in.y4m @a.had --differences 3 --time-shared", 2, "leave --differences out")]
    [InlineData("encode @in.y4m @a.had --differences 65536", 2, "0 to 65535")]
    [InlineData("encode @in.y4m @a.had --size cif", 2, "512x480")]
    [InlineData("encode @in.y4m @a.had --size 0x8", 2, "512x480")]
    [InlineData("encode @in.y4m @a.had --fit pad", 2, "needs --size")]
    [InlineData("encode @in.y4m @a.had --rate 1M", 2, "does not apply")]
    [InlineData("decode @in.y4m @a.y4m --codec hadamard", 1, "holds no stream")]
    public void What_cannot_be_done_is_refused(string command, int status, string words) =>
        Assert.Contains(words, Refused(command, status), StringComparison.Ordinal);
}
