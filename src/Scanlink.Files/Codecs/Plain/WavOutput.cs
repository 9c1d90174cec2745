using System.Runtime.InteropServices;
using NAudio.Wave;

namespace Scanlink.Files;

/// <summary>
/// Writes 16-bit WAV. Its header is only known at the end, so it waits in a temporary file unless its output can seek.
/// </summary>
internal sealed class WavOutput : SoundOutput, IDisposable
{
    private readonly OutputSet _spool = new();
    private readonly WaveFileWriter _writer;
    private readonly Stream? _output;

    /// <param name="output">Null to leave it in the temporary file.</param>
    /// <param name="rate">The samples a second.</param>
    /// <param name="channels">The number of channels.</param>
    public WavOutput(Stream? output, int rate, int channels)
    {
        if (output is not { CanSeek: true, Position: 0 })
        {
            _output = output;
            (output, ScratchPath) = _spool.OpenScratch("sound.wav");
        }

        _writer = new WaveFileWriter(output, new WaveFormat(rate, 16, channels));
    }

    /// <summary>The temporary file, which is whole after <see cref="Complete"/>.</summary>
    public string? ScratchPath { get; }

    public override void Write(ReadOnlySpan<short> samples)
    {
        if (_writer.Length + (2L * samples.Length) > uint.MaxValue - 64)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                "a WAV cannot hold over 4 GB of sound; cut the input in parts"
            );
        }

        _writer.Write(MemoryMarshal.AsBytes(samples));
    }

    public void Complete()
    {
        _writer.Dispose();
        _spool.Flush();
        if (_output is not null)
        {
            CopyTo(_output);
        }
    }

    public void CopyTo(Stream output)
    {
        using var whole = new Input(ScratchPath!);
        whole.CopyTo(output);
    }

    public void Dispose()
    {
        try
        {
            _writer.Dispose();
        }
        catch (Exception exception)
            when (exception is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The work has already failed, and its own error says why.
        }

        _spool.Dispose();
    }
}
