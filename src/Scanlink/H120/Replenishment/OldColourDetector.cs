using static Scanlink.H120.FieldStore;

namespace Scanlink.H120;

/// <summary>
/// Tells a stream with <see cref="H120ColourLayout.Old"/> by the habits of the one encoder that wrote it: the way it
/// opens a stream, and the order of its PCM lines. Any other stream is taken to follow the text. Today's encoder has
/// the same habits, so it sets S on its PCM lines, where a decoder ignores it (1.5.5) and the old one never set it.
/// </summary>
internal sealed class OldColourDetector
{
    /// <summary>The old encoder opens with PCM lines until its buffer holds three lines' time.</summary>
    private const int MostOpeningPcmLines = 4;

    /// <summary>It joins clusters that are closer than this, where the text allows a gap of four.</summary>
    private const int ShortestOldGap = 7;

    /// <summary>The frames through which its refresh must be followed.</summary>
    private const int SureFrames = 3;

    /// <summary>An opening is disbelieved if so many whole second fields go by without that refresh.</summary>
    private const int MostUnconfirmedFields = 50;

    /// <summary>The PCM lines of the last field 1 that had any.</summary>
    private readonly bool[] _firstPcm = new bool[Lines];

    /// <summary>
    /// For each line, the frames through which a refresh has been followed that is due there in field 2.
    /// </summary>
    private int[] _followed = new int[Lines];

    private int[] _followedBefore = new int[Lines];
    private int _contraryFields;
    private int? _unconfirmedFields;

    public bool IsOld { get; private set; }

    /// <param name="field">The next field.</param>
    /// <param name="parity">Which it is.</param>
    /// <param name="rows">How each of its lines came.</param>
    public void Add(ParsedField field, int parity, ReadOnlySpan<H120Row> rows)
    {
        ReadOnlySpan<ParsedLine> lines = field.Lines.AsSpan(0, field.Count);
        if (IsContrary(lines))
        {
            // A wrong bit can make one field look so, but an update may come from another encoder.
            _contraryFields++;
            IsOld &= _contraryFields < 2 && !field.IsUpdate;
            Array.Clear(_followed);
            return;
        }

        if (field.IsUpdate)
        {
            AddUpdate(lines, parity, rows);
        }

        if (parity == 1 && _unconfirmedFields is not null && !rows.Contains(H120Row.Lost))
        {
            _unconfirmedFields++;
            IsOld &= _unconfirmedFields <= MostUnconfirmedFields;
        }

        if (rows.Contains(H120Row.Refreshed))
        {
            _contraryFields = 0;
            AddRefresh(parity, rows);
        }
    }

    /// <summary>Whether the field has more of what the old encoder never wrote than wrong bits would explain.</summary>
    private static bool IsContrary(ReadOnlySpan<ParsedLine> lines)
    {
        int markedLessUnmarked = 0;
        int gaps = 0;
        int shortGaps = 0;
        foreach (ParsedLine line in lines)
        {
            if (line.PcmCount > 0)
            {
                markedLessUnmarked += line.IsSubsampled ? 1 : -1;
            }

            for (int i = 1; i < line.Clusters.Count && line.Clusters[i].First < Width && !line.IsDamaged; i++)
            {
                gaps++;
                shortGaps += line.Clusters[i].First - line.Clusters[i - 1].Last <= ShortestOldGap ? 1 : 0;
            }
        }

        return markedLessUnmarked > 0 || (shortGaps >= 4 && 10 * shortGaps > gaps);
    }

    /// <summary>Whether most lines with clusters have one for all of their luminance.</summary>
    private static bool HasWholeLines(ReadOnlySpan<ParsedLine> lines)
    {
        int wholeLessOthers = 0;
        foreach (ParsedLine line in lines)
        {
            if (!line.IsDamaged && line.Clusters is [var first, ..])
            {
                wholeLessOthers += first is { First: 0, Last: Width - 2 } ? 1 : -1;
            }
        }

        return wholeLessOthers > 0;
    }

    private void AddUpdate(ReadOnlySpan<ParsedLine> lines, int parity, ReadOnlySpan<H120Row> rows)
    {
        if (!HasWholeLines(lines))
        {
            IsOld = false;
        }
        else if (!IsOld && parity == 0 && rows.IndexOfAnyExcept(H120Row.Refreshed) is >= 1 and <= MostOpeningPcmLines)
        {
            IsOld = true;
            _unconfirmedFields = 0;
        }
    }

    /// <summary>
    /// The refresh is a run of PCM lines that goes on where the last frame's ended, and ends a line higher in field 2
    /// than in field 1. Other PCM lines, which only fill the buffer, may lie about it.
    /// </summary>
    private void AddRefresh(int parity, ReadOnlySpan<H120Row> rows)
    {
        if (parity == 0)
        {
            for (int line = 0; line < Lines; line++)
            {
                _firstPcm[line] = rows[line] == H120Row.Refreshed;
            }

            return;
        }

        (_followed, _followedBefore) = (_followedBefore, _followed);
        Array.Clear(_followed);
        int frames = 0;
        for (int line = 0; line < Lines - 1; line++)
        {
            if (rows[line] == H120Row.Refreshed)
            {
                frames = Math.Max(frames, _followedBefore[line] + 1);
                continue;
            }

            _followed[line] = _firstPcm[line] && !_firstPcm[line + 1] ? frames : 0;
            frames = 0;
        }

        if (_followed.Max() >= SureFrames)
        {
            IsOld = true;
            _unconfirmedFields = null;
        }
    }
}
