using System.Runtime.InteropServices;
using Scanlink.Links;

namespace Scanlink.Tests;

public class ConferenceTests : Workspace
{
    private static readonly int[] Tones = [400, 700, 1100];

    [Theory]
    [InlineData("", "e1")]
    [InlineData("--rate 768k --fec", "t1")]
    public void Each_site_hears_the_others_and_sees_the_speaker_with_no_corrupt_picture(string options, string ending)
    {
        // The sites speak for 1.6 s each, in the order a, c, b. Each has its own moving view.
        List<ColourClip> views = [.. Enumerable.Range(0, 3).Select(site => Site(site, [0, 2, 1], options, ending))];
        Run($"conference @a.{ending} @b.{ending} @c.{ending} --out @out");
        foreach (var (site, expected) in new[] { (0, "121"), (1, "02"), (2, "01") })
        {
            string name = $"out/{"abc"[site]}.{ending}";
            Assert.Empty(Run($"decode @{name} @got.y4m --sound @got.wav --as-coded --strict"));
            List<Scanlink.Media.ColourPicture> got = ColourClip.FromY4m(Read("got.y4m")).Pictures;
            (int Site, double Psnr)[] seen =
            [
                .. got.Skip(8)
                    .Select(picture =>
                        views
                            .Index()
                            .SelectMany(view =>
                                view.Item.Pictures.Take(5).Select(sent => (view.Index, H120Clips.Psnr(sent, picture)))
                            )
                            .MaxBy(match => match.Item2)
                    ),
            ];
            Assert.All(seen, match => Assert.InRange(match.Psnr, 27, double.PositiveInfinity));
            Assert.Equal(
                expected,
                string.Concat(
                    seen.Where((match, i) => i == 0 || match.Site != seen[i - 1].Site).Select(match => match.Site)
                )
            );

            short[] sound = MemoryMarshal.Cast<byte, short>(Read("got.wav").AsSpan(^(2 * 32_000))).ToArray();
            Assert.All(Enumerable.Range(0, 3), other =>
                Assert.InRange(
                    sound.Chunk(800).Max(part => Strength(part, Tones[other])),
                    other == site ? 0 : 7600,
                    other == site ? 300 : 8400
                )
            );
        }

        // Site c is asked for an update 32 ms after the others have been switched, which is a block after they are told
        // to freeze.
        long[] freezes = Signalled($"out/a.{ending}", H130Signals.Freeze);
        long[] updates = Signalled($"out/c.{ending}", H130Signals.FastUpdate);
        Assert.Equal(freezes[0] + 3, Assert.Single(updates));
        Assert.InRange(freezes[0] * 0.016, 1.6, 2.1);
    }

    [Fact]
    public void Graphics_override_the_loudest_and_data_reaches_the_others()
    {
        Site(0, [0, 0, 0], "", "e1");
        Write("data", BitText.RandomBytes(30_000, 1));
        Site(1, [0, 0, 0], "--data @data", "e1");
        Write("still.y4m", ColourClip.Scene(1).ToY4m());
        Run("encode @still.y4m @c.e1 --graphics 1");
        Run("conference @a.e1 @b.e1 @c.e1 --out @out");
        Assert.Equal("graphics mode 1", (string)Inspect("@out/a.e1")["codec"]);
        Assert.NotEmpty(Signalled("out/a.e1", H130Signals.DataDistribution));
        Run("conference @a.e1 @b.e1 --out @out");
        Run("decode @out/a.e1 @got.y4m --data @got");
        Assert.Equal(Read("data"), Read("got")[..30_000]);
    }

    [Fact]
    public void What_cannot_be_joined_is_refused()
    {
        Write("in.y4m", ColourClip.Scene(3).ToY4m());
        Run("encode @in.y4m @a.e1");
        Assert.Contains(
            "two to seven",
            Refused($"conference {string.Concat(Enumerable.Repeat("@a.e1 ", 8))} --out @out", 2),
            StringComparison.Ordinal
        );
        Assert.Contains("no H.130 line", Refused("conference @a.e1 @in.y4m --out @out"), StringComparison.Ordinal);
        File.Copy(At("a.e1"), At("b.e1"));
        Assert.Contains("replace the inputs", Refused("conference @a.e1 @b.e1 --out @.", 2), StringComparison.Ordinal);
    }

    private static double Strength(short[] part, int tone) =>
        part.Select((sample, i) => System.Numerics.Complex.FromPolarCoordinates(sample, 2 * Math.PI * tone * i / 8000))
            .Aggregate((a, b) => a + b)
            .Magnitude / 400;

    private long[] Signalled(string name, H130Signals signal) =>
        [
            .. new H130Reader()
                .Blocks(new MemoryStream(Read(name)))
                .Where(block => block.Signals.HasFlag(signal))
                .Select(block => block.Index),
        ];

    private ColourClip Site(int site, int[] order, string options, string ending)
    {
        double Luma(int n, int x, int y) =>
            70 + (50 * site) + (35 * Math.Sin((x + (y * site) + (y < 80 ? 2 * n : 0)) / 9.0));
        ColourClip view = ColourClip
            .Draw(5, 256, 286, (n, plane, x, y) => (byte)(plane > 0 ? 128 : Luma(n, x, y)))
            .At25();
        Write(
            "in.y4m",
            (view with { Pictures = [.. Enumerable.Range(0, 120).Select(n => view.Pictures[n % 5])] }).ToY4m()
        );
        using (var wav = new NAudio.Wave.WaveFileWriter(At("in.wav"), new NAudio.Wave.WaveFormat(8000, 16, 1)))
        {
            wav.Write(
                MemoryMarshal.AsBytes<short>([
                    .. Enumerable
                        .Range(0, 38_400)
                        .Select(i =>
                            (short)(
                                (order[i / 12_800] == site ? 8000 : 100)
                                * Math.Sin(2 * Math.PI * Tones[site] * i / 8000)
                            )
                        ),
                ])
            );
        }

        Run($"encode @in.y4m @{"abc"[site]}.{ending} --sound @in.wav {options}");
        return view;
    }
}
