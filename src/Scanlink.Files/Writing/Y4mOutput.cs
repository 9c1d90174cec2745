using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Raw video.</summary>
internal sealed class Y4mOutput(PictureTarget target) : PictureOutput
{
    private Y4mWriter? _writer;
    private WriteBehind? _behind;

    /// <summary>The grey codecs share their work among the threads themselves.</summary>
    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        _writer ??= new Y4mWriter(target.File.Open());
        _writer.Write(picture, format, isRepeat);
    }

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        _writer ??= new Y4mWriter(OpenBehind());
        _writer.Write(picture, format, isRepeat);
    }

    public override void Complete()
    {
        _behind?.Complete();
        target.WarnOfResizing(_writer);
    }

    public override void Dispose()
    {
        _behind?.Dispose();
        base.Dispose();
    }

    private Stream OpenBehind()
    {
        Stream file = target.File.Open();
        if (target.Options.Threads > 1 && !target.IsStreaming && file.CanSeek && target.File.Ending != "")
        {
            _behind = new WriteBehind(file);
        }

        return _behind ?? file;
    }
}
