using System.Globalization;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Works out how an encoder read the standard. It cuts a stream's start at every start-of-line code and counts: a fault
/// on most lines is a habit, and one on a few is damage.
/// </summary>
internal sealed class LineSurvey
{
    private const int MostLines = 1500;

    /// <summary>Fewer lines show no habit.</summary>
    private const int FewestLines = 24;

    private readonly byte[] _bytes;
    private readonly List<SurveyedLine> _lines = [];
    private readonly List<int> _pageStarts = [];
    private readonly bool _countsInFours;
    private readonly bool _isClean;

    public LineSurvey(ReadOnlySpan<byte> bytes)
    {
        _bytes = new byte[bytes.Length + BitSpan.Padding];
        bytes.CopyTo(_bytes);
        var view = new BitView(Bits, 8 * bytes.Length, isFinal: true, LineCounter.Standard);
        for (int header = view.NextStart(0, view.End); header >= 0 && _lines.Count < MostLines; )
        {
            int codes = view.CodesOf(header);
            int next = view.NextStart(codes, view.End);
            FormatCode format = view.FormatAt(header);
            if (next >= 0 && format != FormatCode.DataLine && next - codes >= 32)
            {
                _lines.Add(new SurveyedLine(header, format, LineShape.Of(Bits, format.Mode, codes, next)));
            }

            header = next;
        }

        DropNoise();
        int inFours = _lines.Skip(4).Zip(_lines).Count(pair => pair.First.CounterCode == pair.Second.CounterCode);
        _countsInFours = 2 * inFours > _lines.Count;
        _isClean =
            _lines.TrueForAll(line => line.Format.SpareBit == _lines[0].Format.SpareBit)
            && (!_countsInFours || inFours > 0.96 * _lines.Count);
        _pageStarts.AddRange(
            Enumerable.Range(0, Math.Max(0, _lines.Count - VerticalCodes.Width.Last - 1)).Where(OpensPage)
        );
    }

    /// <summary>Whether a page opens with the alignment code, which nothing but HORACE has.</summary>
    public bool HasOpening => _lines.Count >= FewestLines && Openings(FindShift()) > 0;

    private BitSpan Bits => new(_bytes);

    /// <param name="force">Puts in what the user has stated, after each step.</param>
    /// <param name="needsWidth">Whether that depends on the width.</param>
    public HoraceDialect Judge(Func<HoraceDialect, HoraceDialect> force, bool needsWidth = false)
    {
        if (_lines.Count < FewestLines)
        {
            return force(HoraceDialect.Standard);
        }

        HoraceDialect dialect = force(new HoraceDialect { Counter = FindCounter(), VerticalShift = FindShift() });
        var length = new LengthSurvey(_bytes, _lines, Announced(dialect.VerticalShift), _isClean);
        dialect = length.Judge(dialect);
        dialect = force(needsWidth ? dialect with { Width = length.WidthOf(dialect).Pixels } : dialect);
        return force(
            new StartSurvey(
                _bytes,
                _lines,
                length.WidthOf(dialect),
                dialect.HasTailCodes ?? length.AnnouncesTails
            ).Judge(dialect, force)
        );
    }

    /// <summary>The lines whose length is right for their stream, and the others.</summary>
    public (int Sound, int Faulty) CountLines()
    {
        if (_lines.Count < FewestLines)
        {
            return (0, _lines.Count);
        }

        var length = new LengthSurvey(_bytes, _lines, Announced(FindShift()), _isClean);
        HoraceDialect dialect = length.Judge(HoraceDialect.Standard);
        LineWidth width = length.WidthOf(dialect);
        int sound = _lines.Count(line =>
            line.Shape.Fits(Bits, width)
            || (length.AnnouncesTails && line.Shape.Surplus(width) is > 0 and var surplus && surplus < width.Pixels / 2)
        );
        return (sound, _lines.Count - sound);
    }

    /// <summary>What was seen, in words; null unless it looks like lines at all.</summary>
    public string? Describe()
    {
        if (_lines.Count < FewestLines)
        {
            return null;
        }

        int[] spacings = [.. _lines.Select(line => line.Shape.End - line.Header).Order()];
        int[] codes = [.. _lines.Select(line => line.Codes).Order()];
        int low = _lines.Count / 4;
        int high = _lines.Count - 1 - low;
        int valid = _lines.Count(line =>
            line.Format.Mode.IsTwoBit() || PageValidator.HasOnlyKnownCodes(Bits, line.Shape, line.Codes)
        );
        int twoBit = _lines.Count(line => line.Format.Mode.IsTwoBit());
        if (
            spacings[high] > 3 * spacings[low]
            || codes[low] < 48
            || spacings[high] < 200
            || 2 * valid < _lines.Count
            || 2 * twoBit > _lines.Count
        )
        {
            return null;
        }

        return string.Create(
            CultureInfo.InvariantCulture,
            $"{_lines.Count} start-of-line codes, mostly {spacings[low]} to {spacings[high]} bits apart, "
                + $"with {codes[low]} to {codes[high]} codes a line"
        );
    }

    /// <summary>Noise has start codes too, but only one in four is of an ordinary line.</summary>
    private void DropNoise()
    {
        const int Reach = 16;
        bool[] isOrdinary = [.. _lines.Select(line => line.Format.Type == LineType.Ordinary)];
        SurveyedLine[] all = [.. _lines];
        _lines.Clear();
        for (int i = 0; i < all.Length; i++)
        {
            ReadOnlySpan<bool> around = isOrdinary.AsSpan(Math.Max(0, i - Reach)..Math.Min(all.Length, i + Reach));
            if (3 * around.Count(true) >= 2 * around.Length)
            {
                _lines.Add(all[i]);
            }
        }
    }

    private bool OpensPage(int line)
    {
        LineType type = _lines[line].Format.Type;
        return _lines[line].Format.IsAtPageEdge
            && _lines[line + 1].Format.Type == type
            && _lines[line + 2].Format.Type == type
            && _lines[line + 3].Format.Type == LineType.Ordinary;
    }

    public LineCounter FindCounter()
    {
        var steps = new int[4, 4];
        for (int i = 1; i < _lines.Count; i++)
        {
            steps[_lines[i - 1].CounterCode, _lines[i].CounterCode]++;
        }

        int shift = FindShift();
        int[] firsts = [.. _pageStarts.Where(start => Opens(start, shift)).Select(start => _lines[start].CounterCode)];
        bool isAgreed = firsts.Length > (_isClean ? 0 : 1) && firsts.All(code => code == firsts[0]);
        int first = isAgreed ? firsts[0] : 0;
        int codes = 0;
        int agreeing = 0;
        for (int count = 0, code = first; count < 4; count++)
        {
            codes = (codes << 2) | code;
            int next = Enumerable.Range(0, 4).MaxBy(other => steps[code, other]);
            agreeing += steps[code, next];
            code = next;
        }

        var counter = new LineCounter((byte)codes);
        int asStandard = Enumerable
            .Range(0, 4)
            .Sum(count => steps[LineCounter.Standard.CodeOf(count), LineCounter.Standard.CodeOf(count + 1)]);
        if (counter.Counts && 2 * agreeing > _lines.Count)
        {
            return counter;
        }

        return 5 * asStandard > 2 * _lines.Count ? LineCounter.Standard : LineCounter.None;
    }

    /// <summary>With no line lost among the first, as far as the counter shows.</summary>
    private bool Opens(int start, int shift) =>
        Field(start, shift, new VerticalField(2, VerticalCodes.Opening.Last)) == VerticalCodes.OpeningValue
        && (shift == 0 || HasNoLoss(start, 12));

    private bool HasNoLoss(int start, int lines) =>
        !_countsInFours || _lines[start].CounterCode == _lines[start + lines].CounterCode;

    private int Openings(int shift) => _pageStarts.Count(start => Opens(start, shift));

    /// <summary>A line that is lost moves the channel too, so on a link with errors it takes two pages.</summary>
    private int FindShift()
    {
        int needed = _isClean && _pageStarts.Count == 1 ? 1 : 2;
        return Openings(0) > 0 ? 0 : Array.Find([1, -1], shift => Openings(shift) >= needed);
    }

    private Announcement Announced(int shift)
    {
        int[] widths =
        [
            .. _pageStarts
                .Where(start => Opens(start, shift) && HasNoLoss(start, 16))
                .Select(start => VerticalCodes.WidthOf(Field(start, shift, VerticalCodes.Width))),
        ];
        var tailBit = new VerticalField(VerticalCodes.TailCodes, VerticalCodes.TailCodes);
        int[] whole = [.. _pageStarts.Where(start => start + tailBit.Last + 1 < _lines.Count)];
        var (width, votes) = widths.CountBy(each => each).OrderByDescending(pair => pair.Value).FirstOrDefault();
        return new Announcement(
            width,
            IsSure: votes > 1 || (votes == 1 && _isClean),
            HasTails: 2 * whole.Sum(start => Field(start, shift, tailBit)) > whole.Length
        );
    }

    private int Field(int start, int shift, VerticalField field)
    {
        int value = 0;
        for (int line = field.First; line <= field.Last; line++)
        {
            value = (value << 1) | (_lines[start + line - 1 + shift].Format.VerticalBit ? 1 : 0);
        }

        return value;
    }
}
