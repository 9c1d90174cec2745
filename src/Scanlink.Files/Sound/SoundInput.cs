using System.Runtime.InteropServices;
using NAudio.Wave;
using NAudio.Wave.SampleProviders;

namespace Scanlink.Files;

/// <summary>A file's sound as one channel of 16-bit samples at a given rate: from WAV directly, and from anything else through ffmpeg.</summary>
internal sealed class SoundInput : IDisposable
{
    private readonly IDisposable _source;
    private readonly Func<Span<short>, int> _read;
    private readonly short[] _first = new short[1];
    private bool _holdsFirst;

    private SoundInput(IDisposable source, Func<Span<short>, int> read)
    {
        (_source, _read) = (source, read);
        _holdsFirst = read(_first) == 1;
    }

    public bool HasEnded => !_holdsFirst;

    public static bool IsWav(ReadOnlySpan<byte> head) => head.Length >= 12 && head.StartsWith("RIFF"u8) && head[8..].StartsWith("WAVE"u8);

    /// <summary>Null if the file has no sound. A WAV is read from the input itself, and any other file is opened again.</summary>
    public static SoundInput? Open(Input input, int rate)
    {
        SoundInput? sound = IsWav(input.Head) ? OpenWav(input, rate) : input.Path is { } path && !PictureFiles.Recognises(input.Head) && Format.BySignature(input.Head) is null ? OpenOther(path, input.Name, rate) : null;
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
            count = 1 + _read(samples[1..]);
            _holdsFirst = count == samples.Length && _read(_first) == 1;
        }

        samples[count..].Clear();
    }

    public void Dispose() => _source.Dispose();

    private static SoundInput OpenOther(string path, string name, int rate)
    {
        var ffmpeg = new Ffmpeg($"reading the sound of {name}", "-protocol_whitelist", "file", "-i", Ffmpeg.FileArgument(path), "-map", "0:a:0", "-ac", "1", "-ar", $"{rate}", "-f", "s16le", "-");
        return new SoundInput(ffmpeg, samples => ffmpeg.Output.ReadAtLeast(MemoryMarshal.AsBytes(samples), 2 * samples.Length, throwOnEndOfStream: false) / 2);
    }

    private static SoundInput OpenWav(Input input, int rate)
    {
        Stream stream = input.Path is { } path and not "-" ? File.OpenRead(path) : new MemoryStream(input.ReadAll());
        try
        {
            ISampleProvider provider = new WaveFileReader(stream).ToSampleProvider();
            provider = provider.WaveFormat.SampleRate == rate ? provider : new WdlResamplingSampleProvider(provider, rate);
            return new SoundInput(stream, samples => Mix(provider, samples));
        }
        catch (Exception exception) when (exception is FormatException or ArgumentException or InvalidOperationException or InvalidDataException or EndOfStreamException or ArithmeticException)
        {
            stream.Dispose();
            return input.Path is { } other and not "-" ? OpenOther(other, input.Name, rate) : throw new ScanlinkException(ErrorKind.Unsupported, $"the WAV in {input.Name} cannot be read ({exception.Message})");
        }
    }

    private static int Mix(ISampleProvider provider, Span<short> samples)
    {
        int channels = provider.WaveFormat.Channels, count = 0;
        var all = new float[channels * samples.Length];
        for (int read = -1; read != 0 && count < all.Length; count += read)
        {
            read = provider.Read(all.AsSpan(count));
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
