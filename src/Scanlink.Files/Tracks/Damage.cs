using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>What went wrong with a recording.</summary>
public enum DamageKind
{
    /// <summary>Bits arrived wrong.</summary>
    Errors,

    /// <summary>Data never arrived, or the recording is cut off.</summary>
    Loss,

    /// <summary>The decoder lost its place among the frames or lines.</summary>
    LostLock,

    /// <summary>The sender did not keep to the standard.</summary>
    Departure,
}

/// <summary>What was done about damage.</summary>
public enum Remedy
{
    /// <summary>It was read as it came.</summary>
    None,

    /// <summary>An error-correcting code put it right.</summary>
    Corrected,

    /// <summary>What was spoilt was repaired, or made up from its neighbours.</summary>
    Concealed,

    /// <summary>What was spoilt is not in the result.</summary>
    LeftOut,
}

/// <summary>One piece of damage, or the sum of one kind in a track.</summary>
/// <param name="Kind">What went wrong.</param>
/// <param name="Remedy">What was done.</param>
/// <param name="Text">The same in a line of words.</param>
public sealed record Damage(DamageKind Kind, Remedy Remedy, string Text)
{
    /// <summary>The <see cref="Files.Track.Id"/> of the track that it is in.</summary>
    public string? Track { get; init; }

    /// <summary>Its place in that track's bits, if it has one.</summary>
    public long? BitOffset { get; init; }

    /// <summary>When the picture that it spoils is shown, if it spoils one.</summary>
    public TimeSpan? Time { get; init; }

    /// <inheritdoc/>
    public override string ToString() => Text;

    internal JsonObject ToJson() =>
        new()
        {
            ["track"] = Track,
            ["bit_offset"] = BitOffset,
            ["seconds"] = Time?.TotalSeconds,
            ["kind"] = Words.Of(Kind),
            ["remedy"] = Words.Of(Remedy),
            ["text"] = Text,
        };
}
