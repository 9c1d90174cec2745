namespace Scanlink.Fax;

/// <summary>The forms of freeze frame (NCS TIB 90-10, 4.3) that a terminal takes, or the form of one picture.</summary>
[Flags]
public enum FreezeFrameForms
{
    /// <summary>No freeze frames.</summary>
    None = 0,

    /// <summary>512 x 480 in 64 greys, as sequential JPEG. Every freeze-frame terminal takes this.</summary>
    Basic = 1,

    /// <summary>With 256 x 240 colour difference.</summary>
    Colour = 2,

    /// <summary>As progressive JPEG.</summary>
    Progressive = 4,

    /// <summary>Every form.</summary>
    All = Basic | Colour | Progressive,
}

/// <summary>
/// The information field of NSF, NSC and NSS. The bulletin defines none, so this one is Scanlink's own.
/// </summary>
internal static class FreezeFrameField
{
    /// <summary>
    /// T.35's code for the United States, a provider code that stands for none, and a name that no other maker will
    /// send.
    /// </summary>
    private static readonly byte[] Signature = [0b1011_0101, 0xFF, 0xFF, .. T30Frame.Reversed("TIB90-10"u8)];

    public static T30Frame Frame(T30Function function, FreezeFrameForms forms) =>
        new(function, [.. Signature, .. T30Frame.Reversed([(byte)forms])]);

    public static FreezeFrameForms Read(T30Frame frame) =>
        frame.Function is T30Function.Nsf or T30Function.Nsc or T30Function.Nss
        && frame.Information.AsSpan().StartsWith(Signature)
            ? (FreezeFrameForms)frame.Number(Signature.Length) & FreezeFrameForms.All
            : FreezeFrameForms.None;

    public static FreezeFrameForms Read(IEnumerable<T30Frame> frames) => frames.Select(Read).DefaultIfEmpty().Max();
}
