using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Takes split-screen pictures apart on their way to an output. A picture that is not split is shown whole in the same
/// space (H.100 4.3).
/// </summary>
internal sealed class SplitScreenOutput(PictureOutput output, SplitScreenView view, Journal log) : PictureOutput
{
    private ColourPicture? _shown;
    private VideoFormat? _shownFormat;
    private (VideoFormat Source, FieldScaler Scaler)? _whole;
    private bool _hasSplit;

    /// <summary>Whether the next new picture is a split screen.</summary>
    public bool IsSplit { get; set; }

    public override bool TakesStills => output.TakesStills;

    /// <summary>Null if the pictures are wanted as they come.</summary>
    public static SplitScreenOutput? For(PictureOutput? output, DecodeContext context)
    {
        SplitScreenView view = context.Options.SplitScreen;
        return output is null || view == SplitScreenView.Stacked ? null : new(output, view, context.Log);
    }

    public override void Write(Picture picture, VideoFormat format, bool isRepeat) =>
        output.Write(picture, format, isRepeat);

    public override void Write(Still still) => output.Write(still);

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        if (!isRepeat || _shown is null)
        {
            Rearrange(picture, format);
        }

        output.Write(_shown!, _shownFormat!, isRepeat);
    }

    public override void Complete()
    {
        if (!_hasSplit)
        {
            log.Warn("no picture is marked as a split screen, so each is shown whole");
        }

        output.Complete();
    }

    private void Rearrange(ColourPicture picture, VideoFormat format)
    {
        // Starting on a multiple of four rows keeps the fields and their colour in order. Of H.120's 286 rows that
        // drops the two at the split, as H.100 4.1 allows.
        int lowerTop = ((picture.Height / 2) + 3) & ~3;
        int height = picture.Height - lowerTop;
        int width = view == SplitScreenView.Wide ? 2 * picture.Width : picture.Width;
        _shownFormat = format with { Width = width, Height = height };
        _shown = ColourPicture.Reuse(_shown, width, height);
        if (!IsSplit)
        {
            ShowWhole(picture, format, _shown, _shownFormat);
            return;
        }

        _hasSplit = true;
        if (view != SplitScreenView.Right)
        {
            picture.CopyPart(0, 0, _shown, 0, 0, picture.Width, height);
        }

        if (view != SplitScreenView.Left)
        {
            picture.CopyPart(0, lowerTop, _shown, width - picture.Width, 0, picture.Width, height);
        }
    }

    private void ShowWhole(ColourPicture picture, VideoFormat format, ColourPicture shown, VideoFormat shownFormat)
    {
        if (_whole?.Source != format)
        {
            _whole = (format, new FieldScaler(format, shownFormat, Fit.Pad));
        }

        for (int field = 0; field < (FieldScaler.HasFields(format) ? 2 : 1); field++)
        {
            int? parity = FieldScaler.ParityOf(format, field);
            _whole.Value.Scaler.Scale(picture, parity, shown, parity);
        }
    }
}
