using Scanlink.Media;
using static Scanlink.H120.FieldStore;

namespace Scanlink.H120;

/// <summary>
/// The decoder of H.120 sections 1 and 2. <see cref="FieldReader"/> parses a field's lines, which are then placed by
/// their numbers and applied to the frame store. A frame is given once field 2 has come, or the next field 1 has shown
/// that it was omitted.
/// </summary>
internal sealed class ReplenishmentDecoder : IVideoDecoder
{
    /// <summary>A line with this many elements sent counts as renewed by a fast update.</summary>
    private const int NearlyWhole = Width - 4;

    private readonly FieldReader _reader;
    private readonly StoreConverter _converter;
    private readonly OldColourDetector _oldColour = new();
    private readonly Action<H120Picture> _take;
    private readonly bool _conceals;
    private readonly ColourPicture _picture = new(Width, 2 * Lines);
    private readonly int[] _places = new int[ParsedField.MostLines];
    private readonly bool[] _isRenewed = new bool[2 * Lines];
    private readonly H120Row[] _fieldRows = new H120Row[Lines];
    private readonly H120Row[] _frameRows = new H120Row[2 * Lines];
    private H120Picture? _open;
    private int _lastParity = 1;
    private bool _hasBegun;
    private bool _hasUpdated;

    public ReplenishmentDecoder(Action<H120Picture> take, bool isAsCoded, bool conceals, bool usesVectors)
    {
        _take = take;
        _conceals = conceals;
        _converter = new StoreConverter(isAsCoded);
        _reader = new FieldReader(Decode);
        Store = new FrameStore(usesVectors);
    }

    public H120ColourLayout ColourLayout { get; init; }

    public FrameStore Store { get; }

    /// <summary>Whether pictures are being marked as not to be shown.</summary>
    public bool IsFrozen { get; set; }

    /// <summary>Is called after each field.</summary>
    public Action? FieldDecoded { get; set; }

    /// <summary>The two fields of the picture that is being lent.</summary>
    public (FieldStore First, FieldStore Second) Lent { get; private set; }

    private bool HasOldColour =>
        ColourLayout == H120ColourLayout.Detected ? _oldColour.IsOld : ColourLayout == H120ColourLayout.Old;

    public void Write(ReadOnlySpan<byte> bytes) => _reader.Write(bytes);

    public void Flush()
    {
        _reader.Flush();
        Deliver(Store.Fields[0]);
    }

    /// <summary>
    /// Stops showing pictures until a fast update has renewed the store (1.6.3.2). The frame under way is cut by the
    /// switch, so it is the first that is not shown.
    /// </summary>
    public void Freeze()
    {
        IsFrozen = true;
        _hasUpdated = false;
    }

    private static H120Row KindOf(ParsedLine? line) =>
        line switch
        {
            null or { IsDamaged: true } => H120Row.Lost,
            { PcmCount: > 0 } => H120Row.Refreshed,
            { Clusters.Count: 0 } => H120Row.Unchanged,
            { IsSubsampled: true } => H120Row.Subsampled,
            _ => H120Row.Predicted,
        };

    private void Decode(ParsedField field)
    {
        // What comes before the first field start is the end of a field, when nearly all of the picture is unknown.
        if (field.Parity is null && !_hasBegun && field.NextParity is not null)
        {
            return;
        }

        bool isRestOfLast = field.Count < Lines - 8 && field.NextParity is not null;
        int parity = field.Parity ?? (isRestOfLast ? _lastParity : 1 - _lastParity);
        if (field.IsUpdate && IsFrozen)
        {
            Store.Forget();
            Array.Clear(_isRenewed);
            _hasUpdated = true;
            _open = null;
        }

        FieldStore store = Store.Begin(parity);
        H120Picture counts = Apply(field, store, parity);
        Store.End();
        _oldColour.Add(field, parity, _fieldRows);
        _lastParity = parity;
        _hasBegun = true;
        FieldDecoded?.Invoke();
        if (parity == 0)
        {
            _open = Store.FollowsOmission && _open is not null ? _open with { OmittedLines = Lines } : _open;
            Deliver(Store.FollowsOmission ? Store.Past : store);
            _open = counts;
            WeaveRows(parity);
            return;
        }

        WeaveRows(parity);
        _open = Joined(_open, counts);
        Deliver(Store.Fields[0]);
    }

    private H120Picture Joined(H120Picture? first, H120Picture second)
    {
        if (first is null)
        {
            return second with { OmittedLines = Store.FollowsOmission ? Lines : 0 };
        }

        return first with
        {
            Bits = second.BitOffset + second.Bits - first.BitOffset,
            DamagedLines = first.DamagedLines + second.DamagedLines,
            RefreshedLines = first.RefreshedLines + second.RefreshedLines,
            SubsampledLines = first.SubsampledLines + second.SubsampledLines,
            IsUpdate = first.IsUpdate || second.IsUpdate,
        };
    }

    private void Deliver(FieldStore first)
    {
        if (_open is not { } picture)
        {
            return;
        }

        IsFrozen &= !_hasUpdated || _isRenewed.Contains(false);
        Lent = (first, Store.Fields[1]);
        _open = null;
        _converter.ToPicture(first, Store.Fields[1], _picture, HasOldColour);
        _take(picture with { IsFrozen = IsFrozen, HasOldColour = HasOldColour, Rows = _frameRows, Memory = Store });
        Array.Fill(_frameRows, H120Row.Omitted);
    }

    private void WeaveRows(int parity)
    {
        for (int line = 0; line < Lines; line++)
        {
            _frameRows[(2 * line) + parity] = _fieldRows[line];
        }
    }

    private H120Picture Apply(ParsedField field, FieldStore store, int parity)
    {
        Place(field);
        int refreshed = 0;
        int subsampled = 0;
        for (int line = 0, index = 0; line < Lines; line++)
        {
            while (index < field.Count && _places[index] < line)
            {
                index++;
            }

            ParsedLine? parsed = index < field.Count && _places[index] == line ? field.Lines[index] : null;
            if (parsed is { IsDamaged: false } || (parsed is not null && !_conceals))
            {
                _isRenewed[(parity * Lines) + line] |= LineDecoder.Apply(parsed, store, line) >= NearlyWhole;
                refreshed += Math.Min(parsed.PcmCount, 1);
                subsampled += parsed is { IsSubsampled: true, Clusters.Count: > 0 } ? 1 : 0;
            }
            else if (_conceals && (line < 2 || _places.AsSpan(0, field.Count).ContainsAnyInRange(line - 2, line)))
            {
                LineDecoder.Conceal(store, Store.Fields[1 - parity], parity, line);
            }

            _fieldRows[line] = KindOf(parsed);
        }

        return new H120Picture(_picture, StoreConverter.Format, H120Codec.Replenishment)
        {
            BitOffset = field.Start,
            Bits = field.End - field.Start,
            DamagedLines = _fieldRows.Count(row => row == H120Row.Lost),
            RefreshedLines = refreshed,
            SubsampledLines = subsampled,
            IsUpdate = field.IsUpdate,
        };
    }

    /// <summary>
    /// Line numbers repeat after eight. If the lines do not fill the field, the rest were lost before the first line,
    /// or in the gap that looks the largest.
    /// </summary>
    private void Place(ParsedField field)
    {
        int gap = field.Parity is null ? 0 : -1;
        long largest = field.Parity is null ? long.MaxValue : -1;
        for (int i = 0, place = -1; i < field.Count; i++)
        {
            int skipped = (field.Lines[i].Number - place - 1) & 7;
            long before = i == 0 ? field.Start : field.Lines[i - 1].Start;
            long size = field.Lines[i].Start - before + (skipped > 1 ? LineParser.MostBits : 0);
            place += 1 + skipped;
            _places[i] = place;
            if (field.Lines[i].FollowsGap && size > largest)
            {
                gap = i;
                largest = size;
            }
        }

        int missing = field.NextParity is null ? 0 : Lines - 1 - _places[field.Count - 1];
        if (gap < 0 || missing <= 0 || (missing % 8 != 0 && field.Parity is not null))
        {
            return;
        }

        for (int i = gap; i < field.Count; i++)
        {
            _places[i] += missing & ~7;
        }
    }
}
