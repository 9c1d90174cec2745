namespace Scanlink.Files;

/// <summary>
/// Knows the usual files of ordinary video by their signatures. None of them is a playlist that would lead ffmpeg to
/// other files.
/// </summary>
internal static class VideoContainers
{
    private const int TransportPacket = 188;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 12
        && (
            head[4..].StartsWith("ftyp"u8)
            || head[4..].StartsWith("moov"u8)
            || head[4..].StartsWith("mdat"u8)
            || head[4..].StartsWith("wide"u8)
            || (head.StartsWith("RIFF"u8) && (head[8..].StartsWith("AVI "u8) || head[8..].StartsWith("WEBP"u8)))
            || head.StartsWith("OggS"u8)
            || head.StartsWith("FLV\u0001"u8)
            || head.StartsWith("GIF8"u8)
            || head is [0x1A, 0x45, 0xDF, 0xA3, ..] // Matroska and WebM
            || head is [0x00, 0x00, 0x01, 0xBA, ..] // MPEG programme stream
            || head is [0x30, 0x26, 0xB2, 0x75, ..] // ASF
            || head is [0x06, 0x0E, 0x2B, 0x34, ..] // MXF
            || IsTransportStream(head, 0, TransportPacket)
            || IsTransportStream(head, 4, TransportPacket + 4)
        );

    private static bool IsTransportStream(ReadOnlySpan<byte> head, int first, int step)
    {
        int packets = 0;
        while (packets < 8 && first + (packets * step) < head.Length && head[first + (packets * step)] == 0x47)
        {
            packets++;
        }

        return packets == 8;
    }
}
