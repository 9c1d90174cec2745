using System.Runtime.InteropServices;

namespace Scanlink.Files;

/// <summary>
/// Stands between a codec and another context, and passes on only an excerpt. Sound waits in a temporary file, since
/// its part follows from that of the pictures. HORACE cuts its own pages, with their rows and side data.
/// </summary>
internal sealed class ExcerptDecoding : DecodeContext
{
    private readonly DecodeContext _inner;
    private readonly Excerpt _excerpt;
    private readonly OutputSet _spool = new();
    private ExcerptPictures? _pictures;
    private HeldSound? _sound;

    public ExcerptDecoding(DecodeContext inner, Excerpt excerpt)
        : base(inner.Options, inner.Log)
    {
        _inner = inner;
        _excerpt = excerpt;
        Stop = inner.Stop;
        Chosen = inner.Begin;
        Viewer = inner.Viewer;
    }

    /// <summary>Whether no later picture is wanted.</summary>
    public bool HasEnded => _pictures?.End is not null;

    public override bool Writes => _inner.Writes;

    public override bool TakesSound => _inner.TakesSound;

    public override bool TakesSoundAlone => _inner.TakesSoundAlone;

    /// <summary>Null if all of the stream is wanted.</summary>
    public static ExcerptDecoding? Around(DecodeContext inner, Settings settings) =>
        Excerpt.Read(settings) is { } excerpt ? new ExcerptDecoding(inner, excerpt) : null;

    public override PictureOutput? OpenPictures(PictureKind kind)
    {
        PictureOutput? output = _inner.OpenPictures(kind);
        if (Source.Formats is [.., HoraceFormat])
        {
            return output;
        }

        if (kind is PictureKind.Stills or PictureKind.FaxPages && _excerpt.HasNumber)
        {
            Log.Note("--from and --to count from 0, so 1 is the second page");
        }

        _pictures = new ExcerptPictures(_excerpt, output, Options.AsCoded);
        Viewer = _inner.Viewer + _pictures.See;
        return _pictures;
    }

    public override SoundOutput? OpenSound(int rate, int channels)
    {
        if (_sound is null && _inner.OpenSound(rate, channels) is { } output)
        {
            var (file, path) = _spool.OpenScratch("sound");
            _sound = new HeldSound(file, path, rate, channels, output);
        }

        return _sound;
    }

    public override void EndSound(bool hasSound)
    {
        if (_sound is not null && _pictures is { Start: { } start })
        {
            // Sound without pictures ends where it is asked to, and not with the last of them.
            bool endsByTime = TakesSoundAlone && _excerpt.To is { TimeOfDay: null, Seconds: not null };
            bool startsByTime = TakesSoundAlone && _excerpt.From is { TimeOfDay: null, Seconds: not null };
            _sound.PassOn(
                startsByTime ? _excerpt.From?.Seconds : start,
                endsByTime ? _excerpt.To?.Seconds : _pictures.End
            );
        }
        else if (_sound is not null)
        {
            PassOnByTime(_sound);
        }

        _inner.EndSound(hasSound);
    }

    public override Stream? OpenSideData(Setting setting) => _inner.OpenSideData(setting);

    public override Stream? OpenCopy(string ending)
    {
        ScanlinkException.RequireSetting(
            _inner.OpenCopy(ending) is null,
            $"a {ending} file takes the stream as it is, so --from and --to cannot cut it"
        );
        return null;
    }

    public override void Dispose()
    {
        _spool.Dispose();
        base.Dispose();
    }

    protected override Report? OpenReport() => _inner.Report;

    private void PassOnByTime(HeldSound sound)
    {
        bool hasPictures = _pictures is { HasSeenAny: true };
        ScanlinkException.RequireSetting(
            hasPictures || !_excerpt.HasNumber,
            "sound has no pictures to count; give --from and --to times, such as 2s or 0:02"
        );
        bool hasPassed = !_excerpt.HasNumber && sound.PassOn(_excerpt.From?.Seconds, _excerpt.To?.Seconds);
        if (!hasPassed && (TakesSoundAlone || _pictures is null))
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                FormattableString.Invariant(
                    $"nothing lies between --from and --to; the sound lasts {sound.Seconds:0.##} s"
                )
            );
        }
    }

    private sealed class HeldSound(Stream file, string path, int rate, int channels, SoundOutput output) : SoundOutput
    {
        private long _samples;

        public double Seconds => (double)_samples / channels / rate;

        public override void Write(ReadOnlySpan<short> samples)
        {
            file.Write(MemoryMarshal.AsBytes(samples));
            _samples += samples.Length;
        }

        /// <summary>Writes the sound between two times to the output; false if there is none.</summary>
        public bool PassOn(double? from, double? to)
        {
            file.Dispose();
            long first = SampleAt(from ?? 0);
            long end = SampleAt(to ?? Seconds);
            using FileStream held = File.OpenRead(path);
            held.Position = first * sizeof(short);
            var buffer = new short[channels << 12];
            for (long left = end - first; left > 0; left -= buffer.Length)
            {
                Span<short> piece = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
                held.ReadExactly(MemoryMarshal.AsBytes(piece));
                output.Write(piece);
            }

            return end > first;
        }

        private long SampleAt(double seconds) => Math.Min(_samples, (long)Math.Round(seconds * rate) * channels);
    }
}
