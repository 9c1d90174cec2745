namespace Scanlink.Files;

/// <summary>A coded sample, and how to decode it.</summary>
/// <param name="Bytes">What goes on the link.</param>
/// <param name="Seconds">How long the pictures in it last.</param>
/// <param name="Description">The settings, in a few words.</param>
/// <param name="Decode">Reads what arrives and shows its pictures. Several threads may call it at once.</param>
internal sealed record Transmission(
    ReadOnlyMemory<byte> Bytes,
    double Seconds,
    string Description,
    Action<Reception, Screen> Decode
)
{
    /// <summary>What the encoder may still have to send when the pictures end.</summary>
    public long BufferBits { get; init; }

    /// <summary>The share of the bits that the link carries, where they are some time slots of a faster line.</summary>
    public double Share { get; init; } = 1;

    public double BitRate => 8 * Share * Bytes.Length / Seconds;

    public static ReadOnlyMemory<byte> Written(MemoryStream stream) =>
        stream.GetBuffer().AsMemory(0, (int)stream.Length);

    public bool Fits(long rate) => (BitRate - rate) * Seconds <= BufferBits + 8;
}
