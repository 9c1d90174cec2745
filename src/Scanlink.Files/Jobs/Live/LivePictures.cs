using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// The one output that every stream on a link goes to. It outlasts their decoders, and passes each picture on at once.
/// </summary>
/// <param name="output">Where the pictures go.</param>
/// <param name="files">The files under it.</param>
/// <param name="keepsRate">
/// Whether the output has one picture rate, so that a later stream with another must be retimed.
/// </param>
/// <param name="log">Is told what happens.</param>
internal sealed class LivePictures(
    PictureOutput output,
    OutputSet files,
    bool keepsRate,
    Action<MessageKind, string> log
) : PictureOutput
{
    private (Ratio? Rate, bool IsColour)? _first;
    private double _owed = 0.5;
    private bool _hasWarned;

    public long Pictures { get; private set; }

    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        for (int copies = CopiesOf(format, isRepeat, isColour: false); copies > 0; copies--, isRepeat = true)
        {
            output.Write(picture, format, isRepeat);
        }

        files.Flush();
    }

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        for (int copies = CopiesOf(format, isRepeat, isColour: true); copies > 0; copies--, isRepeat = true)
        {
            output.Write(picture, format, isRepeat);
        }

        files.Flush();
    }

    public override void Write(Still still)
    {
        if (!output.TakesStills)
        {
            base.Write(still);
            return;
        }

        Pictures++;
        output.Write(still);
        files.Flush();
    }

    private int CopiesOf(VideoFormat format, bool isRepeat, bool isColour)
    {
        Pictures += isRepeat ? 0 : 1;
        _first ??= (format.Rate, isColour);
        var (rate, wasColour) = _first.Value;
        if (keepsRate && isColour && !wasColour && !_hasWarned)
        {
            _hasWarned = true;
            log(
                MessageKind.Warning,
                "the output began in grey, which video cannot change, so this stream's colour is left out"
            );
        }

        _owed +=
            keepsRate && rate is { } kept && format.Rate is { } own
                ? Math.Min(kept.Value / own.Value, Limits.SecondsPerPicture * kept.Value)
                : 1;
        int copies = (int)_owed;
        _owed -= copies;
        return copies;
    }
}
