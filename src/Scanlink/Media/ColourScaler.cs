namespace Scanlink.Media;

/// <summary>Brings colour pictures to another size and shape.</summary>
internal sealed class ColourScaler(VideoFormat from, VideoFormat to, Fit fit = Fit.Stretch)
{
    private readonly FittedScaler _luma = new(from, to, fit, grain: 2),
        _chroma = new(from, to, fit, grain: 2, step: 2);

    public void Scale(ColourPicture source, ColourPicture target)
    {
        if (_luma.Pads)
        {
            target.Samples.Fill(128);
            target.Luma.Fill(16);
        }

        for (int index = 0; index < 3; index++)
        {
            (index == 0 ? _luma : _chroma).Scale(source.Plane(index), target.Plane(index));
        }
    }
}
