using System.Text.Unicode;

namespace Scanlink.Files;

/// <summary>Tells text from anything else.</summary>
internal static class TextFiles
{
    /// <summary>
    /// Whether bytes are UTF-8 with no control characters but those of layout; the last character may be cut off.
    /// </summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        ReadOnlySpan<byte> whole = head[..(head.LastIndexOfAnyInRange((byte)0, (byte)0x7F) + 1)];
        return whole.Length > head.Length / 2 && !head.ContainsAnyInRange((byte)0, (byte)6) && Utf8.IsValid(whole);
    }
}
