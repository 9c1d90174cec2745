using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>One captured frame, with the link type that says how it starts.</summary>
/// <param name="LinkType">As the pcap formats number them.</param>
/// <param name="Time">Since the start of 1970.</param>
/// <param name="Bytes">Valid until the next frame is read.</param>
internal readonly record struct CapturedFrame(int LinkType, TimeSpan Time, ReadOnlyMemory<byte> Bytes);

/// <summary>
/// Reads the frames of a pcap or pcapng file, in either byte order. It never seeks. A pcap file has one link type and a
/// record for each frame. A pcapng file is a chain of blocks, in which each frame names an interface that has its own
/// link type and unit of time. Reading stops where the file is cut off or broken, and <see cref="Damage"/> says so.
/// </summary>
internal sealed class CaptureReader(Stream input)
{
    private const uint Microseconds = 0xA1B2_C3D4;
    private const uint Nanoseconds = 0xA1B2_3C4D;

    /// <summary>The form of some Linux patches, which routers still write. Its records have eight more bytes.</summary>
    private const uint Modified = 0xA1B2_CD34;
    private const uint Section = 0x0A0D_0D0A;
    private const uint ByteOrderMark = 0x1A2B_3C4D;
    private const int LongestRecord = 1 << 24;

    /// <summary>Keeps a time well inside what <see cref="DateTime"/> can hold.</summary>
    private const double LatestSecond = 1e11;

    private readonly List<Interface> _interfaces = [];
    private byte[] _buffer = new byte[1 << 16];
    private int _start;
    private int _end;
    private bool _isLittleEndian;

    /// <summary>Why reading stopped before the file's proper end, or null.</summary>
    public string? Damage { get; private set; }

    /// <summary>The most bytes that were kept of any frame that was longer; null if none was cut.</summary>
    public int? SnapLength { get; private set; }

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 24
        && (
            IsEitherOrder(head, Microseconds)
            || IsEitherOrder(head, Nanoseconds)
            || IsEitherOrder(head, Modified)
            || (IsEitherOrder(head, Section) && IsEitherOrder(head[8..], ByteOrderMark))
        );

    public IEnumerable<CapturedFrame> Frames()
    {
        if (!Has(24))
        {
            return [];
        }

        return IsEitherOrder(_buffer.AsSpan(_start), Section) ? Blocks() : Records();
    }

    private static bool IsEitherOrder(ReadOnlySpan<byte> bytes, uint mark) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes) == mark || BinaryPrimitives.ReadUInt32BigEndian(bytes) == mark;

    private IEnumerable<CapturedFrame> Records()
    {
        _isLittleEndian = _buffer[_start] != 0xA1;
        var link = new Interface((ushort)Word(20), Word(0) == Nanoseconds ? 1e-9 : 1e-6, 0);
        int header = Word(0) == Modified ? 24 : 16;
        _start += 24;
        while (Has(header) && Has(header + (long)Word(8)))
        {
            int length = (int)Word(8);
            yield return Frame(link, Word(0) + (link.Unit * Word(4)), header, length, Word(12));
            _start += header + length;
        }
    }

    private IEnumerable<CapturedFrame> Blocks()
    {
        const int Shortest = 12;
        while (Has(Shortest))
        {
            if (IsEitherOrder(_buffer.AsSpan(_start), Section))
            {
                _isLittleEndian = _buffer[_start + 8] != 0x1A;
                _interfaces.Clear();
            }

            if (!Has(Word(4) < Shortest ? long.MaxValue : Word(4)))
            {
                yield break;
            }

            int length = (int)Word(4);
            if (ReadBlock(length) is { } frame)
            {
                yield return frame;
            }

            _start += length;
        }
    }

    private CapturedFrame? ReadBlock(int length)
    {
        const int Description = 1;
        const int OldPacket = 2;
        const int SimplePacket = 3;
        const int EnhancedPacket = 6;
        switch (Word(0))
        {
            case Description when length >= 20 && _interfaces.Count < ushort.MaxValue:
                _interfaces.Add(ReadInterface(length));
                return null;
            case SimplePacket when length >= 16 && _interfaces.Count > 0:
                return Frame(_interfaces[0], 0, 12, (int)Math.Min(Word(8), length - 16), Word(8));
            case EnhancedPacket or OldPacket when length >= 32:
                uint number = Word(0) == OldPacket ? Half(8) : Word(8);
                if (number >= _interfaces.Count)
                {
                    return null;
                }

                Interface link = _interfaces[(int)number];
                double seconds = link.Offset + ((((ulong)Word(12) << 32) | Word(16)) * link.Unit);
                return Frame(link, seconds, 28, (int)Math.Min(Word(20), length - 32), Word(24));
            default:
                return null;
        }
    }

    private Interface ReadInterface(int length)
    {
        const int Resolution = 9;
        const int Offset = 14;
        var link = new Interface(Half(8), 1e-6, 0);
        for (int at = 16; at + 12 <= length; at += 4 + ((Half(at + 2) + 3) & ~3))
        {
            if (Half(at) == Resolution)
            {
                // A negative power of ten, or of two if the top bit is set.
                byte power = _buffer[_start + at + 4];
                link = link with { Unit = Math.Pow(power < 0x80 ? 10 : 2, -(power & 0x7F)) };
            }
            else if (Half(at) == Offset && at + 16 <= length)
            {
                link = link with { Offset = Word(at + (_isLittleEndian ? 4 : 8)) };
            }
        }

        return link;
    }

    private CapturedFrame Frame(Interface link, double seconds, int offset, int length, uint fullLength)
    {
        if (fullLength > length)
        {
            SnapLength = Math.Max(SnapLength ?? 0, length);
        }

        var time = TimeSpan.FromSeconds(Math.Min(seconds, LatestSecond));
        return new CapturedFrame(link.LinkType, time, _buffer.AsMemory(_start + offset, length));
    }

    /// <summary>Reads on until so many bytes are held; false if there are not that many.</summary>
    private bool Has(long count)
    {
        if (count <= _end - _start)
        {
            return true;
        }

        if (count > LongestRecord)
        {
            Damage = "the capture has a record of impossible length, and ends there";
            return false;
        }

        byte[] target = count > _buffer.Length ? new byte[Math.Max(count, 2 * _buffer.Length)] : _buffer;
        _buffer.AsSpan(_start.._end).CopyTo(target);
        _buffer = target;
        _end -= _start;
        _start = 0;
        _end += input.ReadAtLeast(_buffer.AsSpan(_end), (int)count - _end, throwOnEndOfStream: false);
        if (_end > 0 && _end < count)
        {
            Damage = "the capture is cut off";
        }

        return _end >= count;
    }

    private uint Word(int at) =>
        _isLittleEndian
            ? BinaryPrimitives.ReadUInt32LittleEndian(_buffer.AsSpan(_start + at))
            : BinaryPrimitives.ReadUInt32BigEndian(_buffer.AsSpan(_start + at));

    private ushort Half(int at) =>
        _isLittleEndian
            ? BinaryPrimitives.ReadUInt16LittleEndian(_buffer.AsSpan(_start + at))
            : BinaryPrimitives.ReadUInt16BigEndian(_buffer.AsSpan(_start + at));

    /// <summary>A link type, the seconds that a unit of its time stamps stands for, and those to add to them.</summary>
    private readonly record struct Interface(int LinkType, double Unit, double Offset);
}
