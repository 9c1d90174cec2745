using NAudio.Wave;
using NAudio.Wave.SampleProviders;

namespace Scanlink.Files;

/// <summary>A file's sound as one channel of 16-bit samples at a given rate.</summary>
internal sealed class SoundInput : IDisposable
{
    private readonly SoundFile _file;
    private readonly ISampleProvider _samples;
    private readonly short[] _ahead;
    private int _start,
        _end;

    private SoundInput(SoundFile file, int rate)
    {
        (_file, _samples) = (
            file,
            file.Reader.WaveFormat.SampleRate == rate ? file.Reader : new WdlResamplingSampleProvider(file.Reader, rate)
        );
        _ahead = new short[rate];
    }

    public bool HasEnded => !LastsFor(0);

    /// <summary>Null if the file has no sound.</summary>
    public static SoundInput? Open(Input input, int rate)
    {
        SoundInput? sound = SoundFile.Open(input, "-ac", "1", "-ar", $"{rate}") is { } file
            ? new SoundInput(file, rate)
            : null;
        if (sound is { HasEnded: true })
        {
            sound.Dispose();
            return null;
        }

        return sound;
    }

    /// <summary>Fills the span, with silence after the end.</summary>
    public void Read(Span<short> samples)
    {
        while (!samples.IsEmpty && !HasEnded)
        {
            int count = Math.Min(samples.Length, _end - _start);
            _ahead.AsSpan(_start, count).CopyTo(samples);
            samples = samples[count..];
            _start += count;
        }

        samples.Clear();
    }

    /// <summary>Whether more than this is left, which is under a second.</summary>
    public bool LastsFor(double seconds)
    {
        if (_end - _start <= seconds * _ahead.Length)
        {
            _ahead.AsSpan(_start.._end).CopyTo(_ahead);
            (_start, _end) = (0, _end - _start + Mix(_ahead.AsSpan(_end - _start)));
        }

        return _end - _start > seconds * _ahead.Length;
    }

    public void Dispose() => _file.Dispose();

    private int Mix(Span<short> samples)
    {
        int channels = _samples.WaveFormat.Channels,
            count = 0;
        var all = new float[channels * samples.Length];
        for (int read = -1; read != 0 && count < all.Length; count += read)
        {
            read = _samples.Read(all.AsSpan(count));
        }

        for (int i = 0; i < count / channels; i++)
        {
            float sum = 0;
            foreach (float sample in all.AsSpan(i * channels, channels))
            {
                sum += sample;
            }

            samples[i] = short.CreateSaturating(MathF.Round(32768 * sum / channels));
        }

        return count / channels;
    }
}
