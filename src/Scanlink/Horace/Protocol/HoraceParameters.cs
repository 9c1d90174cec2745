using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>Which pixels are sampled half a pixel late (2.1.7).</summary>
public enum Stagger
{
    /// <summary>No pixels.</summary>
    None,

    /// <summary>Those of the even-numbered lines.</summary>
    Line,

    /// <summary>Those of field two.</summary>
    Field,
}

/// <summary>The shape of the picture (table 2-4). A 240-line page is always 4:3.</summary>
public enum PageAspect
{
    /// <summary>4:3.</summary>
    Standard,

    /// <summary>16:9.</summary>
    Wide,

    /// <summary>1:1.</summary>
    Square,

    /// <summary>Left to the user; shown with square pixels.</summary>
    UserDefined,
}

/// <summary>Which of the camera's pictures are sent (2.1.8).</summary>
/// <param name="Ratio">
/// Pictures taken for each one sent: 1 for all, 2 to 16, or 0 for as many as the link carries.
/// </param>
/// <param name="WholeFrames">Whether both fields of a frame are sent together.</param>
public readonly record struct Skipping(int Ratio, bool WholeFrames = false)
{
    /// <summary>Every field is sent.</summary>
    public static Skipping None => new(1);

    /// <summary>Fields are sent as often as the link allows, with no fallback modes (2.1.8.2).</summary>
    public static Skipping Variable => new(0);

    /// <summary>Whether the ratio follows the link.</summary>
    public bool IsVariable => Ratio == 0;

    /// <summary>Such as <c>1 field in 4</c>.</summary>
    public override string ToString() =>
        Ratio switch
        {
            1 => "none",
            0 => WholeFrames ? "variable, frames" : "variable, fields",
            _ => $"1 {(WholeFrames ? "frame" : "field")} in {Ratio}",
        };
}

/// <summary>
/// The settings that a page announces in its vertical channel and that stay the same from page to page (table 2-1).
/// </summary>
/// <param name="Width">Pixels in a line.</param>
/// <param name="Lines">Picture lines in a page: 240, or 256 to 4095 (2.1.19).</param>
public sealed record HoraceParameters(int Width, int Lines)
{
    /// <summary>The twelve widths of 2.1.17.</summary>
    public static IReadOnlyList<int> Widths { get; } = [.. Syntax.Widths];

    /// <summary>Bits 18 to 23.</summary>
    public Skipping Skipping { get; init; } = Skipping.None;

    /// <summary>Bits 24 and 25.</summary>
    public Stagger Stagger { get; init; }

    /// <summary>Bit 26: whether the source was interlaced.</summary>
    public bool IsInterlaced { get; init; }

    /// <summary>Bits 27 to 31. Only kernel 0 is defined.</summary>
    public int DpcmKernel { get; init; }

    /// <summary>Bits 32 to 34. Only table 0 is defined.</summary>
    public int EntropyTable { get; init; }

    /// <summary>Bits 35 and 36: the bytes that each line of the buffer thermometer stands for.</summary>
    public int BufferStep { get; init; } = 1024;

    /// <summary>Bits 37 to 41: the size of the encoder's buffer in bytes.</summary>
    public int BufferCapacity { get; init; } = 256 * 1024;

    /// <summary>Bits 42 to 52: the length of a data packet, or the longest; 0 if none are announced.</summary>
    public int PacketBits { get; init; }

    /// <summary>Bit 59: data is sent in the vertical channel.</summary>
    public bool HasVerticalData { get; init; }

    /// <summary>Bit 60: data is sent in the top or bottom edge of the picture.</summary>
    public bool HasHorizontalData { get; init; }

    /// <summary>Bit 99.</summary>
    public bool HasTailCodes { get; init; }

    /// <summary>
    /// Bit 100, which tells colour tail codes from three-dimensional ones; the standard does not say which is which.
    /// </summary>
    public bool TailKind { get; init; }

    /// <summary>Bits 243 and 244.</summary>
    public PageAspect Aspect { get; init; }

    /// <summary>The picture's width over its height.</summary>
    public Ratio DisplayAspect =>
        Aspect switch
        {
            PageAspect.Wide => new Ratio(16, 9),
            PageAspect.Square => Ratio.One,
            PageAspect.UserDefined => new Ratio(Width, IsInterlaced ? 2 * Lines : Lines),
            _ => new Ratio(4, 3),
        };

    /// <summary>Whether the pages come in pairs that make a frame.</summary>
    internal bool SendsFrames => IsInterlaced && (Skipping.Ratio == 1 || Skipping.WholeFrames);

    /// <summary>Whether any page is a field two (2.1.9.2.5).</summary>
    internal bool SendsBothFields => SendsFrames || (IsInterlaced && Skipping.Ratio % 2 == 1);

    internal bool IsDelayed(int row, bool isFieldTwo) =>
        Stagger == Stagger.Line ? row % 2 == 1 : Stagger == Stagger.Field && isFieldTwo;
}
