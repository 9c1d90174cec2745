using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>Shows the pictures of a format that says nothing more about them, such as the picture phone's.</summary>
/// <param name="codec">What to call the format.</param>
/// <param name="show">Takes each picture.</param>
internal sealed class StillViewer(string codec, Action<Sighting> show) : PictureOutput
{
    private bool _isDescribed;

    /// <summary>For <see cref="Job.Viewer"/>: a format that calls this is not shown twice.</summary>
    public void See(Sighting sighting)
    {
        _isDescribed = true;
        show(sighting);
    }

    public override void Write(Picture picture, VideoFormat format, bool isRepeat) { }

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat) { }

    public override void Write(Still still)
    {
        if (!_isDescribed)
        {
            show(new Sighting(codec, still.Format) { Still = still });
        }
    }
}
