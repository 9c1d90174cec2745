using System.Globalization;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Passes on the pictures of an excerpt, and notes when they were shown.</summary>
/// <param name="excerpt">The part that is wanted.</param>
/// <param name="output">Takes it; null if only its times are needed.</param>
/// <param name="isAsCoded">Whether held pictures are not repeated, so that counting does not give the time.</param>
internal sealed class ExcerptPictures(Excerpt excerpt, PictureOutput? output, bool isAsCoded) : PictureOutput
{
    private CodedTimes? _latest;
    private double? _firstCoded;
    private TimeSpan? _clockAtStart;
    private double _seconds;
    private long _pictures;

    public override bool TakesStills => output?.TakesStills ?? false;

    /// <summary>When the first picture that was passed on is shown; null if there has been none.</summary>
    public double? Start { get; private set; }

    /// <summary>When the first picture after the excerpt is shown; null if there has been none.</summary>
    public double? End { get; private set; }

    public bool HasSeenAny => _pictures > 0;

    public void See(FrameInfo info)
    {
        _firstCoded ??= info.Seconds;
        _latest = new CodedTimes(info.Seconds - _firstCoded, info.Time?.TimeOfDay);
    }

    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        bool hadBegun = Start is not null;
        if (Takes(format.Rate, isRepeat))
        {
            output?.Write(picture, format, isRepeat && hadBegun);
        }
    }

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        bool hadBegun = Start is not null;
        if (Takes(format.Rate, isRepeat))
        {
            output?.Write(picture, format, isRepeat && hadBegun);
        }
    }

    public override void Write(Still still)
    {
        if (Takes(rate: null, isRepeat: false))
        {
            output?.Write(still);
        }
    }

    public override void Complete()
    {
        if (output is not null && Start is null && HasSeenAny)
        {
            string length = _seconds > 0 ? string.Create(CultureInfo.InvariantCulture, $" in {_seconds:0.##} s") : "";
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"nothing lies between --from and --to; there are pictures 0 to {_pictures - 1}{length}"
            );
        }

        output?.Complete();
    }

    private bool Takes(Ratio? rate, bool isRepeat)
    {
        ScanlinkException.RequireSetting(
            rate is not null || _latest?.Seconds is not null || !excerpt.HasTime,
            "pages and stills have no times; give --from and --to their numbers, from 0"
        );
        if (!isRepeat)
        {
            _pictures++;
            _seconds = isAsCoded || rate is null ? _latest?.Seconds ?? _seconds : _seconds;
            _clockAtStart = _latest?.TimeOfDay - TimeSpan.FromSeconds(_seconds) ?? _clockAtStart;
        }

        double shown = _seconds;
        double duration = 1 / rate?.Value ?? 0;
        _seconds += duration;
        int place = excerpt.Place(_pictures - 1, shown, duration, _clockAtStart + TimeSpan.FromSeconds(shown));
        if (place > 0)
        {
            End ??= shown;
        }
        else if (place == 0 && End is null)
        {
            Start ??= shown;
        }

        return Start is not null && End is null;
    }

    private readonly record struct CodedTimes(double? Seconds, TimeSpan? TimeOfDay);
}
