using System.Text;

namespace Scanlink.Files;

/// <summary>Asks the ffmpeg on the path what it has.</summary>
internal static class FfmpegOffer
{
    /// <summary>
    /// The option that keeps pictures from being repeated or dropped. Old versions have only <c>-vsync</c>, and new
    /// ones only <c>-fps_mode</c>.
    /// </summary>
    public static string TimingOption =>
        field ??= Ask("-h", "long").Contains("-fps_mode", StringComparison.Ordinal) ? "-fps_mode" : "-vsync";

    /// <summary>The first of these encoders that it has; null for none, or if there is no ffmpeg.</summary>
    public static string? FirstEncoder(params string[] names)
    {
        string encoders = Ask("-encoders");
        return Array.Find(names, name => encoders.Contains($" {name} ", StringComparison.Ordinal));
    }

    private static string Ask(params string[] arguments)
    {
        try
        {
            using var ffmpeg = new Ffmpeg("listing what ffmpeg has", arguments);
            using var reader = new StreamReader(ffmpeg.Output, Encoding.UTF8);
            return reader.ReadToEnd();
        }
        catch (Exception exception) when (exception is ScanlinkException or IOException)
        {
            return "";
        }
    }
}
