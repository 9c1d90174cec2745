using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>
/// The 384 kbit/s frame of J.41, 5.3: an alignment word and nine words of 67 bits, cut into four sections by the
/// justification commands.
/// </summary>
internal static class HammingFrame
{
    public const int Length = 613,
        Alignment = 0b1011000,
        Words = 9,
        DataBits = 60 * Words;

    /// <summary>The frame's 462nd bit, counted among the data bits.</summary>
    public const int Justifiable = 409;

    /// <summary>What a frame carries on average.</summary>
    public const double Carried = Length * 338.0 / 384;

    public static CyclicCode Code { get; } = new(0b10000011, 67);

    /// <summary>The bits of each section that belong to code words.</summary>
    public static ReadOnlySpan<int> Sections => [147, 152, 152, 152];

    public static ulong Read60(BitSpan bits, int position) =>
        ((ulong)(uint)bits.Read(position, 30) << 30) | (uint)bits.Read(position + 30, 30);

    /// <summary>A writer's bits, with the room after them that reading needs.</summary>
    public static BitSpan Copy(BitWriter writer, byte[] room)
    {
        writer.Bytes.CopyTo(room);
        return new BitSpan(room);
    }
}
