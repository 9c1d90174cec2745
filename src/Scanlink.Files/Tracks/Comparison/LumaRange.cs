using System.Numerics;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>Between video's luma, 16 to 235, and the full range of the grey codecs.</summary>
internal static class LumaRange
{
    public const byte Black = 16;
    public const byte White = 235;

    private static readonly byte[] Widened = Levels.Stretch(Black, White, 8);

    public static void Widen(ReadOnlySpan<byte> luma, Span<byte> grey)
    {
        luma.CopyTo(grey);
        Levels.ExpandLimitedRange(grey, Widened);
    }

    /// <summary>Undoes <see cref="Widen"/> exactly. The spans may be the same.</summary>
    public static void Narrow(ReadOnlySpan<byte> grey, Span<byte> luma)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= grey.Length; i += Vector<byte>.Count)
        {
            Vector<ushort> pairs = Vector.AsVectorUInt16(new Vector<byte>(grey[i..]));
            (
                Vector.AsVectorByte(Scaled(pairs & new Vector<ushort>(255)) | (Scaled(pairs >>> 8) << 8))
                + new Vector<byte>(Black)
            ).CopyTo(luma[i..]);
        }

        for (; i < grey.Length; i++)
        {
            luma[i] = (byte)(Black + (((grey[i] * (White - Black)) + 127) / 255));
        }

        // A rounded division by 255 that stays inside 16 bits.
        static Vector<ushort> Scaled(Vector<ushort> value)
        {
            Vector<ushort> product = (value * (White - Black)) + new Vector<ushort>(128);
            return (product + (product >>> 8)) >>> 8;
        }
    }

    /// <summary>A screen shows nothing beyond black and white, and the grey codecs could not carry it.</summary>
    public static void Clip(Span<byte> luma)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= luma.Length; i += Vector<byte>.Count)
        {
            Vector
                .Clamp(new Vector<byte>(luma[i..]), new Vector<byte>(Black), new Vector<byte>(White))
                .CopyTo(luma[i..]);
        }

        for (; i < luma.Length; i++)
        {
            luma[i] = Math.Clamp(luma[i], Black, White);
        }
    }
}
