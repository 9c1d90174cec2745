using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Codes colour video of any size and rate as H.261 (03/93).</summary>
/// <remarks>
/// The source is scaled and put on the 29.97 Hz clock. Each macroblock of 16 x 16 samples is predicted from the picture
/// before, as a decoder will have it, and what is left goes through a cosine transform and a quantizer. Of the ways to
/// code a macroblock, the one is taken whose squared error and bits together cost least.
/// </remarks>
public sealed class H261Encoder
{
    private const long LowestRate = 6000,
        HighestRate = 1_920_000;

    private readonly H261EncoderOptions _options;
    private readonly Layout _layout;

    /// <summary>Makes an encoder for a source's format.</summary>
    /// <exception cref="ScanlinkException">The options cannot be used.</exception>
    public H261Encoder(VideoFormat source, H261EncoderOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(source);
        _options = options ?? new();
        ScanlinkException.RequireSetting(
            _options.Quantizer is null or (>= 1 and <= PictureEncoder.CoarsestQuantizer),
            "H.261's quantizer goes from 1 to 31"
        );
        ScanlinkException.RequireSetting(
            _options.Rate is null or (>= LowestRate and <= HighestRate),
            $"H.261's rate goes from {LowestRate} to {HighestRate} bit/s"
        );
        ScanlinkException.RequireSetting(
            _options.Rate is null || _options.Quantizer is null,
            "a rate sets the quantizer; give only one of them"
        );
        ScanlinkException.RequireSetting(
            _options.IntraPeriod is null or > 0,
            "the intra period is at least one picture"
        );
        int times = _options.IsStill ? 2 : 1;
        bool isSmall = source.Width <= times * Layout.Qcif.Width && source.Height <= times * Layout.Qcif.Height;
        _layout = Layout.Of(_options.Size ?? (isSmall ? H261Size.Qcif : H261Size.Cif));
    }

    /// <summary>Takes a coded picture, the tick at which the next is due, and what a decoder will show.</summary>
    internal delegate void PictureSink(BitWriter bits, long until, ColourPicture reconstruction);

    /// <summary>The format that is coded.</summary>
    public H261Size Size => _layout.Size;

    internal VectorLevel Level { get; init; } = Simd.Best;

    /// <summary>Codes all of a source. The bytes are the same for any number of threads.</summary>
    public H261Summary Encode(IColourSource source, Stream output, int threads = 1)
    {
        ArgumentNullException.ThrowIfNull(output);
        var framer = _options.IsFramed ? new BchFramer() : null;
        var plain = new BitWriter();
        H261Summary summary = Encode(source, threads, (bits, _, _) =>
        {
            framer?.Add(bits.Bytes, bits.Length);
            while (framer?.Waiting >= BchFramer.VideoBits)
            {
                output.Write(framer.Next());
            }

            plain.Append(bits.Bytes, framer is null ? bits.Length : 0);
            output.Write(plain.WholeBytes);
            plain.DropWholeBytes();
        });
        output.Write(plain.Bytes);
        for (framer?.Pad(); framer is not null && (framer.Waiting > 0 || framer.IsInsideMultiframe); )
        {
            output.Write(framer.Next());
        }

        return summary;
    }

    internal H261Summary Encode(IColourSource source, int threads, PictureSink sink)
    {
        ArgumentNullException.ThrowIfNull(source);
        using var sequence = new SequenceEncoder(source, _options, _layout, threads, Level);
        return sequence.Run(sink);
    }
}
