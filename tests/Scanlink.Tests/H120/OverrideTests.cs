using System.Runtime.InteropServices;
using Scanlink.Links;

namespace Scanlink.Tests;

/// <summary>Three sites of 2 s, each an even grey of its own. Site a speaks for the first second, and then b.</summary>
public class OverrideTests : Workspace
{
    private const string Conference = "conference @a.e1 @b.e1 @c.e1 --out @out ";

    [Theory]
    [InlineData("--force c", "c", "c", "a")]
    [InlineData("--force c@0.4-0.9 --select 1", "bc", "aca", "a")]
    [InlineData("--select a --select c.e1@0.5", "bc", "ac", "a")]
    [InlineData("--second c", "cb", "ac", "ab")]
    [InlineData("--view a=c@0.3-0.8", "bcb", "a", "ab")]
    public void Each_site_sees_what_the_overrides_choose(string options, string a, string b, string c)
    {
        MakeSites();

        Run(Conference + options);

        Assert.Equal([a, b, c], [Seen("a"), Seen("b"), Seen("c")]);
    }

    [Fact]
    public void A_sites_own_choice_changes_no_bit_of_the_others_video()
    {
        MakeSites();
        Run(Conference + "--select a");
        Run("encode @out/b.e1 @before.h120");

        Run(Conference + "--select a --view c=b@0.3-0.9");
        Run("encode @out/b.e1 @after.h120");

        Assert.Equal("aba", Seen("c"));
        Assert.Equal(Read("before.h120"), Read("after.h120")[..Read("before.h120").Length]);
        Assert.DoesNotContain(Blocks("out/b.e1"), block => block.Signals.HasFlag(H130Signals.Freeze));

        // Section 7: 0.3 s is in block 19, and the source is asked for an update 32 ms after the switch.
        Assert.Equal(19, Blocks("out/c.e1").First(block => block.Signals.HasFlag(H130Signals.Freeze)).Index);
        Assert.Equal(22, Blocks("out/b.e1").First(block => block.Signals.HasFlag(H130Signals.FastUpdate)).Index);
    }

    [Fact]
    public void Bit_5_forces_a_site_and_says_that_it_is_on_the_air()
    {
        MakeSites();
        byte[] line = Read("c.e1");
        for (int frame = 1; frame < 40 * H130Block.Frames; frame += 2)
        {
            line[(frame * H130Block.Slots) + 2] |= 0x08;
        }

        Write("c.e1", line);

        Run(Conference + "--on-air");

        Assert.StartsWith("c", Seen("b"), StringComparison.Ordinal);
        Assert.Equal([true, false, true], "abc".Select(site => Blocks($"out/{site}.e1").ElementAt(20).HasBit5));
        Assert.True(Blocks("out/b.e1").Last().HasBit5);
        Assert.Null(Inspect("@out/c.e1")["split_screen_pictures"]);
    }

    [Fact]
    public void Data_reaches_a_site_that_sees_another_than_its_sender()
    {
        Write("data", BitText.RandomBytes(8000, 1));
        MakeSites(lastOptions: "--data @data --split-screen stacked");

        Run(Conference + "--select a --view a=c");
        Run("decode @out/b.e1 @got.y4m --data @got");

        Assert.Equal("a", Seen("b"));
        Assert.Equal(Read("data"), Read("got")[..8000]);
        Assert.Null(Inspect("@out/b.e1")["split_screen_pictures"]);
        Assert.NotNull(Inspect("@out/a.e1")["split_screen_pictures"]);
    }

    [Fact]
    public void Requests_for_the_floor_are_reported_and_wrong_overrides_refused()
    {
        MakeSites();

        string messages = Run(Conference + "--chair a --request b@0.5 --request c@0.6 --force c@9");

        Assert.Contains("b.e1 asks a.e1 for the floor, and has it from 1.", messages, StringComparison.Ordinal);
        Assert.Contains("c.e1 asks a.e1 for the floor, and does not get it", messages, StringComparison.Ordinal);
        Assert.Contains("comes after the end", messages, StringComparison.Ordinal);
        Assert.All((string[])["--force d", "--force 4", "--view a", "--select a@2-1", "--second b@soon"], wrong =>
            Refused(Conference + wrong, 2)
        );
    }

    private IEnumerable<H130Block> Blocks(string name) => new H130Reader().Blocks(new MemoryStream(Read(name)));

    /// <summary>The sites that one sees in turn. Every picture must be wholly one site's.</summary>
    private string Seen(string site)
    {
        Assert.Empty(Run($"decode @out/{site}.e1 @got.y4m --as-coded --strict --sound @got.wav -y"));
        string seen = "";
        foreach (var picture in ColourClip.FromY4m(Read("got.y4m")).Pictures.Skip(2))
        {
            byte[] column = [.. Enumerable.Range(0, 286).Select(y => picture.Luma[(256 * y) + 100])];
            Assert.InRange(column.Max() - column.Min(), 0, 12);
            char now = "abc"[(column[0] - 30) / 60];
            seen += seen.EndsWith(now) ? "" : now;
        }

        return seen;
    }

    private void MakeSites(string lastOptions = "")
    {
        for (int site = 0; site < 3; site++)
        {
            byte grey = (byte)(60 + (60 * site));
            Write(
                "in.y4m",
                ColourClip.Draw(1, 256, 286, (_, plane, _, _) => plane > 0 ? (byte)128 : grey).At25().ToY4m()
            );
            short[] sound =
            [
                .. Enumerable.Range(0, 16_000).Select(i => (short)(i / 8000 == site ? 8000 * Math.Sin(i) : 0)),
            ];
            using (var wav = new NAudio.Wave.WaveFileWriter(At("in.wav"), new NAudio.Wave.WaveFormat(8000, 16, 1)))
            {
                wav.Write(MemoryMarshal.AsBytes<short>(sound));
            }

            Run($"encode @in.y4m @{"abc"[site]}.e1 --sound @in.wav {(site == 2 ? lastOptions : "")}");
        }
    }
}
