using Scanlink.Media;
using static Scanlink.H120.FieldStore;

namespace Scanlink.H120;

/// <summary>The decoder of H.120 sections 1 and 2.</summary>
internal sealed class ReplenishmentDecoder : IVideoDecoder
{
    /// <summary>A line with this many elements sent counts as renewed by a fast update.</summary>
    private const int NearlyWhole = Width - 4;

    private readonly FieldReader _reader;
    private readonly StoreConverter _converter;
    private readonly Action<H120Picture> _take;
    private readonly bool _conceals;
    private readonly ColourPicture _picture = new(Width, 2 * Lines);
    private readonly int[] _places = new int[ParsedField.MostLines];
    private readonly bool[] _isRenewed = new bool[2 * Lines];
    private readonly H120Row[] _fieldRows = new H120Row[Lines],
        _frameRows = new H120Row[2 * Lines];
    private H120Picture? _open;
    private int _lastParity = 1;
    private bool _hasBegun,
        _hasUpdated;

    public ReplenishmentDecoder(Action<H120Picture> take, bool isAsCoded, bool conceals, bool usesVectors) =>
        (_take, _conceals, _converter, Store, _reader) = (
            take,
            conceals,
            new StoreConverter(isAsCoded),
            new FrameStore(usesVectors),
            new FieldReader(Decode)
        );

    public FrameStore Store { get; }

    /// <summary>Whether pictures are being marked as not to be shown.</summary>
    public bool IsFrozen { get; set; }

    /// <summary>Is called after each field.</summary>
    public Action? FieldDecoded { get; set; }

    /// <summary>The two fields of the picture that is being lent.</summary>
    public (FieldStore First, FieldStore Second) Lent { get; private set; }

    public void Write(ReadOnlySpan<byte> bytes) => _reader.Write(bytes);

    public void Flush()
    {
        _reader.Flush();
        Deliver(Store.Fields[0]);
    }

    /// <summary>Stops showing pictures until a fast update has renewed the store (1.6.3.2). The frame under way is cut by the switch, so it is the first that is not shown.</summary>
    public void Freeze() => (IsFrozen, _hasUpdated) = (true, false);

    private void Decode(ParsedField field)
    {
        // What comes before the first field start is the end of a field, and nearly all of the picture is unknown anyway.
        if (field.Parity is null && !_hasBegun && field.NextParity is not null)
        {
            return;
        }

        int parity = field.Parity
            ?? (field.Count < Lines - 8 && field.NextParity is not null ? _lastParity : 1 - _lastParity);
        if (field.IsUpdate && IsFrozen)
        {
            Store.Forget();
            Array.Clear(_isRenewed);
            (_hasUpdated, _open) = (true, null);
        }

        FieldStore store = Store.Begin(parity);
        H120Picture counts = Apply(field, store, parity);
        Store.End();
        (_lastParity, _hasBegun) = (parity, true);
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
        _open = _open is not { } first
            ? counts with
            {
                OmittedLines = Store.FollowsOmission ? Lines : 0,
            }
            : first with
            {
                Bits = field.End - first.BitOffset,
                DamagedLines = first.DamagedLines + counts.DamagedLines,
                RefreshedLines = first.RefreshedLines + counts.RefreshedLines,
                SubsampledLines = first.SubsampledLines + counts.SubsampledLines,
                IsUpdate = first.IsUpdate || counts.IsUpdate,
            };
        Deliver(Store.Fields[0]);
    }

    private void Deliver(FieldStore first)
    {
        if (_open is { } picture)
        {
            IsFrozen &= !_hasUpdated || _isRenewed.Contains(false);
            (Lent, _open) = ((first, Store.Fields[1]), null);
            _converter.ToPicture(first, Store.Fields[1], _picture);
            _take(picture with { IsFrozen = IsFrozen, Rows = _frameRows, Memory = Store });
            Array.Fill(_frameRows, H120Row.Omitted);
        }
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
        int damaged = 0,
            refreshed = 0,
            subsampled = 0;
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
                (refreshed, subsampled) = (
                    refreshed + Math.Min(parsed.PcmCount, 1),
                    subsampled + (parsed is { IsSubsampled: true, Clusters.Count: > 0 } ? 1 : 0)
                );
            }
            else if (_conceals && (line < 2 || _places.AsSpan(0, field.Count).ContainsAnyInRange(line - 2, line)))
            {
                LineDecoder.Conceal(store, Store.Fields[1 - parity], parity, line);
            }

            damaged += parsed is { IsDamaged: false } ? 0 : 1;
            _fieldRows[line] =
                parsed is not { IsDamaged: false } ? H120Row.Lost
                : parsed.PcmCount > 0 ? H120Row.Refreshed
                : parsed.Clusters.Count == 0 ? H120Row.Unchanged
                : parsed.IsSubsampled ? H120Row.Subsampled
                : H120Row.Predicted;
        }

        return new H120Picture(_picture, StoreConverter.Format, H120Codec.Replenishment)
        {
            BitOffset = field.Start,
            Bits = field.End - field.Start,
            DamagedLines = damaged,
            RefreshedLines = refreshed,
            SubsampledLines = subsampled,
            IsUpdate = field.IsUpdate,
        };
    }

    /// <summary>Line numbers repeat after eight. If the lines do not fill the field, the rest were lost before the first line, or in the gap that looks the largest.</summary>
    private void Place(ParsedField field)
    {
        (int gap, long largest) = field.Parity is null ? (0, long.MaxValue) : (-1, -1);
        for (int i = 0, place = -1; i < field.Count; i++)
        {
            int skipped = (field.Lines[i].Number - place - 1) & 7;
            long size =
                field.Lines[i].Start
                - (i == 0 ? field.Start : field.Lines[i - 1].Start)
                + (skipped > 1 ? LineParser.MostBits : 0);
            (_places[i], place) = (place + 1 + skipped, place + 1 + skipped);
            (gap, largest) = field.Lines[i].FollowsGap && size > largest ? (i, size) : (gap, largest);
        }

        int missing = field.NextParity is null ? 0 : Lines - 1 - _places[field.Count - 1];
        for (int i = gap; i >= 0 && i < field.Count && missing > 0 && (missing % 8 == 0 || field.Parity is null); i++)
        {
            _places[i] += missing & ~7;
        }
    }
}
