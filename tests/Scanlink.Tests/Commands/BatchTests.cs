namespace Scanlink.Tests;

public sealed class BatchTests : Workspace
{
    public BatchTests()
    {
        Write("clip", Clip.Scene(128, 3).ToY4m());
        Write("page", Pages.Print(200, 40).Pbm());
        Directory.CreateDirectory(At("in"));
        Run("encode @clip @in/a.hor");
        Run("encode @clip @in/b.h261");
        Run("encode @page @in/c.tif");
    }

    [Fact]
    public void Each_file_gives_what_it_would_alone_and_a_bad_one_stops_no_other()
    {
        Write("in/bad.hor", BitText.RandomBytes(5000, 1));
        Run("measure --write @tone.wav --signal programme --duration 1");
        Run("encode @tone.wav @in/d.j43");
        var (status, _, error) = Try(
            "decode @in/bad.hor @in/absent @in/a.hor @in/b.h261 @in/c.tif @in/d.j43 @out --threads 3"
        );
        Assert.Equal(1, status);
        Assert.Equal(["a.y4m", "b.y4m", "c.tif", "d.wav"], Listed("out"));
        Assert.Equal(
            2,
            error.Split('\n').Count(line => line.StartsWith("scanlink: error: ", StringComparison.Ordinal))
        );
        Assert.Contains("4 of 6 files", error, StringComparison.Ordinal);
        Assert.All(Listed("out").Zip(["a.hor", "b.h261", "c.tif", "d.j43"]), pair =>
        {
            Run($"decode @in/{pair.Second} @{pair.First}");
            Assert.Equal(Read(pair.First), Read($"out/{pair.First}"));
        });
    }

    [Theory]
    [InlineData("@in @out", "a.y4m b.y4m c.tif")]
    [InlineData("@in/*.h* @out/ --type pdf", "a.pdf b.pdf")]
    [InlineData(
        "@in/a.hor @in/c.tif @out --type .PNG --to 1 --report r.csv",
        "a-0001.png a-0002.png a-r.csv c-0001.png c-r.csv"
    )]
    public void Folders_wildcards_and_options_apply_to_each_file(string arguments, string expected)
    {
        Run($"decode {arguments}");
        Assert.Equal(expected.Split(' '), Listed("out"));
    }

    [Fact]
    public void No_output_takes_the_place_of_another_or_of_an_input()
    {
        byte[] before = Read("in/c.tif");
        Write("in/a.h261", Read("in/b.h261"));
        Write("a.hor", Read("in/a.hor"));
        Run("decode @in/a.hor @in/a.h261 @a.hor @in/c.tif @in");
        Assert.Equal(
            ["a.h261", "a.h261.y4m", "a.hor", "a.hor-2.y4m", "a.hor.y4m", "b.h261", "c.tif", "c.tif.tif"],
            Listed("in")
        );
        Assert.Equal(before, Read("in/c.tif"));
    }

    [Fact]
    public void Damage_under_strict_is_status_3()
    {
        Run("channel @in/a.hor @noisy.hor --ber 1e-4");
        Assert.Equal(3, Try("decode @noisy.hor @in/c.tif @out --strict").Status);
    }

    [Theory]
    [InlineData("@in/a.hor @in/b.h261 @in/c.tif")]
    [InlineData("@in/a.hor @in/b.h261 @out.y4m")]
    [InlineData("@in/a.hor @in/b.h261 @clip")]
    [InlineData("@in/a.hor @in/b.h261 -")]
    [InlineData("@in @out --type ../x")]
    [InlineData("@in/a.hor @out.y4m --type png")]
    public void A_forgotten_folder_harms_nothing(string arguments) =>
        Assert.NotEmpty(Refused($"decode {arguments}", expectedStatus: 2));

    private string[] Listed(string folder) =>
        [.. Directory.GetFiles(At(folder)).Select(Path.GetFileName).Order(StringComparer.Ordinal)];
}
