namespace Scanlink.Files;

/// <summary>Takes what a source's reader gives, for an encoder: its pictures, its sound, or both.</summary>
internal sealed class SourceDecoding(SourceFile file, Journal log) : DecodeContext(file.Options, log)
{
    private WavOutput? _sound;
    private bool _hasPictures;

    /// <summary>Null if only sound is wanted.</summary>
    public PictureOutput? Pictures { get; init; }

    /// <summary>Takes the sound as WAV; null if it is not wanted.</summary>
    public Stream? Wav { get; init; }

    /// <summary>Is told what the pictures are, before the first.</summary>
    public Action<PictureKind>? Opening { get; init; }

    /// <summary>Whether the source had sound that is more than silence.</summary>
    public bool HasSound { get; private set; }

    public override bool Writes => true;

    public override bool TakesSound => Wav is not null;

    public override bool TakesSoundAlone => Pictures is null;

    public override PictureOutput? OpenPictures(PictureKind kind)
    {
        _hasPictures = true;
        Opening?.Invoke(kind);
        if (Pictures is null && kind != PictureKind.VideoWithSound)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"{file.Name} has no sound to code");
        }

        return Pictures;
    }

    public override SoundOutput? OpenSound(int rate, int channels)
    {
        if (Pictures is not null && !_hasPictures)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"{file.Name} holds sound and no pictures; code it as a sound programme, such as .j41, or decode it"
            );
        }

        if (Wav is not null)
        {
            _sound ??= new WavOutput(Wav, rate, channels);
        }

        return _sound;
    }

    public override void EndSound(bool hasSound)
    {
        _sound?.Complete();
        HasSound = hasSound && (Wav is null || _sound is not null);
    }

    public override void Dispose()
    {
        _sound?.Dispose();
        base.Dispose();
    }
}
