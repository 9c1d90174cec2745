using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Any video that ffmpeg reads, in grey or in colour as it is opened. A file with one picture is a still.
/// </summary>
internal sealed class FfmpegFootage : Footage
{
    private readonly Queue<Picture> _readAhead = new();
    private readonly Queue<ColourPicture> _colourAhead = new();
    private readonly OutputSet _spool = new();
    private readonly Ffmpeg? _ffmpeg;
    private readonly Y4mReader _reader;

    /// <param name="input">The file.</param>
    /// <param name="isColour">Whether it will be read in colour.</param>
    /// <param name="orientation">As in Exif, where the caller knows it.</param>
    public FfmpegFootage(Input input, bool isColour, int orientation = 1)
    {
        if (Ffmpeg.IsText(input.Head))
        {
            throw Unreadable(input, "it is text");
        }

        try
        {
            string purpose = $"reading {input.Name}";
            bool isSequence = HeifFile.IsSequence(input.Head);
            string file = Ffmpeg.FileArgument(LiteralPath(input));
            var conversion = new FfmpegConversion(purpose, file, isSequence, isColour, orientation);
            Doubt = conversion.Shortfall;
            _ffmpeg = new Ffmpeg(purpose, [.. conversion.Arguments, "-f", "yuv4mpegpipe", "-"]);
            _reader = ReadHeader(input);
            while (!isColour && _readAhead.Count < 2)
            {
                var picture = new Picture(_reader.Format.Width, _reader.Format.Height);
                if (!_reader.TryRead(picture))
                {
                    break;
                }

                _readAhead.Enqueue(picture);
            }

            while (isColour && _colourAhead.Count < 2)
            {
                var picture = new ColourPicture(_reader.Format.Width, _reader.Format.Height);
                if (!_reader.TryRead(picture))
                {
                    break;
                }

                _colourAhead.Enqueue(picture);
            }

            if (_readAhead.Count + _colourAhead.Count == 0)
            {
                throw Unreadable(input, _reader.Damage ?? _ffmpeg.Finish().Complaint);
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

    /// <summary>Why the pictures may be wrong though ffmpeg does not complain.</summary>
    public string? Doubt { get; set; }

    public override string? Damage =>
        _reader.Damage
        ?? (_ffmpeg!.Finish().Complaint is { } complaint ? $"ffmpeg met damage in the input ({complaint})" : Doubt);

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

    /// <summary>
    /// ffmpeg takes a still's name with a percent sign for a pattern. The option against that is an error for every
    /// other kind of file, so it is given another name.
    /// </summary>
    private string LiteralPath(Input input)
    {
        string path = Path.GetFullPath(input.PathOrCopy(_spool));
        if (!path.Contains('%', StringComparison.Ordinal))
        {
            return path;
        }

        string alias = _spool.ReserveScratch("input" + input.Ending.Replace("%", "", StringComparison.Ordinal));
        try
        {
            File.Delete(alias);
            File.CreateSymbolicLink(alias, path);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Windows keeps links for administrators.
            File.Copy(path, alias);
        }

        return alias;
    }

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
