using System.Text;

namespace Scanlink.Files;

/// <summary>What the ffmpeg on the path offers for H.264.</summary>
/// <param name="Encoder">Its name for the encoder.</param>
/// <param name="TimingOption">Its option that keeps pictures from being repeated or dropped.</param>
internal sealed record H264Support(string Encoder, string TimingOption)
{
    public const string X264 = "libx264",
        OpenH264 = "libopenh264";

    /// <summary>Null if there is no ffmpeg, or it has neither encoder.</summary>
    public static H264Support? Find()
    {
        string encoders = Ask("-encoders");
        string? encoder = Array.Find([X264, OpenH264], name =>
            encoders.Contains($" {name} ", StringComparison.Ordinal)
        );
        if (encoder is null)
        {
            return null;
        }

        // Old versions have only -vsync, and new ones only -fps_mode.
        bool isNew = Ask("-h", "long").Contains("-fps_mode", StringComparison.Ordinal);
        return new H264Support(encoder, isNew ? "-fps_mode" : "-vsync");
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
