using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Follows one reading with no more errors, to find where it leaves the guess. Nearly every error shifts the level of
/// all that follows it, so the costly search is needed only around the start of such a shift.
/// </summary>
internal sealed unsafe class DivergenceDetector(LineEvidence line, LinePrior prior)
{
    /// <summary>One edge that is out of place must not call for a search by itself.</summary>
    private const float MostFromGroup = 7.5f;

    /// <summary>The search goes on to where the sum of surprise passed this.</summary>
    private const float Clear = 1.7f;

    /// <summary>A leader is not settled on until it has gone so many groups without doubt.</summary>
    private const int FewestSound = 3;

    /// <summary>Samples are judged so many at a time.</summary>
    private const int Group = 4;

    private readonly AlignedBuffer _trail = new(((Syntax.MaxWidth / Group) + 8) * sizeof(Mark));

    /// <summary>Writes the samples that look sound, and moves the reading past them.</summary>
    /// <returns>The first sample that does not, and the one at which that had become clear.</returns>
    public (int SoundUntil, int SearchUntil) Follow(
        CodeModel model,
        SampleRaster raster,
        DivergenceLimits limits,
        ref Reading reading,
        int first,
        LineEstimate estimate
    )
    {
        Mark* trail = (Mark*)_trail.Pointer;
        trail[0] = new Mark { State = reading.State };
        int groups = (estimate.Count - first) / Group;
        bool isCounted = reading.Surplus == 0 && line.Ending == LineEnding.Exact && !estimate.Mode.IsTwoBit();
        var thresholds = ((int)(256 * limits.Usual), (int)(256 * (isCounted ? limits.CountedLimit : limits.Limit)));
        int passed = estimate.Mode.IsTwoBit()
            ? Walk<TwoBitCodes>(model, raster, thresholds, first, groups, estimate.Samples)
            : Walk<EntropyCodes>(model, raster, thresholds, first, groups, estimate.Samples);
        int peak = passed;
        if (passed == groups)
        {
            Reading last = Finish(model, trail[passed].State, first + (Group * groups), estimate);
            if (line.EndsWell(last.Position, (uint)(last.Pending >> 32)))
            {
                reading.State = last.State;
                return (estimate.Count, estimate.Count);
            }

            // The error that the count asks for has left only a small mark.
            peak = Greatest(trail, passed);
        }

        int onset = peak;
        while (trail[onset].Surprise > 0)
        {
            onset--;
        }

        int clear = onset;
        while (clear < peak && trail[clear + 1].Surprise < Clear * 256)
        {
            clear++;
        }

        int searchUntil = first + (Group * (clear + 1)) + limits.Trail;
        int sound = onset - limits.Lead;
        if (sound < FewestSound)
        {
            return (first, searchUntil);
        }

        int soundUntil = first + (Group * sound);
        reading.State = trail[sound].State;
        reading.Drift = DriftAt(raster, Math.Max(first, soundUntil - 12), soundUntil, estimate.Samples);
        return (soundUntil, searchUntil);
    }

    private static int Greatest(Mark* trail, int last)
    {
        int greatest = last;
        for (int group = 0; group < last; group++)
        {
            greatest = trail[group].Surprise > trail[greatest].Surprise ? group : greatest;
        }

        return greatest;
    }

    private short DriftAt(SampleRaster raster, int from, int to, byte* samples)
    {
        int drift = 0;
        for (int sample = from; sample < to; sample++)
        {
            drift = CodeModel.NextDrift(
                drift,
                ((samples[sample] >> 1) * LinePrior.Scale) - prior.Levels[raster.PixelOf(sample)]
            );
        }

        return (short)drift;
    }

    /// <summary>Reads the last samples, which make no whole group.</summary>
    private Reading Finish(CodeModel model, ulong state, int first, LineEstimate estimate)
    {
        var reading = new Reading { State = state };
        for (int sample = first; sample < estimate.Count; sample++)
        {
            ulong word = LineEvidence.Peek(line.Bytes, reading.Position) ^ reading.Pending;
            bool isTwoBit = estimate.Mode.IsTwoBit();
            int length = isTwoBit ? 2 : Math.Min(Syntax.LongestCode, EntropyCodes.LengthOf(word));
            int coder = model.Next[reading.Coder + (isTwoBit ? TwoBitCodes.SymbolOf(word, length) : length - 1)];
            reading.State = Reading.StateOf(reading.Position + length, coder, reading.Pending << length);
            estimate.Samples[sample] = CodeModel.PixelOf(coder);
        }

        return reading;
    }

    /// <summary>
    /// Keeps a cumulative sum of surprise, and gives the number of groups before it passes the limit.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Walk<TCodes>(
        CodeModel model,
        SampleRaster raster,
        (int Usual, int Limit) thresholds,
        int first,
        int groups,
        byte* samples
    )
        where TCodes : ICodes
    {
        Mark* trail = (Mark*)_trail.Pointer;
        var start = new Reading { State = trail->State };
        byte* bytes = line.Bytes;
        ushort* next = model.Next;
        nint step = raster.Step;
        nint pixel = first * step;
        int position = start.Position;
        int end = line.End;
        int surprise = 0;
        nint coder = start.Coder;
        ulong pending = start.Pending;
        int usual = thresholds.Usual;
        int limit = thresholds.Limit;
        int most = (int)(MostFromGroup * 256);
        samples += first;
        for (int group = 0; group < groups; group++, samples += Group, pixel += Group * step)
        {
            ulong word = LineEvidence.Peek(bytes, position) ^ pending;
            int used = 0;
            int symbols = 0;
            int sum = Read<TCodes>(next, ref coder, ref word, ref used, ref symbols, samples);
            sum += Read<TCodes>(next, ref coder, ref word, ref used, ref symbols, samples + 1);
            sum += Read<TCodes>(next, ref coder, ref word, ref used, ref symbols, samples + 2);
            sum += Read<TCodes>(next, ref coder, ref word, ref used, ref symbols, samples + 3);
            position += used;
            pending <<= used;

            int* levels = prior.Levels + pixel;
            int miss = (sum * LinePrior.Scale) - (levels[0] + levels[step] + levels[2 * step] + levels[3 * step]);
            int weighed =
                (Branchless.Abs(miss) * model.SurpriseWeights[CodeModel.GradeOf(prior.Variances[pixel + (2 * step)])])
                >> 8;
            surprise = Branchless.Max(0, surprise + Branchless.Min(weighed, most) - usual);
            if (surprise > limit || symbols >= Syntax.LongestCode || position > end)
            {
                return group;
            }

            trail[group + 1].State = Reading.StateOf(position, (int)coder, pending);
            trail[group + 1].Surprise = surprise;
        }

        return groups;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Read<TCodes>(
        ushort* next,
        ref nint coder,
        ref ulong word,
        ref int used,
        ref int symbols,
        byte* sample
    )
        where TCodes : ICodes
    {
        int length = TCodes.LengthOf(word);
        int symbol = TCodes.SymbolOf(word, length);
        symbols |= symbol;
        used += length;
        word <<= length;
        coder = (next + (uint)(symbol & 7))[coder];
        *sample = CodeModel.PixelOf((int)coder);
        return CodeModel.ValueOf((int)coder);
    }

    /// <summary>A reading at the start of a group.</summary>
    private struct Mark
    {
        public ulong State;
        public int Surprise;
    }
}
