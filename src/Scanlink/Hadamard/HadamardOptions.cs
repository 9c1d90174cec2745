namespace Scanlink.Hadamard;

/// <summary>The schedule and improvements of a Hadamard stream (Linkabit's study, sections 3 and 4).</summary>
public sealed record HadamardOptions
{
    /// <summary>K, the differencing frames after each reference frame: from 0 to 65535.</summary>
    public int Differences { get; init; } = 3;

    /// <summary>
    /// Whether to use the nine-frame time-shared schedule of 4.2, in place of <see cref="Differences"/>.
    /// </summary>
    public bool IsTimeShared { get; init; }

    /// <summary>Whether a reference frame's quantizers shrink with the room that black and white leave (3.5).</summary>
    public bool BoundsRange { get; init; }

    /// <summary>
    /// Whether the decoder is to interpolate, between reference frames, the components that are not differenced (4.2).
    /// </summary>
    public bool Interpolates { get; init; }

    internal int Period => IsTimeShared ? 9 : Differences + 1;
}
