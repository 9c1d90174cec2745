using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>What the vertical channel says of the lines; a width of 0 is none.</summary>
internal readonly record struct Announcement(int Width, bool IsSure, bool HasTails);

/// <summary>Tells from the lengths of lines how many codes an encoder sends, and whether tails follow them.</summary>
/// <param name="bytes">The stream, padded.</param>
/// <param name="lines">Its lines.</param>
/// <param name="announced">What its vertical channel says.</param>
/// <param name="isClean">Whether its headers show no errors.</param>
internal sealed class LengthSurvey(byte[] bytes, List<SurveyedLine> lines, Announcement announced, bool isClean)
{
    private const int Most = LineWidth.MostExtraCodes;

    public bool AnnouncesTails => announced.HasTails;

    private BitSpan Bits => new(bytes);

    public HoraceDialect Judge(HoraceDialect dialect)
    {
        if (dialect.HasTailCodes ?? announced.HasTails)
        {
            return dialect;
        }

        int? full = UsualCodes(isSubsampled: false);
        int? half = UsualCodes(isSubsampled: true);
        int width = dialect.Width ?? ChooseWidth(full, half);
        if (width == 0)
        {
            return dialect.HasTailCodes is null && HasTails(WidthOf(dialect))
                ? dialect with
                {
                    HasTailCodes = true,
                }
                : dialect;
        }

        int? extra = Extra(full, width, isSubsampled: false);
        int? extraHalf = Extra(half, width, isSubsampled: true);
        HoraceDialect found = dialect with
        {
            Width = width,
            ExtraCodes = extra ?? Math.Max(0, extraHalf ?? 0),
            ExtraSubsampledCodes = extraHalf ?? extra ?? 0,
        };
        if (found.LineWidth != LineWidth.Of(width) || !Syntax.Widths.Contains(width))
        {
            return found;
        }

        return dialect.HasTailCodes is null && HasTails(found.LineWidth)
            ? dialect with
            {
                HasTailCodes = true,
            }
            : dialect;
    }

    /// <summary>The stated or announced width, or else the standard one that most lines have.</summary>
    public LineWidth WidthOf(HoraceDialect dialect)
    {
        if (dialect.Width is not null)
        {
            return dialect.LineWidth;
        }

        if (announced is { Width: > 0, IsSure: true })
        {
            return LineWidth.Of(announced.Width);
        }

        LineWidth usual = LineWidth.Standard.MaxBy(Near);
        return announced.Width > 0 && 2 * Near(usual) < lines.Count ? LineWidth.Of(announced.Width) : usual;
    }

    private int Near(LineWidth width) => lines.Count(line => Math.Abs(line.Shape.Surplus(width)) <= Most / 2);

    /// <summary>
    /// The count that most lines have. Errors spread counts out, and never leave over 37% of them on one wrong value.
    /// </summary>
    private int? UsualCodes(bool isSubsampled)
    {
        int[] counts =
        [
            .. lines.Where(line => line.Format.Mode.IsSubsampled() == isSubsampled).Select(line => line.Codes),
        ];
        if (counts.Length < Math.Max(12, lines.Count / 40))
        {
            return null;
        }

        var (codes, votes) = counts.CountBy(count => count).MaxBy(pair => pair.Value);
        return votes >= (0.37 * counts.Length) + (1.5 * Math.Sqrt(counts.Length)) ? codes : null;
    }

    /// <summary>0 if the lines show none.</summary>
    private int ChooseWidth(int? full, int? half)
    {
        if ((full ?? (2 * half)) is not { } codes)
        {
            return 0;
        }

        int slack = full is null ? 2 * Most : Most;
        if (announced.Width > 0 && Math.Abs(codes - announced.Width) <= slack)
        {
            return announced.Width;
        }

        // A tail may be a fixed number of codes too, but it does not go on with the picture.
        bool isShownHalved = full is not null && half is not null && Math.Abs((2 * half.Value) - codes) <= 2;
        if (
            announced.Width > 0
            && !isShownHalved
            && codes > announced.Width
            && codes <= Syntax.MaxWidth
            && !new StartSurvey(bytes, lines, LineWidth.Of(codes), hasTails: false).GoesOnAfter(announced.Width)
        )
        {
            return 0;
        }

        int nearest = HoraceParameters.Widths.MinBy(width => Math.Abs(width - codes));
        if (Math.Abs(nearest - codes) <= slack)
        {
            return nearest;
        }

        // A fixed tail, or fill, adds as many ones to a subsampled line as to a whole one.
        bool isHalved = half is null || Math.Abs((2 * half.Value) - codes) <= 2;
        return codes is >= 64 and <= Syntax.MaxWidth && isHalved && !EndAlike(codes, isSubsampled: full is null)
            ? codes
            : 0;
    }

    /// <summary>Null if the lines do not say. Ones after the last code are fill, which the standard allows.</summary>
    private int? Extra(int? codes, int width, bool isSubsampled)
    {
        var usual = LineWidth.Of(width);
        if (codes - (isSubsampled ? usual.SubsampledCodes : width) is not { } extra)
        {
            return null;
        }

        SurveyedLine[] alike = Having(codes!.Value, isSubsampled);
        bool isFill = extra > 0 && alike.Count(line => line.Shape.Fits(Bits, usual)) >= 0.97 * alike.Length;
        return isFill || Math.Abs(extra) > Most ? 0 : extra;
    }

    private SurveyedLine[] Having(int codes, bool isSubsampled) =>
        [
            .. lines.Where(line =>
                line.Format.Mode.IsSubsampled() == isSubsampled
                && (line.Codes == codes || (isSubsampled && 2 * line.Codes == codes))
            ),
        ];

    /// <summary>Whether the lines end in the same bits, or in fill after an announced width.</summary>
    private bool EndAlike(int codes, bool isSubsampled)
    {
        SurveyedLine[] alike = Having(codes, isSubsampled);
        int most = alike.CountBy(line => Bits.Read(line.Shape.End - 16, 16)).Max(pair => pair.Value);
        return announced.Width > 0 && announced.Width < codes && most >= 0.9 * alike.Length;
    }

    /// <summary>Errors take codes away about as often as they add them, and tails only add.</summary>
    private bool HasTails(LineWidth width)
    {
        // With errors, counts that gather round any standard width are that width's.
        if (!isClean && LineWidth.Standard.Any(usual => 3 * Near(usual) > lines.Count))
        {
            return false;
        }

        int longer = 0;
        int shorter = 0;
        foreach (LineShape shape in lines.Select(line => line.Shape))
        {
            // Errors hide the end of leading fill, and join two lines where they hit a start-of-line code.
            bool isMisread =
                !isClean
                && (
                    LineSpacing.MeasureFill(Bits, shape.Start, shape.End, FadeLevels.Countable) >= 8
                    || 4 * shape.Surplus(width) > 3 * width.Pixels
                );
            bool opensWithFill = isMisread || shape.OpensWithFill(Bits);
            int end = shape.Mode.IsTwoBit()
                ? shape.Start + (2 * width.Codes(shape.Mode))
                : Bits.AfterOnes(shape.Start, shape.End, width.Codes(shape.Mode));
            if (shape.Surplus(width) < 0)
            {
                shorter++;
            }
            else if (!opensWithFill && 8 * (shape.End - end - Bits.CountOnes(end, shape.End)) > shape.End - end)
            {
                longer++;
            }
        }

        return announced.IsSure
            && announced.Width == width.Pixels
            && lines.Count >= 128
            && 4 * longer >= lines.Count
            && 8 * shorter <= longer;
    }
}
