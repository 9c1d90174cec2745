namespace Scanlink.Media;

/// <summary>What happens to a source whose shape is not that of the coded picture.</summary>
public enum Fit
{
    /// <summary>The whole source fills the whole picture, as in a scan converter.</summary>
    Stretch,

    /// <summary>The source keeps its shape, between black bars.</summary>
    Pad,

    /// <summary>The source keeps its shape and loses two edges.</summary>
    Crop,
}
