namespace Scanlink.Files;

/// <summary>What the ffmpeg on the path offers for H.264.</summary>
/// <param name="Encoder">Its name for the encoder.</param>
internal sealed record H264Support(string Encoder)
{
    public const string X264 = "libx264";
    public const string OpenH264 = "libopenh264";

    /// <summary>Null if there is no ffmpeg, or it has neither encoder.</summary>
    public static H264Support? Find() => FfmpegOffer.FirstEncoder(X264, OpenH264) is { } name ? new(name) : null;
}
