namespace Scanlink.Sound;

/// <summary>The ways of coding a sound programme in J.41 to J.44.</summary>
public enum Companding
{
    /// <summary>14 to 11 bits by the A-law, in variant A's code words, at 384 kbit/s.</summary>
    ALawA,

    /// <summary>The same in variant B's.</summary>
    ALawB,

    /// <summary>14 to 10 bits by blocks, in 338 kbit/s frames within 384 kbit/s.</summary>
    NearInstantaneous,

    /// <summary>14 to 9.5 bits by blocks and differences, at 320 kbit/s (J.43, J.44).</summary>
    Differential,
}

/// <summary>What a coded sound programme is.</summary>
/// <param name="Companding">Its coding.</param>
public sealed record ProgrammeFormat(Companding Companding)
{
    /// <summary>Whether it is two 7 kHz channels (J.42, J.44), and not one of 15 kHz.</summary>
    public bool IsNarrow { get; init; }

    /// <summary>Whether it is two 15 kHz streams, whose bits alternate.</summary>
    public bool IsStereo { get; init; }

    /// <summary>Whether it has J.17's pre-emphasis.</summary>
    public bool HasEmphasis { get; init; } = true;

    /// <summary>Samples a second in each channel.</summary>
    public int SampleRate => IsNarrow ? 16_000 : 32_000;

    /// <summary>1 or 2.</summary>
    public int Channels => IsNarrow || IsStereo ? 2 : 1;

    /// <summary>Bits a second in all.</summary>
    public int BitRate => (Companding == Companding.Differential ? 320_000 : 384_000) * (IsStereo ? 2 : 1);

    /// <summary>Its Recommendation, such as <c>J.41</c>.</summary>
    public string Name => $"J.{41 + (Companding == Companding.Differential ? 2 : 0) + (IsNarrow ? 1 : 0)}";

    /// <summary>What the spare bits signal, since the standards signal neither.</summary>
    internal int Flags => (IsNarrow ? 2 : 0) | (HasEmphasis ? 0 : 1);

    internal void Check() =>
        ScanlinkException.RequireSetting(
            Enum.IsDefined(Companding) && !(IsNarrow && IsStereo),
            "a sound programme is one 15 kHz channel, a stereo pair of them, or two 7 kHz channels"
        );
}
