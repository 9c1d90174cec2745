using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Copies a file through a <see cref="NoisyChannel"/>.</summary>
internal static class ChannelJob
{
    private const long Longest = 1L << 50;

    private static readonly Setting Ber = new("ber", "ratio", "The share of bits that are flipped, such as 1e-4.");
    private static readonly Setting Seed = new("seed", "n", "The same seed gives the same damage; 1 by default.");
    private static readonly Setting Bursts = new(
        "bursts",
        "ratio",
        "The chance that a burst of random bits starts at any bit."
    );
    private static readonly Setting BurstBits = new("burst-bits", "n", "The length of a burst; 32 by default.");
    private static readonly Setting Slips = new("slips", "ratio", "The chance that a bit is lost or repeated.");
    private static readonly Setting Dropouts = new("dropouts", "ratio", "The chance that a dropout starts at any bit.");
    private static readonly Setting DropoutBits = new("dropout-bits", "n", "The length of a dropout; 100k by default.");
    private static readonly Setting Fill = new(
        "dropout-fill",
        "noise|zeros|ones|cut",
        "What takes the place of a dropout's bits; noise by default."
    );

    public static IReadOnlyList<Setting> All { get; } =
    [Ber, Seed, Bursts, BurstBits, Slips, Dropouts, DropoutBits, Fill];

    public static Impairments Read(Settings settings)
    {
        var usual = new Impairments();
        return new Impairments
        {
            Seed = settings.Number(Seed, -long.MaxValue, long.MaxValue) ?? usual.Seed,
            ErrorRatio = settings.Ratio(Ber) ?? 0,
            BurstRatio = settings.Ratio(Bursts) ?? 0,
            BurstBits = settings.Number(BurstBits, 1, Longest) ?? usual.BurstBits,
            SlipRatio = settings.Ratio(Slips) ?? 0,
            DropoutRatio = settings.Ratio(Dropouts) ?? 0,
            DropoutBits = settings.Number(DropoutBits, 1, Longest) ?? usual.DropoutBits,
            DropoutFill = settings.Choice(Fill, DropoutFill.Noise, DropoutFill.Zeros, DropoutFill.Ones, DropoutFill.Cut)
                ?? usual.DropoutFill,
        };
    }

    /// <summary>Whether any fault is named, even with a ratio of 0.</summary>
    public static bool NamesFault(Settings settings) =>
        settings.Has(Ber) || settings.Has(Bursts) || settings.Has(Slips) || settings.Has(Dropouts);

    public static void Run(Job job)
    {
        using Input input = job.OpenInput();
        using OutputSet outputs = job.OpenOutputs();
        job.Settings.Allow(All, "a channel");
        job.CheckSpared(outputs, input, All);
        Impairments impairments = Read(job.Settings);
        using var channel = new NoisyChannel(outputs.Open(job.OutputPath), impairments);
        input.CopyTo(channel);
        channel.Complete();
        outputs.Commit();
        job.Journal.Note(
            $"{channel.Bits} bits: {Words.Count(channel.Errors, "error")}, {Words.Count(channel.Bursts, "burst")}, "
                + $"{Words.Count(channel.Slips, "slip")}, {Words.Count(channel.Dropouts, "dropout")}"
        );
    }
}
