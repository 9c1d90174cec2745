using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>How to code a HORACE stream. What is left null is chosen to suit the source and the rate.</summary>
public sealed record HoraceEncoderOptions
{
    /// <summary>
    /// The link's rate in bits a second. With none, every line is normal and the stream is as short as it can be.
    /// </summary>
    public long? Rate { get; init; }

    /// <summary>One of <see cref="HoraceParameters.Widths"/>.</summary>
    public int? Width { get; init; }

    /// <summary>Lines in a page: 240, or 256 to 4095 for extended vertical resolution.</summary>
    public int Lines { get; init; } = Syntax.StandardLines;

    /// <summary>Chosen from the rate if the width is left open too; otherwise none.</summary>
    public Skipping? Skipping { get; init; }

    /// <summary>Whether pages alternate between two fields. By default, they do if the source does.</summary>
    public bool? Interlaced { get; init; }

    /// <summary>Which pixels are sampled half a pixel late.</summary>
    public Stagger Stagger { get; init; }

    /// <summary>What happens to a source of another shape.</summary>
    public Fit Fit { get; init; }

    /// <summary>The steps that lines take when the rate is short, each added to those before it (2.1.18).</summary>
    public IReadOnlyList<LineMode> Fallback { get; init; } = [LineMode.Coarse, LineMode.Subsampled, LineMode.TwoBit];

    /// <summary>
    /// Whether each line is searched for its best trade of error against bits, rather than coded by the nearest steps.
    /// </summary>
    public bool BestEffort { get; init; }

    /// <summary>The time of the first picture. Variable skipping sends time from zero if none is given.</summary>
    public TimeCode? StartTime { get; init; }

    /// <summary>Gives up to 138 spare bits of the vertical channel for a page, counted from 0 (2.1.16).</summary>
    public Func<long, BitString>? Spares { get; init; }

    /// <summary>What to send in data lines.</summary>
    public DataLineOptions? Data { get; init; }

    /// <summary>What to send after each line's pixels.</summary>
    public TailCodeOptions? Tails { get; init; }
}

/// <summary>Tail codes (2.1.12). They are opaque, but none may hold eleven zeros in a row.</summary>
/// <param name="LongestBits">The longest tail, for which the rate must leave room.</param>
/// <param name="TailOf">Gives the tail for a page and a row, both counted from 0. It is called in order.</param>
public sealed record TailCodeOptions(int LongestBits, Func<long, int, BitString> TailOf);

/// <summary>
/// Data lines (2.1.10). The first page announces them, the second starts them, and what is left follows the last page.
/// </summary>
/// <param name="Packets">The packets, each of 1 to <see cref="PacketBits"/> bits; read as they are needed.</param>
public sealed record DataLineOptions(IEnumerable<BitString> Packets)
{
    /// <summary>The length of a packet, or of the longest: 1 to 1024.</summary>
    public int PacketBits { get; init; } = Syntax.MaxPacketBits;

    /// <summary>
    /// Whether every line is of full length and has no length field. A short packet then gets zeros at its end.
    /// </summary>
    public bool IsFixedLength { get; init; }

    /// <summary>
    /// For each data line of a page, the picture line that it follows, from 1. By default up to ten follow the page's
    /// last line, as many as fit in a tenth of the rate.
    /// </summary>
    public IReadOnlyList<int>? AfterLines { get; init; }

    /// <summary>
    /// Cuts the bytes of a stream into packets of <paramref name="packetBits"/>; the last may be shorter.
    /// </summary>
    public static IEnumerable<BitString> Split(Stream data, int packetBits)
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(packetBits);
        var eightPackets = new byte[packetBits];
        while (true)
        {
            int read = data.ReadAtLeast(eightPackets, packetBits, throwOnEndOfStream: false);
            if (read == 0)
            {
                yield break;
            }

            for (int start = 0; start < 8 * read; start += packetBits)
            {
                yield return BitString.Copy(eightPackets, start, Math.Min(packetBits, (8 * read) - start));
            }
        }
    }
}
