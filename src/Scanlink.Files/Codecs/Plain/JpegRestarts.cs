using System.Reflection;
using BitMiracle.LibJpeg.Classic;

namespace Scanlink.Files;

/// <summary>
/// LibJpeg.NET 1.5 does not set its restart counter at the start of a progressive scan, and so throws away good data
/// in search of a marker. Nothing public reaches the counter, so this sets the private field between scans.
/// </summary>
internal static class JpegRestarts
{
    private const BindingFlags Private = BindingFlags.Instance | BindingFlags.NonPublic;

    private static readonly FieldInfo? Decoder = typeof(jpeg_decompress_struct).GetField("m_entropy", Private);

    private static readonly FieldInfo? Interval = typeof(jpeg_decompress_struct).GetField(
        "m_restart_interval",
        Private
    );

    private static readonly FieldInfo? Counter = Type.GetType(
            "BitMiracle.LibJpeg.Classic.Internal.huff_entropy_decoder, BitMiracle.LibJpeg.NET"
        )
        ?.GetField("m_restarts_to_go", Private);

    /// <summary>To be called before decoding starts. The library reports progress before each step of input.</summary>
    public static void Watch(jpeg_decompress_struct reader)
    {
        int scan = 0;
        reader.Progress = new jpeg_progress_mgr();
        reader.Progress.OnProgress += (_, _) =>
        {
            if (reader.Input_scan_number != scan)
            {
                scan = reader.Input_scan_number;
                StartScan(reader);
            }
        };
    }

    private static void StartScan(jpeg_decompress_struct reader)
    {
        if (reader.Input_scan_number > Limits.JpegScans)
        {
            throw new ScanlinkException(ErrorKind.OverLimit, $"the JPEG is over the limit of {Limits.JpegScans} scans");
        }

        object? decoder = Decoder?.GetValue(reader);
        if (Interval is not null && Counter is not null && Counter.DeclaringType!.IsInstanceOfType(decoder))
        {
            Counter.SetValue(decoder, Interval.GetValue(reader));
        }
    }
}
