using NAudio.Wave;

namespace Scanlink.Files;

/// <summary>Writes 16-bit WAV. Its header is only known at the end, so a pipe gets it through a temporary file.</summary>
internal static class WavOutput
{
    public static void Write(Job job, string path, int rate, int channels, Action<WaveFileWriter> write)
    {
        using var spool = new OutputSet();
        Stream output = job.Outputs.Open(path);
        string? scratch = output.CanSeek && output.Position == 0 ? null : spool.ReserveScratch("sound.wav");
        using (var writer = new WaveFileWriter(scratch is null ? output : File.OpenWrite(scratch), new WaveFormat(rate, 16, channels)))
        {
            write(writer);
        }

        if (scratch is not null)
        {
            using FileStream whole = File.OpenRead(scratch);
            whole.CopyTo(output);
        }
    }
}
