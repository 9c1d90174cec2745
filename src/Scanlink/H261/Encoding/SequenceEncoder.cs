using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Codes one source: decides which pictures are sent, how each is headed, and how coarse it is.</summary>
internal sealed class SequenceEncoder : IDisposable
{
    private const int DefaultQuantizer = 8;

    /// <summary>The temporal reference has five bits, so no picture may last more ticks than this.</summary>
    private const int LongestStep = 30;

    private readonly H261EncoderOptions _options;
    private readonly Layout _layout;
    private readonly bool _isTimeless;
    private readonly PictureSchedule _schedule;
    private readonly PictureEncoder _encoder;
    private readonly RateControl? _control;
    private readonly Lookahead? _lookahead;
    private readonly ColourPicture? _subImage;
    private long _scheduled,
        _coded,
        _skipped,
        _limited,
        _bits,
        _lastTick;

    public SequenceEncoder(
        IColourSource source,
        H261EncoderOptions options,
        Layout layout,
        int threads,
        VectorLevel level
    )
    {
        _options = options;
        _layout = layout;
        _isTimeless = source.Format.Rate is null;
        VideoFormat target = layout.Format;
        if (options.IsStill)
        {
            target = target with { Width = 2 * layout.Width, Height = 2 * layout.Height };
            _subImage = new ColourPicture(layout.Width, layout.Height);
        }
        else if (options.BestEffort && !_isTimeless)
        {
            _lookahead = new Lookahead(layout, level);
        }

        if (options.Rate is { } rate)
        {
            _control = new RateControl(
                options.IsFramed ? rate * Links.BchFramer.VideoBits / Links.BchFramer.FrameBits : rate,
                layout
            );
        }

        _schedule = new PictureSchedule(source, target, options);
        _encoder = new PictureEncoder(layout, options.BestEffort, threads, level);
    }

    private double Quantizer => _options.Quantizer ?? DefaultQuantizer;

    public H261Summary Run(H261Encoder.PictureSink sink)
    {
        int endInSight = _control is null ? 0 : RateControl.Lookahead;
        int readAhead = _lookahead is null ? endInSight : Math.Max(Lookahead.Depth, endInSight);
        long end = 0;
        foreach (ScheduledPicture whole in _schedule.Pictures(readAhead, endInSight))
        {
            int pieces = Pieces(whole.Until - whole.From);
            for (int piece = 0; piece < pieces; piece++)
            {
                Send(whole, piece, pieces, sink);
            }

            end = whole.Until;
            _scheduled++;
        }

        return new H261Summary(_schedule.SourcePictures, _coded, _skipped, _limited, _bits, end / Layout.Clock.Value);
    }

    public void Dispose() => _encoder.Dispose();

    /// <summary>
    /// A still becomes its sub-images. A picture is sent again where it would outlast the temporal reference, or could
    /// not carry the rate.
    /// </summary>
    private int Pieces(long ticks)
    {
        long pieces = 1;
        if (_control is not null)
        {
            long longest = Math.Clamp((long)(0.9 * _layout.MostPictureBits / _control.BitsPerTick), 1, LongestStep);
            pieces = (ticks + longest - 1) / longest;
        }
        else if (!_isTimeless)
        {
            pieces = (ticks + LongestStep - 1) / LongestStep;
        }

        return (int)(
            _subImage is null ? pieces : (pieces + StillImage.Parts - 1) / StillImage.Parts * StillImage.Parts
        );
    }

    private void Send(ScheduledPicture whole, int piece, int pieces, H261Encoder.PictureSink sink)
    {
        long ticks = whole.Until - whole.From;
        var picture = new ScheduledPicture(
            _subImage ?? whole.Picture,
            whole.From + (ticks * piece / pieces),
            whole.From + (ticks * (piece + 1) / pieces),
            (whole.Remaining * pieces) - piece
        );
        int? part = null;
        if (_subImage is not null)
        {
            part = piece * StillImage.Parts / pieces;
            StillImage.Split(whole.Picture, part.Value, _subImage);
        }
        else if (MustSkip(picture))
        {
            _skipped++;
            return;
        }

        bool isIntra = _coded == 0 || _coded % _options.IntraPeriod == 0;
        Begin(picture.Picture, HeaderOf(picture.From, part, isIntra), isIntra);
        Code(picture, isIntra);
        _encoder.Keep();
        _control?.Add(_encoder.Bits.Length);
        _coded++;
        _bits += _encoder.Bits.Length;
        _lastTick = picture.From;
        sink(_encoder.Bits, picture.Until, _encoder.Reference);
    }

    private bool MustSkip(ScheduledPicture picture) =>
        _control?.IsFull(picture.From) == true && picture.Remaining != 1 && picture.Until - _lastTick <= LongestStep;

    private PictureHeader HeaderOf(long tick, int? part, bool isIntra)
    {
        int type = PictureHeader.SpareBit;
        type |= _options.SplitScreen ? PictureHeader.SplitScreen : 0;
        type |= isIntra ? PictureHeader.FreezeRelease : 0;
        type |= _layout == Layout.Cif ? PictureHeader.Cif : 0;
        type |= part is null ? PictureHeader.Motion : 0;
        return new PictureHeader(part ?? (int)(tick & 31), type, [], IsSound: true);
    }

    private void Begin(ColourPicture source, PictureHeader header, bool isIntra)
    {
        if (_lookahead is null)
        {
            _encoder.Begin(source, coarseness: null, header, isIntra);
            return;
        }

        // Nothing is predicted across the next intra picture.
        int dependent = _options.IntraPeriod is { } period ? (int)(period - 1 - (_coded % period)) : int.MaxValue;
        ColourPicture[] pictures = [source, .. _schedule.Ahead.Take(dependent)];
        _lookahead.Plan(pictures, _scheduled, _control?.Scale ?? Quantizer, isLevelled: _control is not null);
        _encoder.Begin(_lookahead.Target, _lookahead.Coarseness, header, isIntra);
    }

    private void Code(ScheduledPicture picture, bool isIntra)
    {
        long most = _layout.MostPictureBits;
        long least = 0;
        if (_control is not null)
        {
            least = _control.Code(_encoder.Encode, picture, isIntra);
        }
        else if (_encoder.Encode(Quantizer) > most)
        {
            _limited++;
        }

        while (_encoder.Bits.Length > most)
        {
            _encoder.Encode(_encoder.Scale * Math.Max((double)_encoder.Bits.Length / most, 1.1));
        }

        while (_encoder.Bits.Length < Math.Min(least, most - H261Words.Stuffing.Length))
        {
            _encoder.Bits.Write(H261Words.Stuffing.Value, H261Words.Stuffing.Length);
        }
    }
}
