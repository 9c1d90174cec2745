using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Any video that ffmpeg reads, in grey or in colour as it is opened. A file with one picture is a still.</summary>
internal sealed class FfmpegFootage : Footage
{
    private readonly Queue<Picture> _readAhead = new();
    private readonly Queue<ColourPicture> _colourAhead = new();
    private readonly OutputSet _spool = new();
    private readonly Ffmpeg? _ffmpeg;
    private readonly Y4mReader _reader;

    public FfmpegFootage(Input input, bool isColour)
    {
        if (Ffmpeg.IsText(input.Head))
        {
            throw Unreadable(input, "it is text");
        }

        try
        {
            _ffmpeg = new Ffmpeg(
                $"reading {input.Name}",
                "-protocol_whitelist",
                "file",
                "-i",
                Ffmpeg.FileArgument(input.PathOrCopy(_spool)),
                "-map",
                "0:V:0",
                "-pix_fmt",
                isColour ? "yuv420p" : "gray",
                "-f",
                "yuv4mpegpipe",
                "-"
            );
            _reader = ReadHeader(input);
            for (
                Picture picture;
                !isColour
                    && _readAhead.Count < 2
                    && _reader.TryRead(picture = new Picture(_reader.Format.Width, _reader.Format.Height));

            )
            {
                _readAhead.Enqueue(picture);
            }

            for (
                ColourPicture picture;
                isColour
                    && _colourAhead.Count < 2
                    && _reader.TryRead(picture = new ColourPicture(_reader.Format.Width, _reader.Format.Height));

            )
            {
                _colourAhead.Enqueue(picture);
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        Format = _readAhead.Count + _colourAhead.Count > 1 ? _reader.Format : _reader.Format with { Rate = null };
    }

    public override VideoFormat Format { get; }

    public override string? Damage =>
        _reader.Damage
        ?? (_ffmpeg!.Finish().Complaint is { } complaint ? $"ffmpeg met damage in the input ({complaint})" : null);

    public override bool TryRead(Picture picture)
    {
        if (!_readAhead.TryDequeue(out Picture? ready))
        {
            return _reader.TryRead(picture);
        }

        ready.Samples.CopyTo(picture.Samples);
        return true;
    }

    public override bool TryRead(ColourPicture picture)
    {
        if (!_colourAhead.TryDequeue(out ColourPicture? ready))
        {
            return _reader.TryRead(picture);
        }

        ready.Samples.CopyTo(picture.Samples);
        return true;
    }

    public override void Dispose()
    {
        _ffmpeg?.Dispose();
        _spool.Dispose();
        base.Dispose();
    }

    private static ScanlinkException Unreadable(Input input, string? why) =>
        new(
            ErrorKind.Malformed,
            $"{input.Name} is no picture or video that Scanlink or ffmpeg can read ({why ?? "it has no pictures"})"
        );

    private Y4mReader ReadHeader(Input input)
    {
        try
        {
            return new Y4mReader(_ffmpeg!.Output);
        }
        catch (ScanlinkException exception) when (exception.Kind == ErrorKind.Malformed)
        {
            _ffmpeg!.Output.Dispose();
            throw Unreadable(input, _ffmpeg.Finish().Complaint);
        }
    }
}
