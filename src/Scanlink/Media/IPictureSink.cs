namespace Scanlink.Media;

/// <summary>Takes pictures in order.</summary>
public interface IPictureSink
{
    /// <summary>Takes the next picture, which is lent for the call only.</summary>
    /// <param name="picture">The samples.</param>
    /// <param name="format">Their shape and timing.</param>
    /// <param name="isRepeat">Whether this is the picture before, shown for longer.</param>
    void Write(Picture picture, VideoFormat format, bool isRepeat);
}
