using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Codes colour video of any size and rate as H.261 (03/93).</summary>
public sealed class H261Encoder
{
    private const long LowestRate = 6000,
        HighestRate = 1_920_000;
    private const int DefaultQuantizer = 8,
        LongestStep = 30;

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
        _layout = Layout.Of(
            _options.Size
                ?? (
                    source.Width <= times * Layout.Qcif.Width && source.Height <= times * Layout.Qcif.Height
                        ? H261Size.Qcif
                        : H261Size.Cif
                )
        );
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
        var (framer, plain) = (_options.IsFramed ? new BchFramer() : null, new BitWriter());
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
        RateControl? control = _options.Rate is { } rate
            ? new(_options.IsFramed ? rate * BchFramer.VideoBits / BchFramer.FrameBits : rate, _layout)
            : null;
        VideoFormat target = _options.IsStill
            ? _layout.Format with
            {
                Width = 2 * _layout.Width,
                Height = 2 * _layout.Height,
            }
            : _layout.Format;
        var schedule = new PictureSchedule(source, target, _options, control is null ? 0 : RateControl.Lookahead);
        using var encoder = new PictureEncoder(_layout, _options.BestEffort, threads, Level);
        long coded = 0,
            skipped = 0,
            limited = 0,
            total = 0,
            end = 0,
            lastTick = 0;
        foreach (
            var (picture, part) in schedule
                .Pictures()
                .SelectMany(picture => Divide(picture, control, source.Format.Rate is null))
        )
        {
            end = picture.Until;
            if (
                part is null
                && picture.Remaining != 1
                && picture.Until - lastTick <= LongestStep
                && control?.IsFull(picture.From) == true
            )
            {
                skipped++;
                continue;
            }

            bool isIntra = coded == 0 || coded % _options.IntraPeriod == 0;
            int type =
                                (_options.SplitScreen ? PictureHeader.SplitScreen : 0)
                | (isIntra ? PictureHeader.FreezeRelease : 0)
                | (_layout == Layout.Cif ? PictureHeader.Cif : 0)
                | (part is null ? PictureHeader.Motion : 0)
                | PictureHeader.SpareBit;
            var header = new PictureHeader(part ?? (int)(picture.From & 31), type, [], IsSound: true);
            double scale = _options.Quantizer ?? DefaultQuantizer;
            long least = control?.Code(Code, picture.From, picture.Until, picture.Remaining, isIntra) ?? Code(scale);
            limited += encoder.Bits.Length > _layout.MostPictureBits && control is null ? 1 : 0;
            while (encoder.Bits.Length > _layout.MostPictureBits)
            {
                Code(scale * Math.Max((double)encoder.Bits.Length / _layout.MostPictureBits, 1.1));
            }

            while (
                control is not null
                && encoder.Bits.Length < Math.Min(least, _layout.MostPictureBits - H261Words.Stuffing.Length)
            )
            {
                encoder.Bits.Write(H261Words.Stuffing.Value, H261Words.Stuffing.Length);
            }

            encoder.Keep();
            control?.Add(encoder.Bits.Length);
            (coded, total, lastTick) = (coded + 1, total + encoder.Bits.Length, picture.From);
            sink(encoder.Bits, picture.Until, encoder.Reference);

            long Code(double at)
            {
                encoder.Encode(picture.Picture, header, scale = at, isIntra);
                return encoder.Bits.Length;
            }
        }

        return new H261Summary(schedule.SourcePictures, coded, skipped, limited, total, end / Layout.Clock.Value);
    }

    /// <summary>A still becomes its sub-images. A picture is sent again where it would outlast the temporal reference, or could not carry the rate.</summary>
    private IEnumerable<(ScheduledPicture Picture, int? Part)> Divide(
        ScheduledPicture picture,
        RateControl? control,
        bool isTimeless
    )
    {
        long ticks = picture.Until - picture.From,
            longest = control is null
                ? LongestStep
                : Math.Clamp((long)(0.9 * _layout.MostPictureBits / control.BitsPerTick), 1, LongestStep);
        int pieces = isTimeless && control is null ? 1 : (int)((ticks + longest - 1) / longest);
        ColourPicture? subImage = _options.IsStill ? new ColourPicture(_layout.Width, _layout.Height) : null;
        pieces = subImage is null ? pieces : (pieces + StillImage.Parts - 1) / StillImage.Parts * StillImage.Parts;
        for (int i = 0; i < pieces; i++)
        {
            int? part = subImage is null ? null : i * StillImage.Parts / pieces;
            if (subImage is not null)
            {
                StillImage.Split(picture.Picture, part!.Value, subImage);
            }

            yield return (
                new(
                    subImage ?? picture.Picture,
                    picture.From + (ticks * i / pieces),
                    picture.From + (ticks * (i + 1) / pieces),
                    (picture.Remaining * pieces) - i
                ),
                part
            );
        }
    }
}
