using Scanlink.Files;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Tests;

public sealed class TrialTests
{
    public static TheoryData<string> Names => [.. Contender.All.Select(contender => contender.Name)];

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Names))]
    public void EachCodecKeepsToTheRateAndSurvivesAnyDamage(string name)
    {
        const long Rate = 768_000;
        Sample sample = Samples.Load(Samples.Waves(15));
        Trial trial = Encode(name, sample, Rate);
        Assert.InRange(
            trial.BitRate,
            Rate / 2,
            Rate * (name.StartsWith("h120", StringComparison.Ordinal) ? 1.4 : 1.02)
        );
        Assert.InRange(trial.PicturesPerSecond, 3, 30.01);
        Assert.Equal(trial.Clean, trial.Receive(new Impairments(), null, Stop));

        foreach (
            Impairments channel in (Impairments[])
                [
                    new() { ErrorRatio = 0.1 },
                    new() { ErrorRatio = 0.5 },
                    new() { ErrorRatio = 0.01, SlipRatio = 1e-3 },
                    new() { DropoutRatio = 1, DropoutFill = DropoutFill.Cut },
                ]
        )
        {
            List<int> indices = [];
            var seen = new Quality();
            Outcome outcome = trial.Receive(
                channel,
                (index, picture) =>
                {
                    indices.Add(index);
                    seen.Add(sample[index].Plane(0), picture.Plane(0));
                },
                Stop
            );
            Assert.Equal(Enumerable.Range(0, sample.Count), indices);
            Assert.Equal((seen.Psnr, seen.Ssim), (outcome.Psnr, outcome.Ssim));
            Assert.InRange(outcome.Psnr, 3, trial.Clean.Psnr - 1);
            Assert.Equal(channel.ErrorRatio * trial.BitRate * sample.Seconds, outcome.Errors, 0.25 * outcome.Errors);
        }
    }

    /// <summary>The brightness says which picture is on the screen, so this checks the range of luma as well as the timing.</summary>
    [Theory]
    [InlineData("horace", 8_000_000, 25)]
    [InlineData("horace", 8_000_000, 60)]
    [InlineData("h261", 384_000, 10)]
    [InlineData("h261", 384_000, 25)]
    [InlineData("h261", 384_000, 60)]
    [InlineData("h120", 8_000_000, 25)]
    [InlineData("h120-mc", 3_000_000, 24)]
    [InlineData("h120-mc", 3_000_000, 60)]
    [InlineData("hadamard", 384_000, 25)]
    [InlineData("freeze", 2_048_000, 25)]
    public void TheScreenIsInStepWithTheSource(string name, long rate, int perSecond)
    {
        static int Level(int index) => 30 + (25 * index);
        Trial trial = Encode(
            name,
            Samples.Load(
                Samples.Y4m(8, 64, 48, perSecond == 60 ? "F60000:1001" : $"F{perSecond}:1", (n, _, _) => Level(n))
            ),
            rate
        );
        List<int> lags = [];
        trial.Receive(
            new Impairments(),
            (index, picture) =>
                lags.Add((int)Math.Round((Level(index) - picture.Luma.ToArray().Average(luma => luma)) / 25)),
            Stop
        );

        // A codec of 29.97 frames a second sends every other picture of 59.94.
        Assert.Equal(Enumerable.Range(0, 8).Select(index => perSecond == 60 && name != "horace" ? index % 2 : 0), lags);
    }

    [Theory]
    [InlineData("horace", DropoutFill.Cut)]
    [InlineData("h261", DropoutFill.Noise)]
    [InlineData("h261-bare", DropoutFill.Cut)]
    [InlineData("h120", DropoutFill.Cut)]
    [InlineData("h120-fec", DropoutFill.Zeros)]
    [InlineData("h120-mc", DropoutFill.Noise)]
    [InlineData("hadamard", DropoutFill.Cut)]
    [InlineData("freeze", DropoutFill.Cut)]
    public void LostPicturesDoNotShiftTheRest(string name, DropoutFill fill)
    {
        const int Count = 45,
            Flash = 40;
        const long Rate = 2_048_000;
        Trial trial = Encode(
            name,
            Samples.Load(
                Samples.Y4m(Count, 64, 48, "F30:1", (n, x, y) =>
                    (n < Flash ? 60 : 180) + (15 * Math.Sin((x + y + n) / 3.0))
                )
            ),
            Rate
        );

        // One dropout of some nine pictures, well before the scene turns bright.
        long bits = (long)(trial.BitRate * Count / 30);
        Impairments channel = Enumerable
            .Range(1, 1000)
            .Select(seed => new Impairments
            {
                Seed = seed,
                DropoutRatio = 1.0 / bits,
                DropoutBits = bits / 5,
                DropoutFill = fill,
            })
            .First(each =>
                Dropouts(each, bits / 5) == 0 && Dropouts(each, bits / 3) == 1 && Dropouts(each, 2 * bits) == 1
            );
        Assert.NotEqual(trial.Clean, trial.Receive(channel, null, Stop));
        Assert.InRange(Brightening(new Impairments()), Flash, Count - 1);
        Assert.Equal(Brightening(new Impairments()), Brightening(channel));

        int Brightening(Impairments link)
        {
            List<double> means = [];
            trial.Receive(link, (_, picture) => means.Add(picture.Luma.ToArray().Average(luma => luma)), Stop);
            return Enumerable
                .Range(Count / 2, Count - (Count / 2))
                .First(index => means[index] > means[index - 1] + 20);
        }

        static long Dropouts(Impairments link, long length)
        {
            using var noisy = new NoisyChannel(Stream.Null, link with { DropoutBits = 1 });
            noisy.Write(new byte[length / 8]);
            return noisy.Dropouts;
        }
    }

    [Fact]
    public void APictureThatIsSentTwiceCountsOnce() =>
        Assert.Equal(
            5,
            Encode("h120", Samples.Load(Samples.Waves(4, tags: "F5:1")), 1_000_000).PicturesPerSecond,
            0.01
        );

    [Fact]
    public void ASampleIsBoundedInTimeSizeAndRate()
    {
        Sample cut = Samples.Load(Samples.Waves(12, 16, 16, "F120:1"), seconds: 0.05),
            large = Samples.Load(Samples.Waves(1, 1920, 1080));
        Assert.Equal((3, true, new Ratio(60, 1)), (cut.Count, cut.IsCut, cut.Format.Rate.Value));
        Assert.Equal(
            (858, 482, new Ratio(16, 9), false, true),
            (large.Format.Width, large.Format.Height, large.Format.DisplayAspect, large.IsCut, large.IsStill)
        );
    }

    [Theory]
    [InlineData("It", 50)]
    [InlineData("Ib", 200)]
    public void AnInterlacedSourceGivesItsFirstField(string scan, int expected) =>
        Assert.All(
            Samples.Load(Samples.Y4m(2, 16, 16, $"F25:1 {scan}", (_, _, y) => y % 2 == 0 ? 50 : 200))[1].Luma.ToArray(),
            luma => Assert.Equal(expected, luma)
        );

    [Fact]
    public void TheTestSceneIsTheDemosInVideoLevels()
    {
        Sample scene = Sample.TestScene();
        var drawn = new Picture(scene.Format.Width, scene.Format.Height);
        TestScene.Draw(drawn, scene.Count - 1);
        var quality = new Quality();
        quality.Add(drawn, scene[scene.Count - 1].ToGrey());
        Assert.Equal(3, scene.Seconds);
        Assert.InRange(quality.Psnr, 50, 70);
    }

    [Fact]
    public void WorkCanBeStopped()
    {
        Sample sample = Samples.Load(Samples.Waves(3));
        Assert.All(Contender.All, contender =>
            Assert.Throws<OperationCanceledException>(() =>
                contender.Encode(sample, 1_000_000, new CancellationToken(canceled: true))
            )
        );
        Assert.Throws<OperationCanceledException>(() =>
            Encode("horace", sample, 1_000_000).Receive(new Impairments(), null, new CancellationToken(canceled: true))
        );
    }

    private static Trial Encode(string name, Sample sample, long rate) =>
        Contender.All.Single(contender => contender.Name == name).Encode(sample, rate, Stop);
}
