using NAudio.Wave;

namespace Scanlink.Files;

/// <summary>Writes 16-bit WAV. Its header is only known at the end, so a pipe gets it through a temporary file.</summary>
internal static class WavOutput
{
    public static void Write(Job job, string path, int rate, int channels, Action<WaveFileWriter> write)
    {
        using var spool = new OutputSet();
        Stream output = job.Outputs.Open(path);
        using FileStream? scratch = output.CanSeek && output.Position == 0 ? null : File.Open(spool.ReserveScratch("sound.wav"), FileMode.Open);
        using (var writer = new WaveFileWriter(scratch ?? output, new WaveFormat(rate, 16, channels)))
        {
            write(writer);
        }

        scratch?.Position = 0;
        scratch?.CopyTo(output);
    }
}
