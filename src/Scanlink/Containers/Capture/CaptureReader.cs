using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>One captured frame, with the link type that says how it starts.</summary>
internal readonly record struct CapturedFrame(int LinkType, TimeSpan Time, byte[] Bytes);

/// <summary>Reads the frames of a pcap or pcapng file, in either byte order. It never seeks.</summary>
internal sealed class CaptureReader(Stream input)
{
    private const uint Microseconds = 0xA1B2_C3D4,
        Nanoseconds = 0xA1B2_3C4D,
        Section = 0x0A0D_0D0A,
        ByteOrderMark = 0x1A2B_3C4D;
    private const int LongestRecord = 1 << 24;

    private bool _isLittleEndian;

    /// <summary>Why reading stopped before the file's proper end, or null.</summary>
    public string? Damage { get; private set; }

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 24
        && (
            IsEitherOrder(head, Microseconds)
            || IsEitherOrder(head, Nanoseconds)
            || (IsEitherOrder(head, Section) && IsEitherOrder(head[8..], ByteOrderMark))
        );

    public IEnumerable<CapturedFrame> Frames() =>
        Read(12) is not { } start ? []
        : IsEitherOrder(start, Section) ? Blocks(start)
        : Records(start);

    private static bool IsEitherOrder(ReadOnlySpan<byte> bytes, uint mark) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes) == mark || BinaryPrimitives.ReadUInt32BigEndian(bytes) == mark;

    private IEnumerable<CapturedFrame> Records(byte[] start)
    {
        _isLittleEndian = start[0] != 0xA1;
        int linkType = Read(12) is { } rest ? (ushort)Word(rest, 8) : 0;
        double unit = Word(start, 0) == Nanoseconds ? 1e-9 : 1e-6;
        while (Read(16, mayEnd: true) is { } header && Read(Word(header, 8)) is { } bytes)
        {
            yield return new CapturedFrame(
                linkType,
                TimeSpan.FromSeconds(Word(header, 0) + (unit * Word(header, 4))),
                bytes
            );
        }
    }

    private IEnumerable<CapturedFrame> Blocks(byte[]? start)
    {
        const int Interface = 1,
            OldPacket = 2,
            SimplePacket = 3,
            EnhancedPacket = 6;
        List<(int LinkType, double Unit)> interfaces = [];
        for (; start is not null; start = Read(12, mayEnd: true))
        {
            if (IsEitherOrder(start, Section))
            {
                (_isLittleEndian, interfaces) = (start[8] != 0x1A, []);
            }

            if (Read(Word(start, 4) - 12L) is not { } rest)
            {
                yield break;
            }

            byte[] body = [.. start[8..], .. rest];
            uint type = Word(start, 0),
                number = type == EnhancedPacket ? Word(body, 0)
                : type == OldPacket ? Half(body, 0)
                : 0;
            if (type == Interface)
            {
                interfaces.Add(((int)Half(body, 0), TimeUnit(body)));
            }
            else if (
                type is EnhancedPacket or OldPacket or SimplePacket
                && number < interfaces.Count
                && (type == SimplePacket ? 4 : 20) is int first
                && body.Length >= first + 4
            )
            {
                double seconds =
                    type == SimplePacket
                        ? 0
                        : (((ulong)Word(body, 4) << 32) | Word(body, 8)) * interfaces[(int)number].Unit;
                int length = (int)Math.Min(Word(body, type == SimplePacket ? 0 : 12), body.Length - first - 4);
                yield return new CapturedFrame(
                    interfaces[(int)number].LinkType,
                    TimeSpan.FromSeconds(Math.Min(seconds, 1e11)),
                    body[first..(first + length)]
                );
            }
        }
    }

    /// <summary>An interface's if_tsresol: a negative power of ten, or of two if its top bit is set.</summary>
    private double TimeUnit(byte[] body)
    {
        const int Resolution = 9;
        for (int at = 8; at + 8 <= body.Length; at += 4 + (((int)Half(body, at + 2) + 3) & ~3))
        {
            if (Half(body, at) == Resolution)
            {
                return Math.Pow(body[at + 4] < 0x80 ? 10 : 2, -(body[at + 4] & 0x7F));
            }
        }

        return 1e-6;
    }

    private byte[]? Read(long count, bool mayEnd = false)
    {
        byte[]? bytes = count is >= 0 and <= LongestRecord ? new byte[count] : null;
        int read = bytes is null ? -1 : input.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        Damage ??=
            bytes is null ? "the capture has a record of impossible length, and ends there"
            : read == count || (read == 0 && mayEnd) ? null
            : "the capture is cut off";
        return read == count ? bytes : null;
    }

    private uint Word(byte[] bytes, int at) =>
        _isLittleEndian
            ? BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(at))
            : BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan(at));

    private uint Half(byte[] bytes, int at) =>
        _isLittleEndian
            ? BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at))
            : BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at));
}
