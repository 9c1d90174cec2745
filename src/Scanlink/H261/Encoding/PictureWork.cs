using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>What the encoder remembers of a macroblock.</summary>
/// <param name="Vector">The motion found, whether or not it was sent.</param>
/// <param name="Age">How often it has been sent since it was last intra.</param>
/// <param name="Tolerated">If it was last found not worth sending, how far it then was from its source.</param>
/// <param name="Weight">The cost of a bit at that time.</param>
internal readonly record struct MacroblockHistory(MotionVector Vector, short Age, short Weight = 0, int Tolerated = 0);

/// <summary>One picture's work, shared by its groups. Each writes only its own macroblocks' part.</summary>
internal sealed class PictureWork(Layout layout)
{
    public Layout Layout { get; } = layout;

    /// <summary>The picture to come near to.</summary>
    public ColourPicture Source { get; set; } = null!;

    /// <summary>The last picture kept, as a decoder has it.</summary>
    public ColourPicture Reference { get; private set; } = new(layout.Width, layout.Height);

    public ColourPicture Reconstruction { get; private set; } = new(layout.Width, layout.Height);

    public MacroblockHistory[] Before { get; private set; } = new MacroblockHistory[layout.Columns * layout.Rows];

    public MacroblockHistory[] After { get; private set; } = new MacroblockHistory[layout.Columns * layout.Rows];

    /// <summary>
    /// Where the reconstruction differs from the reference. Elsewhere a skipped macroblock needs no copy.
    /// </summary>
    public bool[] Differs { get; } = new bool[layout.Columns * layout.Rows];

    /// <summary>Each macroblock's quantizer as a multiple of the picture's, if they are to differ.</summary>
    public double[]? Coarseness { get; set; }

    public bool IsIntra { get; set; }

    /// <summary>The quantizer, with a fraction. Past 31 only the price of a bit rises.</summary>
    public double Scale { get; set; }

    /// <summary>Makes the reconstruction the reference for the next picture.</summary>
    public void Keep()
    {
        (Reference, Reconstruction) = (Reconstruction, Reference);
        (Before, After) = (After, Before);
    }
}
