namespace Scanlink.Files;

/// <summary>A codec, set up as well as it can be for a link's rate.</summary>
internal abstract partial class Contender(string name, string label, long leastRate, long mostRate)
{
    /// <summary>What <c>--codec</c> calls it.</summary>
    public string Name => name;

    public string Label => label;

    public long LeastRate => leastRate;

    /// <summary>On a faster link it takes only this much.</summary>
    public long MostRate => mostRate;

    /// <summary>Whether it is another program's codec, which is shown for scale and never ranked.</summary>
    public virtual bool IsYardstick => false;

    /// <summary>
    /// Codes the sample. Of the settings that suit the rate, the one with the best PSNR on a clean link is kept.
    /// </summary>
    /// <exception cref="ScanlinkException">The codec cannot work at this rate.</exception>
    public Trial Encode(Sample sample, long rate, CancellationToken stop)
    {
        ScanlinkException.RequireSetting(rate >= LeastRate, $"needs at least {Words.Rate(LeastRate)}");
        return Candidates(sample, Math.Min(rate, MostRate), stop)
            .Where(sent => sent.Fits(rate))
            .Select(sent => new Trial(sample, sent, stop))
            .MaxBy(trial => trial.Clean.Psnr)
            ?? throw Settings.Wrong($"cannot bring these pictures down to {Words.Rate(rate)}");
    }

    protected abstract IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop);
}
