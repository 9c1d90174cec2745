using NAudio.Wave;
using NAudio.Wave.SampleProviders;

namespace Scanlink.Files;

/// <summary>A file's sound as one channel of 16-bit samples at a given rate.</summary>
internal sealed class SoundInput : IDisposable
{
    private readonly SoundFile _file;
    private readonly ISampleProvider _samples;
    private readonly short[] _first = new short[1];
    private bool _holdsFirst;

    private SoundInput(SoundFile file, int rate)
    {
        (_file, _samples) = (file, file.Reader.WaveFormat.SampleRate == rate ? file.Reader : new WdlResamplingSampleProvider(file.Reader, rate));
        _holdsFirst = Mix(_first) == 1;
    }

    public bool HasEnded => !_holdsFirst;

    /// <summary>Null if the file has no sound.</summary>
    public static SoundInput? Open(Input input, int rate)
    {
        SoundInput? sound = SoundFile.Open(input, "-ac", "1", "-ar", $"{rate}") is { } file ? new SoundInput(file, rate) : null;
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
        int count = 0;
        if (_holdsFirst)
        {
            samples[0] = _first[0];
            count = 1 + Mix(samples[1..]);
            _holdsFirst = count == samples.Length && Mix(_first) == 1;
        }

        samples[count..].Clear();
    }

    public void Dispose() => _file.Dispose();

    private int Mix(Span<short> samples)
    {
        int channels = _samples.WaveFormat.Channels, count = 0;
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
