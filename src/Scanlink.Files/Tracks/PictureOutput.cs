using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Where decoded pictures go. Nothing is opened until the first one comes.</summary>
internal abstract class PictureOutput : IPictureSink, IColourSink, IDisposable
{
    public static PictureOutput Nowhere { get; } = new NoOutput();

    /// <summary>Whether each picture stands alone, so that one that is only held is not wanted again.</summary>
    public virtual bool TakesStills => false;

    public abstract void Write(Picture picture, VideoFormat format, bool isRepeat);

    public abstract void Write(ColourPicture picture, VideoFormat format, bool isRepeat);

    public virtual void Write(Still still)
    {
        if (still.Channels == 1)
        {
            Write(still.ToGrey(), still.Format, isRepeat: false);
        }
        else
        {
            Write(VideoColour.FromStill(still), still.Format, isRepeat: false);
        }
    }

    /// <summary>Says that all pictures have come.</summary>
    public virtual void Complete() { }

    public virtual void Dispose() { }

    private sealed class NoOutput : PictureOutput
    {
        public override void Write(Picture picture, VideoFormat format, bool isRepeat) { }

        public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat) { }

        public override void Write(Still still) { }
    }
}
