namespace Scanlink.Files;

/// <summary>The sound of a file: from WAV directly, and from anything else through ffmpeg.</summary>
internal sealed class SoundFile(WavReader reader, Ffmpeg? ffmpeg) : IDisposable
{
    public WavReader Reader => reader;

    /// <summary>
    /// Null if the file has no sound. A WAV is read from the input itself, and any other file is opened again.
    /// </summary>
    /// <param name="input">The file.</param>
    /// <param name="conversion">What ffmpeg is to do to the sound, if it is needed anyway.</param>
    public static SoundFile? Open(Input input, params string[] conversion)
    {
        if (WavReader.Recognises(input.Head))
        {
            try
            {
                return new SoundFile(new WavReader(input), null);
            }
            catch (ScanlinkException exception)
                when (exception.Kind == ErrorKind.Unsupported && input.Path is not (null or "-"))
            {
                return OpenOther(input.Path, input.Name, conversion)
                    ?? throw new ScanlinkException(exception.Kind, exception.Message);
            }
        }

        return input.Path is { } path && !Ffmpeg.IsText(input.Head) && !PictureFiles.Recognises(input.Head)
            ? OpenOther(path, input.Name, conversion)
            : null;
    }

    public void Dispose() => ffmpeg?.Dispose();

    private static SoundFile? OpenOther(string path, string name, string[] conversion)
    {
        var ffmpeg = new Ffmpeg(
            $"reading the sound of {name}",
            [
                "-protocol_whitelist",
                "file",
                "-i",
                Ffmpeg.FileArgument(path),
                "-map",
                "0:a:0",
                .. conversion,
                "-f",
                "wav",
                "-",
            ]
        );
        try
        {
            return new SoundFile(new WavReader(ffmpeg.Output), ffmpeg);
        }
        catch (ScanlinkException)
        {
            ffmpeg.Dispose();
            return null;
        }
    }
}
