namespace Scanlink.Media;

/// <summary>Pictures of one format, read in order.</summary>
public interface IPictureSource
{
    /// <summary>What every picture is like.</summary>
    VideoFormat Format { get; }

    /// <summary>Reads the next picture into one of the format's size; false when there are no more.</summary>
    bool TryRead(Picture picture);
}
