using System.Runtime.InteropServices;
using NAudio.Wave;

namespace Scanlink.Files;

/// <summary>Writes 16-bit WAV.</summary>
internal sealed class WavOutput(Stream seekable, int rate, int channels) : IDisposable
{
    private readonly WaveFileWriter _writer = new(seekable, new WaveFormat(rate, 16, channels));
    private short[] _rounded = [];

    /// <summary>The header is only known at the end, so a pipe gets the WAV through a temporary file.</summary>
    public static void Write(Job job, int rate, int channels, Action<WavOutput> write)
    {
        using var spool = new OutputSet();
        Stream output = job.Outputs.Open(job.OutputPath);
        var (file, scratch) = output.CanSeek && output.Position == 0 ? (output, null) : spool.OpenScratch("sound.wav");
        using (var wav = new WavOutput(file, rate, channels))
        {
            write(wav);
        }

        file.Flush();
        using Input? whole = scratch is null ? null : new Input(scratch);
        whole?.CopyTo(output);
    }

    public void Write(ReadOnlySpan<short> samples) =>
        _writer.Write(
            _writer.Length + (2L * samples.Length) <= uint.MaxValue - 64
                ? MemoryMarshal.AsBytes(samples)
                : throw new ScanlinkException(
                    ErrorKind.OverLimit,
                    "a WAV cannot hold over 4 GB of sound; cut the input in parts"
                )
        );

    /// <summary>Full scale is 1.</summary>
    public void Write(ReadOnlySpan<float> samples)
    {
        _rounded = _rounded.Length < samples.Length ? new short[samples.Length] : _rounded;
        for (int i = 0; i < samples.Length; i++)
        {
            _rounded[i] = (short)Math.Clamp((int)MathF.Round(32768 * samples[i]), short.MinValue, short.MaxValue);
        }

        Write(_rounded.AsSpan(0, samples.Length));
    }

    public void Dispose() => _writer.Dispose();
}
