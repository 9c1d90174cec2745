using System.Text;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>
/// Tells which files <c>decode</c> must not simply replace: coded files, and documents that it did not write.
/// </summary>
internal static class OldFiles
{
    /// <summary>
    /// Ends each TIFF and PDF that <c>decode</c> writes. A program that changes the file drops it or writes after it.
    /// </summary>
    public const string Mark = "Decoded by Scanlink";

    private const int EndBytes = 1 << 20;
    private const int MostSoundBytes = 1 << 24;

    public static bool MustBeKept(string path)
    {
        try
        {
            using var file = new Input(path);
            return IsCodedOrDocument(file);
        }
        catch (UnauthorizedAccessException)
        {
            return true;
        }
    }

    private static bool IsCodedOrDocument(Input file)
    {
        Format? format = Search.Identify(file.Head)?.Format;
        return format switch
        {
            TiffFormat or PdfFormat => Tail(file, 64).IndexOf(Encoding.ASCII.GetBytes(Mark)) < 0,
            TelephoneFormat sound => HoldsPicture(sound, file),
            MovieFormat => NamesH261(file.Head) || NamesH261(Tail(file, EndBytes)),
            Wrapper => true,
            null => Format.ByEnding(file.Ending) is { Detectors.Count: > 0 } or Codec { IsCarried: true },
            _ => !format.IsOrdinary,
        };
    }

    private static byte[] Tail(Input file, int length)
    {
        ByteSource source = file.OpenSource();
        return source.Read(Math.Max(0, source.Length - length), (int)Math.Min(length, source.Length));
    }

    /// <summary>
    /// The codec's code as AVI and Matroska have it in their headers, and MOV in its sample description.
    /// </summary>
    private static bool NamesH261(ReadOnlySpan<byte> bytes) =>
        bytes.IndexOf("\x18\0H261"u8) >= 0
        || bytes.IndexOf("vidsH261"u8) >= 0
        || bytes.IndexOf("H261\0\0\0\0\0\0"u8) >= 0
        || bytes.IndexOf("h261\0\0\0\0\0\0"u8) >= 0;

    private static bool HoldsPicture(TelephoneFormat sound, Input file)
    {
        ByteSource source = file.OpenSource();
        using var start = new Input(
            new MemoryStream(source.Read(0, (int)Math.Min(source.Length, MostSoundBytes))),
            file.Name
        );
        bool hasPicture = false;
        using var context = new DecodeContext(new ReadOptions(), new Journal(null)) { Viewer = _ => hasPicture = true };
        try
        {
            sound.Decode(start, context);
        }
        catch (ScanlinkException)
        {
            // It is ordinary sound.
        }

        return hasPicture;
    }
}
