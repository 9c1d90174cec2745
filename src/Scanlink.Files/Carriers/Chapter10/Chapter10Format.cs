using Scanlink.Containers;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading a Chapter 10 recording.</summary>
public sealed record Chapter10ReadOptions : FormatOptions
{
    /// <summary>The channel ID to read; by default the first that holds a known stream.</summary>
    public int? Channel { get; init; }
}

/// <summary>A range recorder's file, with any bit stream in a PCM channel, or MPEG in a video channel.</summary>
/// <param name="usualCodec">What is recorded unless another codec is named.</param>
internal sealed class Chapter10Format(Format usualCodec)
    : Carrier(
        "chapter10",
        "IRIG 106 Chapter 10 recordings: any stream in a PCM channel, video channels, or a channel's bits as .bin",
        ".c10",
        ".ch10"
    )
{
    private static readonly Setting Channel = new(
        "channel",
        "id",
        "The Chapter 10 channel to read; by default the first that holds a known stream."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [.. usualCodec.DecodeSettings, Channel];

    public override IReadOnlyList<Setting> EncodeSettings => usualCodec.EncodeSettings;

    public override IReadOnlyList<Setting> OwnSettings { get; } = [Channel];

    public override bool OffersRawBits => true;

    internal override IReadOnlyList<Detector> Detectors { get; } = [new HeaderDetector()];

    internal override bool IsVideo => true;

    public override Demultiplexer Open(Input input, CarrierContext context) => new Recording(input, context);

    public override Stream Record(Stream output, BitTiming timing, LinkForm form) =>
        new Chapter10Writer(output, timing.BitRate, timing.Start, form);

    internal override bool HasSignature(ReadOnlySpan<byte> head) => Chapter10Packet.LengthOf(head) > 0;

    internal override FormatOptions ParseOptions(Settings settings) =>
        new Chapter10ReadOptions { Channel = (int?)settings.Number(Channel, 0, ushort.MaxValue) };

    /// <summary>
    /// Finds a packet header by the zeros at the top of its length, and by its sync word and check sum.
    /// </summary>
    private sealed class HeaderDetector() : Detector(Rank.Recording)
    {
        private const uint SyncBytes = 0x25EB;

        public override bool IsByteAligned => true;

        public override int Reach => LongestReach;

        /// <summary>The setup record comes first, in channel 0.</summary>
        public override IReadOnlyList<byte[]> Openings { get; } =
        [
            [0x25, 0xEB, 0, 0],
        ];

        public override void Screen(in WiredBits bits, Hits hits)
        {
            // The packet's length ends at bit 64, and the data's length has its first one within 16 more.
            const int LengthEnd = 64,
                MostMore = 16;
            Span<byte> header = stackalloc byte[Chapter10Packet.HeaderBytes];
            foreach (int end in bits.LongRunEnds)
            {
                if (
                    !bits.FollowsZeros(end, 16)
                    || bits.Find(SyncBytes, 16, end - LengthEnd - MostMore, MostMore + 1) is not { } start
                )
                {
                    continue;
                }

                for (int i = 0; i < header.Length; i++)
                {
                    header[i] = (byte)bits.Read(start + (8 * i), 8);
                }

                if (start >= 0 && Chapter10Packet.LengthOf(header) > 0)
                {
                    hits.Add(start);
                }
            }
        }

        /// <summary>Two packets in a row, one of them anywhere but at the very start, which proves only one.</summary>
        public override Verdict Examine(SearchWindow window) =>
            Verdict.SureIf(Chapter10Reader.Recognises([0, .. window.FromHit]));
    }
}
