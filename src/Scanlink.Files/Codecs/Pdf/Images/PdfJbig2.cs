using System.Buffers.Binary;
using Scanlink.Containers;
using Scanlink.Media;
using Sdcb.SimdCodecs.Jbig2;

namespace Scanlink.Files;

/// <summary>The JBIG2Decode filter (7.4.7), through a library that bounds its work by the size of the page.</summary>
internal static class PdfJbig2
{
    private const int PageInformation = 48;

    public static PdfSamples Read(
        Memory<byte> data,
        Memory<byte> globals,
        int width,
        int height,
        PageWorkspace workspace
    )
    {
        byte[] shared = globals.ToArray();
        byte[] own = data.ToArray();
        Survey(shared, workspace);
        int pageWidth = Survey(own, workspace) ?? throw Unreadable("it has no page");
        if (BilevelPicture.StrideOf(pageWidth) != BilevelPicture.StrideOf(width))
        {
            workspace.Depart($"the JBIG2 data is {pageWidth} pixels wide, and its image {width}");
        }

        return new PdfSamples(Pack(Decode(own, shared, width, height)), width, height, 1, 1);
    }

    private static ScanlinkException Unreadable(string why) =>
        new(ErrorKind.Malformed, $"the JBIG2 data cannot be read ({why})");

    private static Jbig2Image Decode(byte[] data, byte[] globals, int width, int height)
    {
        // Symbols of no area cost time that the library's count of pixels does not see.
        using var timer = new CancellationTokenSource(TimeSpan.FromSeconds(5 + (0.5e-6 * width * height)));
        try
        {
            return Jbig2Decoder.Decode(data, globals, width, height, timer.Token);
        }
        catch (OperationCanceledException)
        {
            throw Unreadable("its decoding does not end");
        }
        catch (Exception exception)
        {
            // Even a lack of memory only means that a damaged symbol has claimed a huge size.
            throw Unreadable(exception.Message.Split('\n')[0]);
        }
    }

    /// <summary>
    /// The library gives a byte for each pixel with black as 1, and the filter a bit with black as 0.
    /// </summary>
    private static byte[] Pack(Jbig2Image page)
    {
        const ulong Gather = 0x8040_2010_0804_0201;
        int stride = BilevelPicture.StrideOf(page.Width);
        var packed = new byte[stride * page.Height];
        Span<byte> pixels = new byte[8 * stride];
        for (int y = 0; y < page.Height; y++)
        {
            page.Bits.Slice(y * page.Width, page.Width).CopyTo(pixels);
            for (int i = 0; i < stride; i++)
            {
                ulong eight = BinaryPrimitives.ReadUInt64LittleEndian(pixels[(8 * i)..]);
                packed[(y * stride) + i] = (byte)~((eight * Gather) >> 56);
            }
        }

        return packed;
    }

    /// <summary>
    /// Walks the segment headers (T.88, 7.2), and gives the width of the page. A segment that is cut off is given the
    /// length that it has, so that its start is still decoded.
    /// </summary>
    private static int? Survey(Span<byte> data, PageWorkspace workspace)
    {
        const int ShortestHeader = 11;
        int? pageWidth = null;
        while (data.Length >= ShortestHeader)
        {
            long header = HeaderLength(data);
            long length = header <= data.Length ? Field(data, (int)header - 4) : long.MaxValue;
            int type = data[4] & 0x3F;
            Span<byte> lengthField = header <= data.Length ? data.Slice((int)header - 4, 4) : new byte[4];
            data = data[(int)Math.Min(header, data.Length)..];

            // The page and each kind of region start with their size. A striped page may leave its height open.
            if ((type is PageInformation or (>= 4 and <= 7) or (>= 20 and <= 43)) && data.Length >= 8)
            {
                long height = Field(data, 4) == uint.MaxValue ? 1 : Field(data, 4);
                Limits.CheckBilevel(Math.Max(1, Field(data, 0)), Math.Max(1, height));
                pageWidth ??= type == PageInformation ? (int)Math.Max(1, Field(data, 0)) : null;
            }

            if (length > data.Length)
            {
                // All ones leave the length of a generic region open (7.2.7).
                if (length != uint.MaxValue)
                {
                    workspace.Depart("the JBIG2 data is cut off");
                    BinaryPrimitives.WriteInt32BigEndian(lengthField, data.Length);
                }

                break;
            }

            data = data[(int)length..];
        }

        return pageWidth;
    }

    private static long HeaderLength(ReadOnlySpan<byte> segment)
    {
        long referred = segment[5] >> 5;
        long countBytes = 1;
        if (referred == 7)
        {
            referred = Field(segment, 5) & 0x1FFF_FFFF;
            countBytes = 4 + ((referred + 8) / 8);
        }

        int numberBytes = Field(segment, 0) switch
        {
            <= 256 => 1,
            <= 65536 => 2,
            _ => 4,
        };
        int pageBytes = (segment[4] & 0x40) == 0 ? 1 : 4;
        return 5 + countBytes + (referred * numberBytes) + pageBytes + 4;
    }

    private static long Field(ReadOnlySpan<byte> data, int at) => BinaryPrimitives.ReadUInt32BigEndian(data[at..]);
}
