namespace Scanlink.Horace;

/// <summary>
/// Finds what a line most likely was, in one mode. While one reading is far ahead, a <see cref="DivergenceDetector"/>
/// follows it alone. Where that finds doubt, a <see cref="Beam"/> weighs all the likely readings until one is far ahead
/// again.
/// </summary>
internal sealed unsafe class LineSearch(LineEvidence line, LineOpenings openings, LinePrior prior)
{
    /// <summary>The leader's share of all the weight at which it is followed alone.</summary>
    private const float FarAhead = 0.95f;

    /// <summary>About what a sample costs, in bits, where the detector has found no doubt.</summary>
    private const float UnsearchedCost = 0.22f;

    /// <summary>The bits by which another mode may fall behind.</summary>
    private const int GivingUp = 40;

    private readonly Beam _beam = new(line, openings, prior);
    private readonly DivergenceDetector _detector = new(line, prior);

    /// <summary>False if it was given up, for falling far behind the cost that another mode came to.</summary>
    public bool Run(LineMode mode, MendingPass pass, int? costToBeat, LineEstimate estimate)
    {
        PageDraft page = pass.Page;
        MendingEffort effort = pass.Effort;
        int samples = page.Width.Codes(mode);
        CodeModel model = CodeModel.Of(mode, page.Dialect);
        var raster = new SampleRaster(mode);
        int openingCost = _beam.Open(model, mode, page.Dialect, effort);
        estimate.Begin(mode, samples, openingCost, _beam.Leader.Position);
        bool isExhaustive = effort.IsExhaustive && (pass.Earlier is not null || pass.Later is not null);
        int searchUntil = isExhaustive ? samples : 0;
        int sample = 0;
        while (sample < samples)
        {
            if (sample >= searchUntil && _beam.LeaderShare > FarAhead)
            {
                Reading leader = _beam.Leader;
                (int soundUntil, searchUntil) = _detector.Follow(
                    model,
                    raster,
                    effort.DivergenceLimits,
                    ref leader,
                    sample,
                    estimate
                );
                if (soundUntil > sample)
                {
                    _beam.Commit(leader, soundUntil, estimate);
                    estimate.Note(
                        soundUntil,
                        (soundUntil - sample) * (int)(UnsearchedCost * LineEstimate.Bit),
                        leader.Position,
                        line.End
                    );
                    sample = soundUntil;
                    continue;
                }
            }

            if (
                costToBeat is { } rival
                && estimate.Cost > (GivingUp * LineEstimate.Bit) + ((long)rival * (sample + (samples / 16)) / samples)
            )
            {
                return false;
            }

            int cost = mode.IsTwoBit()
                ? _beam.Advance<TwoBitCodes>(sample, raster.Step)
                : _beam.Advance<EntropyCodes>(sample, raster.Step);
            estimate.Note(++sample, cost, _beam.Leader.Position, line.End);
        }

        bool isNear =
            Math.Abs(_beam.Leader.Position - line.End) < 8
            || (line.Ending != LineEnding.Exact && line.EndsWell(_beam.Leader.Position, 0));
        estimate.End(_beam.Close(estimate), isNear);
        return true;
    }
}

/// <summary>Which pixel each sample of a line is.</summary>
internal readonly struct SampleRaster(LineMode mode)
{
    public int Step { get; } = mode.IsSubsampled() ? 2 : 1;

    public int PixelOf(int sample) => sample * Step;
}
