using System.Numerics;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// The tracker's path through a page and into the next, and what it shows. The search finds a path through anything,
/// so this is where a fade is told from a dropout or a cut.
/// </summary>
internal sealed class TrackedPage
{
    /// <summary>The rows of the next page that are followed before a page's end is settled.</summary>
    public const int LookAhead = FirstLines.OpeningLines + 4;

    /// <summary>The rows that a path may be out by after a fade.</summary>
    public const int MostDrift = 96;

    /// <summary>More damaged headers than the edges of a dropout leave.</summary>
    private const int NoisyHeaders = 6;

    private readonly List<TrackedLine> _pictures = [];
    private readonly List<TrackedLine> _illegible = [];
    private int _count;
    private int _height;
    private float _legibleGain;

    public List<TrackedLine> Path { get; } = [];

    /// <summary>The page's own lines, with its data lines.</summary>
    public ReadOnlySpan<TrackedLine> Lines => CollectionsMarshal.AsSpan(Path)[.._count];

    /// <summary>The picture lines of the whole path.</summary>
    public ReadOnlySpan<TrackedLine> Pictures => CollectionsMarshal.AsSpan(_pictures);

    /// <summary>The next page's first line, if the path gets there.</summary>
    public TrackedLine? Next => _count < Path.Count ? Path[_count] : null;

    /// <summary>The end of its last picture line.</summary>
    public int End => _pictures.FindLast(line => line.Row < _height).End;

    /// <summary>Whether it has anything that a stray error or two would not explain.</summary>
    public bool IsUneven { get; private set; }

    public int DamagedHeaders { get; private set; }

    public int LegibleLines { get; private set; }

    public int WorstLevel { get; private set; }

    /// <summary>
    /// Whether its legible lines are no likelier than those that a search finds in any table of small numbers.
    /// </summary>
    public bool IsChance => LegibleLines > LookAhead && _legibleGain < 2.5f * LegibleLines;

    public bool IsNoisy => DamagedHeaders >= NoisyHeaders;

    /// <summary>Whether any line of the path has too many errors to be counted.</summary>
    public bool HasDeepFade => Path.Exists(line => line.Level > FadeLevels.Countable);

    /// <summary>Whether the scanner can go on from the next page's start.</summary>
    public bool IsClean => Next is { HeaderErrors: 0 } && Path.TrueForAll(line => line.Level == 0);

    /// <summary>Takes in a new <see cref="Path"/>.</summary>
    /// <param name="height">The rows in a page.</param>
    /// <param name="isLost">Whether the search found nothing after the path's last header.</param>
    public void Load(int height, bool isLost)
    {
        Span<TrackedLine> path = CollectionsMarshal.AsSpan(Path);
        Legibility.Mark(path);
        if (isLost)
        {
            path[^1] = path[^1] with { Level = FadeLevels.Count - 1 };
        }
        _height = height;
        Count();
    }

    /// <summary>
    /// The path may have gained or lost rows in a fade. This looks for the next page near its place, and numbers the
    /// lines since the fade back from there; false if it is not found.
    /// </summary>
    public bool TryRealign(BitSpan bits, int shift)
    {
        int opening = Math.Max(0, _height - MostDrift);
        int end = _pictures.Count - FirstLines.OpeningLines;
        while (
            opening <= end && !(_pictures[opening].IsLegible && FirstLines.OpensPage(bits, Pictures, opening, shift))
        )
        {
            opening++;
        }

        if (opening > end)
        {
            return false;
        }

        int first = Path.FindLastIndex(Path.IndexOf(_pictures[opening]), line => !line.IsLegible) + 1;
        for (int i = first; i < Path.Count; i++)
        {
            Path[i] = Path[i] with { Row = Path[i].Row + _height - opening };
        }

        int firstRow = Math.Max(0, Path[first].Row);
        int firstAt = Path[first].At;
        Path.RemoveAll(line => line.Row < 0 || (line.At < firstAt && line.Row >= firstRow));
        Count();
        return true;
    }

    /// <summary>
    /// Gives up the lines since a fade if it lasted nearly to the page's end, so that the next page can settle them.
    /// </summary>
    public bool TryExtendFade()
    {
        int last = Path.FindLastIndex(line => !line.IsLegible);
        if (last < 0 || Path[last].Row < _height - (2 * LookAhead))
        {
            return false;
        }

        for (int i = last; i < Path.Count; i++)
        {
            Path[i] = Path[i] with { Level = FadeLevels.Legible + 1 };
        }

        Count();
        return true;
    }

    /// <summary>The picture lines before the first illegible one.</summary>
    public int LegibleFirstRows()
    {
        ReadOnlySpan<TrackedLine> lines = Pictures;
        int legible = 0;
        while (legible < lines.Length && lines[legible].IsLegible)
        {
            legible++;
        }

        return legible;
    }

    private void Count()
    {
        _legibleGain = 0;
        _pictures.Clear();
        _illegible.Clear();
        _count = 0;
        DamagedHeaders = 0;
        LegibleLines = 0;
        WorstLevel = 0;
        foreach (ref readonly TrackedLine line in CollectionsMarshal.AsSpan(Path))
        {
            if (!line.IsData)
            {
                _pictures.Add(line);
            }

            if (line.Row < _height)
            {
                _count++;
                WorstLevel = Math.Max(WorstLevel, line.Level);
                LegibleLines += line.IsLegible ? 1 : 0;
                _legibleGain += line.IsLegible ? line.Gain : 0;
            }
        }

        // The edges of a dropout say nothing about the link.
        const int Edge = 4;
        int miscounted = 0;
        IsUneven = false;
        for (int i = 0; i < Path.Count; i++)
        {
            TrackedLine line = Path[i];
            bool isInside = Path[Math.Max(0, i - Edge)].IsLegible && Path[Math.Min(Path.Count - 1, i + Edge)].IsLegible;
            DamagedHeaders += isInside && line is { IsLegible: true, HasDamagedStart: true, Gain: > 0 } ? 1 : 0;
            if (
                !line.IsLegible
                && !Path[Math.Max(0, i - Edge)].IsLegible
                && !Path[Math.Min(Path.Count - 1, i + Edge)].IsLegible
            )
            {
                _illegible.Add(line);
            }

            miscounted = line.HeaderErrors > 0 ? miscounted + 1 : 0;
            IsUneven |=
                line.Row < _height
                && (line.Level > FadeLevels.Countable || miscounted > 2 || (i > 0 && line.Gain < -Edge));
        }
    }

    /// <summary>Those of the lines that could not be read, but for the ones next to lines that could.</summary>
    public BitStatistics IllegibleBits(BitSpan bits) => BitStatistics.Of(bits, CollectionsMarshal.AsSpan(_illegible));

    /// <summary>
    /// Whether its faded lines have far more zeros than the stream had. Errors cannot do that, and among so many zeros
    /// a search finds any header.
    /// </summary>
    public bool HasOtherData(BitSpan bits, BitStatistics sent)
    {
        const float Margin = 0.25f;
        long ones = 0;
        long length = 0;
        int count = 0;
        foreach (ref readonly TrackedLine line in Lines)
        {
            if (line.Level > FadeLevels.Countable && line.IsLegible)
            {
                ones += bits.CountOnes(line.At, line.End);
                length += line.Length;
                count++;
            }
        }

        return count > LookAhead && (2f * ones / length) - 1 < Math.Min(0, sent.Moments[0]) - Margin;
    }

    /// <summary>The rows at the end of the page that could not be read.</summary>
    public int IllegibleLastRows()
    {
        int last = _pictures.FindLastIndex(line => line.Row < _height);
        return last - _pictures.FindLastIndex(last, line => line.IsLegible);
    }

    /// <summary>Whether the next page opens where the path has it; null if that cannot be seen.</summary>
    public bool? MeetsNextPage(BitSpan bits, int shift)
    {
        const int Compared = 19;
        if (_pictures.Count < _height + FirstLines.OpeningLines)
        {
            return null;
        }

        // The start-of-line codes give the error ratio whether or not the rows are right.
        ReadOnlySpan<TrackedLine> edge = Pictures[(_height - 2)..];
        int wrong = 0;
        foreach (ref readonly TrackedLine line in edge)
        {
            wrong += BitOperations.PopCount((uint)bits.Read(line.At, Syntax.StartCodeBits) ^ 1);
        }

        float usual = (float)Compared * wrong / (edge.Length * Syntax.StartCodeBits);
        if (usual > Compared * FadeLevels.Ratios[FadeLevels.Legible - 1])
        {
            return null;
        }

        var (types, code) = FirstLines.CompareWithOpening(bits, Pictures, _height, shift);
        if (types + code < usual + (3 * MathF.Sqrt(usual)) + 3)
        {
            return true;
        }

        // In a fade so many errors may still be chance. The wrong lines would give nine.
        return usual > 1 && types + code < 9 ? null : false;
    }

    /// <summary>Whether the last two rows have the types of a page's last two lines.</summary>
    public bool HasLastLines(BitSpan bits) =>
        _pictures.Count >= _height
        && _pictures[_height - 1].IsLegible
        && _pictures[_height - 2].Format(bits).Type == LineType.NextToLast
        && _pictures[_height - 1].Format(bits).IsAtPageEdge;

    /// <summary>The lines before the place at which the stream most likely broke off.</summary>
    public ReadOnlySpan<TrackedLine> BeforeBreak()
    {
        const int Window = 4;
        ReadOnlySpan<TrackedLine> lines = Lines;
        float usual = Path.Skip(1).Take(LookAhead).Sum(line => line.Gain) / LookAhead;
        float lead = 0;
        (int End, float Lead) strongest = default;
        (int End, float Gain) weakest = (lines.Length, float.MaxValue);
        for (int i = 0; i < lines.Length && lines[i].IsLegible; i++)
        {
            // A break shows as a lasting fall in the gain, or if the counter happens to run on, as a dip.
            lead += lines[i].Gain - (0.6f * usual);
            strongest = lead > strongest.Lead ? (i + 1, lead) : strongest;
            float gain = 0;
            for (int later = i + 1; later <= i + Window; later++)
            {
                gain += Path[Math.Min(later, Path.Count - 1)].Gain;
            }

            weakest = gain < weakest.Gain ? (i + 1, gain) : weakest;
        }

        return lines[..Math.Min(strongest.End, weakest.End)];
    }

    /// <summary>Whether errors are scattered over some lines.</summary>
    public static bool AreNoisy(ReadOnlySpan<TrackedLine> lines)
    {
        int damaged = 0;
        foreach (ref readonly TrackedLine line in lines)
        {
            damaged += line.HasDamagedStart ? 1 : 0;
        }

        return damaged >= NoisyHeaders;
    }

    /// <summary>Whether it is a page of HORACE, where nothing else has shown that.</summary>
    public bool IsProof(BitSpan bits, StreamProfile profile, int shift)
    {
        if (!FirstLines.OpensPage(bits, Pictures, 0, shift) || profile.Surplus < -profile.Width.Pixels / 8f)
        {
            return false;
        }

        int sound = 0;
        int countable = 0;
        foreach (ref readonly TrackedLine line in Lines)
        {
            if (!line.IsData && line.Level <= FadeLevels.Countable)
            {
                countable++;
                sound += IsSound(bits, line, profile) ? 1 : 0;
            }
        }

        return sound >= FirstLines.OpeningLines && 2 * sound > countable;
    }

    /// <summary>
    /// Whether a line has its codes, as nearly as its errors allow, and hardly any that do not exist.
    /// </summary>
    private static bool IsSound(BitSpan bits, TrackedLine line, StreamProfile profile)
    {
        int start = line.At + Syntax.HeaderBits;
        float surplus = line.Content(bits) - profile.Content(line.Mode);
        float tolerance = 3 + (4 * MathF.Sqrt(FadeLevels.Ratios[line.Level] * line.Length));
        float off = Math.Min(
            Math.Abs(surplus - profile.Surplus),
            Math.Abs(surplus - LineSpacing.MeasureFill(bits, start, line.End, line.Level))
        );
        bool fits = off <= tolerance || (surplus > 0 && profile.Scatter > 0 && line.Gain > 5);
        int zeroWords = 0;
        for (int at = start; at + 16 <= Math.Min(line.End, start + BitView.Reach) && !line.Mode.IsTwoBit(); at += 8)
        {
            zeroWords += bits.Read(at, 16) == 0 ? 1 : 0;
        }

        return fits && line.HeaderErrors <= 2 && zeroWords <= line.Level / 2;
    }
}
