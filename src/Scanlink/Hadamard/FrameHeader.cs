using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Hadamard;

/// <summary>What a frame's header says. The study defines no framing, so this is Scanlink's own.</summary>
/// <param name="Format">The pictures.</param>
/// <param name="Options">The schedule.</param>
/// <param name="Phase">The frames since the last reference frame.</param>
internal sealed record FrameHeader(VideoFormat Format, HadamardOptions Options, int Phase)
{
    public const uint Sync = 0x9AC8_41C4;
    public const int HeaderBits = 8 * 28,
        Version = 1;

    /// <summary>
    /// A row of fewer subpictures has no room in the framing's half per cent for a word of its own to start the DPCM
    /// from.
    /// </summary>
    private const int LeadWordBlocks = 128;

    public int Blocks => (Format.Width + 3) / 4;

    /// <summary>Rows of subpictures, the two fields' in turn.</summary>
    public int Rows => 2 * ((Format.Height + 7) / 8);

    public bool HasLeadWord => Blocks >= LeadWordBlocks;

    public int BlockBits => Phase == 0 ? 32 : DifferenceBits;

    private int DifferenceBits => Options.IsTimeShared ? 14 : 11;

    public int RowBits => (Blocks * BlockBits) + (HasLeadWord ? 5 : 0);

    /// <summary>The frame's length with this header, in whole bytes' bits.</summary>
    public int Length => HeaderBits + (((Rows * RowBits) + 7) & ~7);

    public FrameHeader Step(int frames) => this with { Phase = (Phase + frames + Options.Period) % Options.Period };

    /// <summary>Null unless a sound header starts here.</summary>
    /// <exception cref="ScanlinkException">It is of a later version, or over the limits.</exception>
    public static FrameHeader? Read(BitSpan bits, int position)
    {
        var bytes = new byte[HeaderBits / 8];
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)bits.Read(position + (8 * i), 8);
        }

        int Field(int start, int count) =>
            bytes.Skip(start).Take(count).Aggregate(0, (value, octet) => (value << 8) | octet);
        if ((uint)Field(0, 4) != Sync || CyclicCode.Crc16.Parity(bytes, HeaderBits) != 0)
        {
            return null;
        }

        if (bytes[4] != Version)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"the Hadamard stream is of version {bytes[4]}; use a later Scanlink"
            );
        }

        Limits.CheckPicture(Field(6, 2), Field(8, 2));
        var options = new HadamardOptions
        {
            Differences = Field(10, 2),
            IsTimeShared = (bytes[5] & 1) != 0,
            BoundsRange = (bytes[5] & 2) != 0,
            Interpolates = (bytes[5] & 4) != 0,
        };
        Ratio? RatioAt(int start) =>
            Field(start, 3) > 0 && Field(start + 3, 3) > 0 ? new(Field(start, 3), Field(start + 3, 3)) : null;
        var format = new VideoFormat(Field(6, 2), Field(8, 2))
        {
            Scan = (Scan)(((bytes[5] >> 3) & 3) % 3),
            Rate = RatioAt(14),
            PixelAspect = RatioAt(20) ?? Ratio.One,
        };
        return new FrameHeader(format, options, Field(12, 2) % options.Period);
    }

    public byte[] ToBytes()
    {
        int flags =
            (Options.IsTimeShared ? 1 : 0)
            | (Options.BoundsRange ? 2 : 0)
            | (Options.Interpolates ? 4 : 0)
            | ((int)Format.Scan << 3);
        byte[] bytes =
        [
            .. Field(Sync, 4),
            Version,
            (byte)flags,
            .. Field(Format.Width, 2),
            .. Field(Format.Height, 2),
            .. Field(Options.Differences, 2),
            .. Field(Phase, 2),
            .. Terms(Format.Rate),
            .. Terms(Format.PixelAspect),
        ];
        return [.. bytes, .. Field((long)CyclicCode.Crc16.Parity(bytes, 8 * bytes.Length), 2)];

        static IEnumerable<byte> Field(long value, int count) =>
            Enumerable.Range(0, count).Select(i => (byte)(value >> (8 * (count - 1 - i))));

        static IEnumerable<byte> Terms(Ratio? ratio) =>
            (Math.Max(ratio?.Numerator ?? 0, ratio?.Denominator ?? 0) >> 24) + 1 is var scale
                ? Field((ratio?.Numerator ?? 0) / scale, 3).Concat(Field((ratio?.Denominator ?? 0) / scale, 3))
                : [];
    }
}
