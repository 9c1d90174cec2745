namespace Scanlink.Files;

/// <summary>Where the pictures and the sound of a call or a line go. An output that ends in .wav takes the sound alone.</summary>
internal sealed class CallOutputs : IDisposable
{
    private readonly Job _job;
    private readonly bool _writes;
    private readonly string? _wavPath;
    private (WavOutput Wav, Stream File, string Path)? _sound;

    public CallOutputs(Job job, bool writes)
    {
        bool isSoundOnly = writes && job.OutputPath.EndsWith(".wav", StringComparison.OrdinalIgnoreCase);
        (_job, _writes, _wavPath) = (
            job,
            writes,
            isSoundOnly ? job.OutputPath : job.Settings.Text(H221Format.SoundOut)
        );
        Pictures = writes && !isSoundOnly ? PictureOutput.Open(job, isVideo: true, mayHaveSound: true) : null;
    }

    /// <summary>The caller closes it.</summary>
    public PictureOutput? Pictures { get; }

    public OutputSet Spool { get; } = new();

    public bool TakesSound => _wavPath is not null || Pictures is { TakesSound: true };

    /// <summary>Null if nothing takes it. The rate of the first call holds.</summary>
    public WavOutput? Sound(int rate) => TakesSound ? (_sound ??= OpenSound(rate)).Wav : null;

    /// <summary>To come before the pictures are completed.</summary>
    public void EndSound(bool hasSound)
    {
        _sound?.Wav.Dispose();
        _sound?.File.Dispose();
        Pictures?.SoundFile = hasSound ? _sound?.Path : null;
        using Input? whole = _wavPath is null ? null : new Input(_sound!.Value.Path);
        whole?.CopyTo(_job.Outputs.Open(_wavPath!));
        if (hasSound && _writes && !TakesSound)
        {
            _job.Warn(
                $"the sound is left out; --sound FILE.wav takes it{(_job.IsStreaming ? "" : ", and so does a .mp4 or .mkv")}"
            );
        }
    }

    public void Dispose() => Spool.Dispose();

    private (WavOutput, Stream, string) OpenSound(int rate)
    {
        var (file, path) = Spool.OpenScratch("sound.wav");
        return (new WavOutput(file, rate, 1), file, path);
    }
}
