using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Finds the lines that the tracker starts from, while it knows neither their rows nor their lengths.
/// </summary>
internal static class FirstLines
{
    /// <summary>The error ratio that they are taken to have.</summary>
    public const int Level = 2;

    /// <summary>The lines that <see cref="OpensPage"/> looks at.</summary>
    public const int OpeningLines = 14;

    /// <summary>
    /// The ordinary lines between two places whose own header and the next have no error in their start codes.
    /// </summary>
    public static List<TrackedLine> Whole(BitView view, int first, int last)
    {
        const int Enough = 64;
        const int Shortest = Syntax.OverheadBits + 32;
        List<TrackedLine> lines = [];
        int before = -1;
        int end = Math.Min(view.End, last + Syntax.StartCodeBits);
        for (int at = view.NextStart(first, end); at >= 0 && lines.Count < Enough; at = view.NextStart(at + 1, end))
        {
            FormatCode earlier = view.FormatAt(Math.Max(0, before));
            FormatCode format = view.FormatAt(at, earlier.Counter + 1);
            if (format.Type != LineType.Ordinary)
            {
                continue;
            }

            if (before >= 0 && at - before >= Shortest && format.Counter == ((earlier.Counter + 1) & 3))
            {
                lines.Add(new TrackedLine(before, at, earlier.Counter, earlier.Mode) { Level = Level });
            }

            before = at;
        }

        // Four lines more have the same counter.
        int shortLine = lines.Select(line => line.Length).Order().ElementAtOrDefault(lines.Count / 8);
        lines.RemoveAll(line => line.Length > 4 * shortLine);
        return lines;
    }

    /// <summary>Goes back from a line, one header at a time, for as long as there seem to be lines.</summary>
    /// <returns>The earliest header, and its counter.</returns>
    public static (int At, int Counter) Earliest(BitSpan bits, StreamProfile profile, TrackedLine line, int floor)
    {
        const float GiveUp = -16;
        (int At, int Counter) earliest = (line.At, line.Row);
        int at = line.At;
        float sinceEarliest = 0;
        for (int back = 1; back <= Syntax.StandardLines && sinceEarliest > GiveUp; back++)
        {
            int counter = (line.Row - back) & 3;
            var (before, score) = LineBefore(bits, profile, at, counter, floor);
            if (before < 0)
            {
                break;
            }

            at = before;
            sinceEarliest += score;
            if (sinceEarliest > 0)
            {
                earliest = (at, counter);
                sinceEarliest = 0;
            }
        }

        return earliest;
    }

    /// <summary>
    /// Whether the line types and the alignment code say, but for a few errors, that a page opens at a line.
    /// </summary>
    /// <param name="bits">The stream.</param>
    /// <param name="lines">Picture lines.</param>
    /// <param name="first">The line in question.</param>
    /// <param name="shift">See <see cref="HoraceDialect.VerticalShift"/>.</param>
    public static bool OpensPage(BitSpan bits, ReadOnlySpan<TrackedLine> lines, int first, int shift)
    {
        var (typeErrors, codeErrors) = CompareWithOpening(bits, lines, first, shift);
        return typeErrors <= (first < 2 ? 1 : 2) && typeErrors + codeErrors <= 3;
    }

    /// <summary>The wrong bits among the five that mark a page's edge (2.1.9.2.5), and in the alignment code.</summary>
    public static (int Types, int Code) CompareWithOpening(
        BitSpan bits,
        ReadOnlySpan<TrackedLine> lines,
        int first,
        int shift
    )
    {
        int types = first >= 2 ? (int)lines[first - 2].Format(bits).Type & 1 : 0;
        int code = 0;
        for (int i = Math.Max(0, first - 1); i < Math.Min(lines.Length, first + OpeningLines); i++)
        {
            FormatCode format = lines[i].Format(bits);
            int line = i - first + 1 - shift;
            types += i - first <= 3 && format.IsAtPageEdge != i - first < 3 ? 1 : 0;
            if (VerticalCodes.Opening.Contains(line))
            {
                code +=
                    ((VerticalCodes.OpeningValue >> (VerticalCodes.Opening.Last - line)) & 1)
                    ^ (format.VerticalBit ? 1 : 0);
            }
        }

        return (types, code);
    }

    private static (int At, float Score) LineBefore(
        BitSpan bits,
        StreamProfile profile,
        int end,
        int counter,
        int floor
    )
    {
        const int MostErrors = 4;

        // Recordings and pages often start with a header.
        const float AtFloorGain = 6;
        DueHeader due = profile.Fixed(counter);
        int trailingFill = profile.HasUnevenFill ? LineSpacing.MeasureTrailingFill(bits, floor, end) : 0;
        (int At, float Score) best = (-1, float.MinValue);
        for (int at = Math.Max(floor, end - profile.LongestLine); at < end - Syntax.OverheadBits - 32; at++)
        {
            int header = bits.Read(at, Syntax.HeaderBits);
            if (due.Errors(header) > MostErrors)
            {
                continue;
            }

            int start = at + Syntax.HeaderBits;
            int fill = LineSpacing.MeasureFill(bits, start, end, Level);
            int ones = bits.CountOnes(start, end);
            Vector256<float> match = profile.Spread.Score(due, header) + profile.FirstBits.Score(bits.Peek(at));
            for (int change = 0; change < 8; change++)
            {
                LineMode mode = new FormatCode(header).Mode ^ (LineMode)change;
                var spacing = new LineSpacing(profile, mode, Vector256.Create(profile.Surplus), fill);
                Vector256<float> scores =
                    match + profile.Spread.ScoreMode(change) - spacing.Cost(end - start, ones, trailingFill);
                float score = Math.Max(scores[Level], scores[FadeLevels.Countable + 1]) - profile.ModeCost(-1, mode);
                score += at == floor ? AtFloorGain : 0;
                best = score > best.Score ? (at, score) : best;
            }
        }

        return best;
    }
}
