namespace Scanlink.H261;

/// <summary>The bits of a macroblock that cannot be repaired, and what the next one depends on.</summary>
internal readonly record struct Erasure(int Start, int End, GroupState State);

/// <summary>What a search has found.</summary>
/// <param name="Quantizer">GQUANT.</param>
/// <param name="Flips">The places of the bits that it takes to be wrong.</param>
/// <param name="Erasures">The macroblocks that it passes over, in order.</param>
internal sealed record GroupReading(int Quantizer, List<int> Flips, List<Erasure> Erasures);

/// <summary>A group to be searched, and what is expected of it.</summary>
/// <param name="Number">GN.</param>
/// <param name="Start">The place of GQUANT.</param>
/// <param name="End">The place of the next start code.</param>
internal readonly record struct GroupTrial(int Number, int Start, int End)
{
    /// <summary>If not, the group is only read as it arrived.</summary>
    public bool MayFlip { get; init; }

    /// <summary>What a reading pays for each flip.</summary>
    public float FlipCost { get; init; }

    /// <summary>GQUANT in the groups on either side.</summary>
    public int QuantizerBefore { get; init; }

    public int QuantizerAfter { get; init; }

    /// <summary>Whether this encoder sends GSPARE.</summary>
    public bool ExpectsSpare { get; init; }

    /// <summary>The <see cref="EncoderStatistics.Size"/> of the step to a GQUANT from the nearer neighbour's.</summary>
    public int QuantizerChange(int quantizer) =>
        EncoderStatistics.Size(Math.Min(Math.Abs(quantizer - QuantizerBefore), Math.Abs(quantizer - QuantizerAfter)));
}
