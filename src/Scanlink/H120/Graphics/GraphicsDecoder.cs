using Scanlink.Bits;
using Scanlink.Media;
using static Scanlink.H120.GraphicsLayout;

namespace Scanlink.H120;

/// <summary>
/// Reads any graphics mode, which it tells by the length of a field, and gives a picture each time the store has been
/// replaced.
/// </summary>
/// <param name="take">Takes the pictures.</param>
/// <param name="conceals">Whether the samples of a lost field are taken from their neighbours.</param>
/// <param name="shows525">
/// Whether to show a 625-line picture as a 525-line terminal does, without its edges (C.5).
/// </param>
internal sealed class GraphicsDecoder(Action<H120Picture> take, bool conceals, bool shows525) : IVideoDecoder
{
    private const int MostFieldBytes = 1 << 16;

    private static readonly GraphicsLayout[] Layouts = [Mode1, Mode525, Mode2];

    private readonly ByteWindow _window = new();
    private GraphicsLayout? _layout;
    private byte[][] _stores = [];
    private long _scanned,
        _pictureStart,
        _pictureEnd;

    /// <summary>Twice the address, plus the parity, of the field that the window starts with.</summary>
    private int? _field;

    /// <summary>A bit for each field that has come since the last picture, and for each that has come whole.</summary>
    private long _seen,
        _whole;

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        int at = FindSync(head);
        for (int tries = 0; at >= 0 && tries < 8; tries++)
        {
            head = head[(at + SyncBytes)..];
            at = FindSync(head);
            if (Array.Exists(Layouts, layout => at == layout.FieldBytes(0) || at == layout.FieldBytes(Step - 1)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>How many fields follow the one before by the same step.</summary>
    public static int CountInOrder(ReadOnlySpan<byte> bytes)
    {
        var steps = new int[Fields];
        for (int at = FindSync(bytes), last = -1; at >= 0; at = FindSync(bytes))
        {
            int field = NameOf(bytes[at..]).GetValueOrDefault();
            steps[(field - last + Fields) % Fields]++;
            last = field;
            bytes = bytes[(at + SyncBytes)..];
        }

        return steps.Max();
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _window.Append(bytes);
        while (FindSync(_window.Span[(int)(_scanned - _window.Start)..]) is >= 0 and int offset)
        {
            EndField(_scanned + offset, isLast: false);
            _field = NameOf(_window.Span[(int)(_scanned + offset - _window.Start)..]);
            _scanned += offset + SyncBytes;
            _window.DropBefore(_scanned);
        }

        _scanned = Math.Max(_scanned, _window.End - SyncBytes + 1);
        if (_field is null || _window.Length > MostFieldBytes)
        {
            EndField(_scanned, isLast: true);
            _window.DropBefore(_scanned);
        }
    }

    public void Flush()
    {
        _scanned = _window.End;
        EndField(_scanned, isLast: true);
        _window.DropBefore(_scanned);
        Deliver();
    }

    /// <summary>Null unless the eight bytes name a field.</summary>
    private static int? NameOf(ReadOnlySpan<byte> sync)
    {
        int bits = 0;
        foreach (byte octet in sync[..SyncBytes])
        {
            if (octet is not (SyncZero or SyncOne))
            {
                return null;
            }

            bits = (2 * bits) + (octet == SyncOne ? 1 : 0);
        }

        return bits < Fields ? bits ^ 1 : null;
    }

    private static int FindSync(ReadOnlySpan<byte> bytes)
    {
        for (
            int at = 0;
            bytes[at..].IndexOf(SyncZero) is >= 0 and int offset && at + offset + SyncBytes <= bytes.Length;
            at++
        )
        {
            at += offset;
            if (NameOf(bytes[at..]) is not null)
            {
                return at;
            }
        }

        return -1;
    }

    private void EndField(long end, bool isLast)
    {
        if (_field is not { } field)
        {
            return;
        }

        int length = (int)(end - _window.Start);
        int address = field / 2;
        GraphicsLayout? fitting = Array.Find(Layouts, layout => layout.FieldBytes(address) == length);
        if ((_seen & (1L << field)) != 0 || (fitting is not null && fitting != _layout && !isLast))
        {
            Deliver();
        }

        _field = null;
        if (fitting is not null && fitting != _layout && (!isLast || _layout is null))
        {
            _layout = fitting;
            _stores = fitting.NewStores();
        }
        if (_layout is not { } layout)
        {
            return;
        }

        for (int unit = 0; unit < Math.Min(layout.Count(address), length / layout.UnitBytes); unit++)
        {
            _window
                .Span.Slice(unit * layout.UnitBytes, layout.UnitBytes)
                .CopyTo(_stores[field & 1].AsSpan((address + (Step * unit)) * layout.UnitBytes));
        }

        _pictureStart = _seen == 0 ? _window.Start - SyncBytes : _pictureStart;
        _pictureEnd = end;
        _seen |= 1L << field;
        _whole |= length >= layout.FieldBytes(address) ? 1L << field : 0;
        if (_whole == (1L << Fields) - 1)
        {
            Deliver();
        }
    }

    private void Deliver()
    {
        if (_layout is not { } layout || _seen == 0)
        {
            return;
        }

        int lost = Fields - System.Numerics.BitOperations.PopCount((ulong)_whole);
        Raster raster = layout.ToRaster(conceals && lost > 0 && _whole != 0 ? Concealed(layout) : _stores);
        VideoFormat format = H120Graphics.FormatOf(layout, shows525);
        var still = new Still(new Raster(format.Width, format.Height, 3)) { PixelAspect = format.PixelAspect };
        for (int y = 0; y < format.Height; y++)
        {
            raster
                .Row(y + (format.Height < raster.Height ? 2 * LinesAbove : 0))
                .Slice((raster.Width - format.Width) / 2 * 3, 3 * format.Width)
                .CopyTo(still.Row(y));
        }

        _seen = 0;
        _whole = 0;
        take(
            new H120Picture(VideoColour.FromStill(still), format, layout.Codec)
            {
                Still = still,
                BitOffset = 8 * _pictureStart,
                Bits = 8 * (_pictureEnd - _pictureStart),
                DamagedLines = ((lost * format.Height) + Fields - 1) / Fields,
            }
        );
    }

    /// <summary>
    /// Each lost unit is taken from the nearest to its left that came. In mode 1, its colour bits come from a whole
    /// number of colour samples to the left.
    /// </summary>
    private byte[][] Concealed(GraphicsLayout layout)
    {
        byte[][] stores = [.. _stores.Select(store => store.ToArray())];
        foreach (int field in Enumerable.Range(0, Fields).Where(field => !IsWhole(field / 2, field & 1)))
        {
            byte[] store = stores[field & 1];
            int[] backs = [.. Enumerable.Range(1, 3 * Step).Where(back => IsWhole((field / 2) - back, field & 1))];
            for (int unit = field / 2; backs.Length > 0 && unit < layout.Units * layout.Lines; unit += Step)
            {
                int colour = store[Math.Max(unit - Array.Find(backs, back => back % 3 == 0), 0)] & 3;
                Array.Copy(
                    store,
                    Math.Max(unit - backs[0], 0) * layout.UnitBytes,
                    store,
                    unit * layout.UnitBytes,
                    layout.UnitBytes
                );
                store[unit] = layout.UnitBytes == 1 ? (byte)((store[unit] & ~3) | colour) : store[unit];
            }
        }

        return stores;

        bool IsWhole(int address, int parity) =>
            ((_whole >> ((2 * ((address + (3 * Step)) % Step)) + parity)) & 1) != 0;
    }
}
