using System.Buffers.Binary;

namespace Scanlink.Files;

/// <summary>ffmpeg ends with status 0 when its last write fails, so what it wrote is looked at.</summary>
internal static class VideoFileCheck
{
    /// <summary>Why the file cannot be whole, or null.</summary>
    public static string? FaultOf(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
        if (!file.CanSeek)
        {
            return null;
        }

        if (!HasRoom(file))
        {
            return "there is no space left for it";
        }

        Span<byte> head = stackalloc byte[12];
        RandomAccess.Read(file.SafeFileHandle, head, 0);
        bool isWhole = file.Length > 0;
        if (head[4..].StartsWith("ftyp"u8))
        {
            isWhole = HasWholeBoxes(file);
        }
        else if (head.StartsWith("RIFF"u8))
        {
            isWhole = HasWholeChunks(file);
        }
        else if (head is [0x1A, 0x45, 0xDF, 0xA3, ..])
        {
            isWhole = HasWholeElements(file);
        }

        return isWhole ? null : "it is cut off; the disk may have been full";
    }

    private static bool HasRoom(FileStream file)
    {
        long length = file.Length;
        try
        {
            RandomAccess.Write(file.SafeFileHandle, [0], length);
        }
        catch (Exception exception) when (OutputStream.IsFailure(exception))
        {
            return false;
        }

        file.SetLength(length);
        return true;
    }

    /// <summary>MP4 and MOV: the boxes end with the file, and the index is among them.</summary>
    private static bool HasWholeBoxes(FileStream file)
    {
        Span<byte> header = stackalloc byte[16];
        bool hasIndex = false;
        long at = 0;
        while (at < file.Length && RandomAccess.Read(file.SafeFileHandle, header, at) >= 8)
        {
            long size = BinaryPrimitives.ReadUInt32BigEndian(header);
            size = size == 1 ? BinaryPrimitives.ReadInt64BigEndian(header[8..]) : size;
            if (size < 8 || size > file.Length)
            {
                return false;
            }

            hasIndex |= header[4..].StartsWith("moov"u8) || header[4..].StartsWith("meta"u8);
            at += size;
        }

        return hasIndex && at == file.Length;
    }

    private static bool HasWholeChunks(FileStream file)
    {
        Span<byte> header = stackalloc byte[8];
        long at = 0;
        while (
            at < file.Length && RandomAccess.Read(file.SafeFileHandle, header, at) == 8 && header.StartsWith("RIFF"u8)
        )
        {
            at += 8 + ((BinaryPrimitives.ReadUInt32LittleEndian(header[4..]) + 1L) & ~1L);
        }

        return at == file.Length;
    }

    /// <summary>Matroska: a header and a segment, each with four bytes of name and a size of up to eight.</summary>
    private static bool HasWholeElements(FileStream file)
    {
        Span<byte> header = stackalloc byte[12];
        long at = 0;
        while (at < file.Length && RandomAccess.Read(file.SafeFileHandle, header, at) == 12 && header[4] != 0)
        {
            int sizeBytes = byte.LeadingZeroCount(header[4]) + 1;
            ulong size = BinaryPrimitives.ReadUInt64BigEndian(header[4..]) << sizeBytes >> (64 - (7 * sizeBytes));
            at += 4 + sizeBytes + (long)size;
        }

        return at == file.Length;
    }
}
