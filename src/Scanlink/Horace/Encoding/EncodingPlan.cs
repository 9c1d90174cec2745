using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>The options with every choice made; see <see cref="Planner"/>.</summary>
/// <param name="Source">The source, with its scan as it is to be taken.</param>
/// <param name="Options">What the caller asked for.</param>
/// <param name="Parameters">What the pages announce.</param>
/// <param name="FieldRate">Fields a second, before skipping.</param>
/// <param name="PicturesAreFields">Whether the source already has a page's size and rate.</param>
internal sealed record EncodingPlan(
    VideoFormat Source,
    HoraceEncoderOptions Options,
    HoraceParameters Parameters,
    Ratio FieldRate,
    bool PicturesAreFields
)
{
    /// <summary>The modes that a line goes through as the rate gets shorter, normal first.</summary>
    public IReadOnlyList<LineMode> Ladder { get; init; } = [LineMode.Normal];

    /// <summary>For each data line of a page, the picture line that it follows, in order.</summary>
    public IReadOnlyList<int> DataPlaces { get; init; } = [];

    /// <summary>
    /// Whether some pictures do not fit on the ladder's last rung, so that their lines must be searched for fewer bits.
    /// </summary>
    public bool MayOverflow { get; init; }

    /// <summary>The entropy-coded mode with the fewest samples that the ladder has the steps for.</summary>
    public LineMode CheapestMode => (Ladder[^1] & LineMode.Subsampled) | Ladder.Last(mode => !mode.IsTwoBit());

    /// <summary>Whether every page must fill a set number of bits.</summary>
    public bool HasPageBudget => Options.Rate is not null && !Parameters.Skipping.IsVariable;

    /// <summary>The bits of a data line that holds a packet of the longest length.</summary>
    public int DataLineBits =>
        Syntax.OverheadBits
        + Parameters.PacketBits
        + (Options.Data is { IsFixedLength: false } ? Syntax.PacketLengthBits : 0);

    /// <summary>The bits that the link has carried after so many fields.</summary>
    public long BitsAfter(long fields) =>
        (long)((Int128)fields * Options.Rate.GetValueOrDefault() * FieldRate.Denominator / FieldRate.Numerator);

    /// <summary>The whole fields that pass while the link carries so many bits.</summary>
    public long FieldsWithin(long bits) =>
        (long)((Int128)bits * FieldRate.Numerator / ((Int128)Options.Rate.GetValueOrDefault() * FieldRate.Denominator));
}
