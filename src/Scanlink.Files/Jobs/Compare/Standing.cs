using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>How one codec did in a <see cref="Comparison"/>.</summary>
internal sealed class Standing(Contender contender, Trial trial, int ratios)
{
    public Contender Contender => contender;

    public Trial Trial => trial;

    /// <summary>The outcome at each of <see cref="Comparison.Ratios"/>.</summary>
    public Outcome[] Curve { get; } = new Outcome[ratios];

    /// <summary>The screen at <see cref="Comparison.Pictured"/>, if the comparison is for a report.</summary>
    public ColourPicture? CleanPicture { get; set; }

    public ColourPicture? DamagedPicture { get; set; }
}

/// <summary>A codec that took no part, and why.</summary>
internal sealed record Absence(string Name, string Label, string Reason);
