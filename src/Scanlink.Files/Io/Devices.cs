using Microsoft.Win32.SafeHandles;

namespace Scanlink.Files;

/// <summary>Outputs that are no ordinary files, and so cannot be written under another name first.</summary>
internal static class Devices
{
    /// <summary>The console's own stream hides a closed pipe, and a job would go on for nobody.</summary>
    public static Stream OpenStandardOutput() =>
        !OperatingSystem.IsWindows()
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write) is { CanSeek: false } pipe
            ? pipe
            : new BufferedStream(Console.OpenStandardOutput());

    /// <summary>Told without opening it, which would wait for a pipe's reader. Devices and pipes look empty.</summary>
    public static bool MayBe(string path) =>
        IsByName(path) || (File.Exists(path) && new FileInfo(RealPath.Of(path)) is not { Exists: true, Length: > 0 });

    /// <summary>Null for an ordinary file, which alone can be set to be empty.</summary>
    public static FileStream? Open(string path)
    {
        if (!MayBe(path))
        {
            return null;
        }

        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        try
        {
            if (!IsByName(path) && stream.CanSeek && stream.Length == 0)
            {
                stream.SetLength(0);
                stream.Dispose();
                return null;
            }
        }
        catch (IOException)
        {
            return stream;
        }

        return stream;
    }

    /// <summary>Windows gives NUL, serial ports and named pipes a full path of their own kind.</summary>
    private static bool IsByName(string path) =>
        OperatingSystem.IsWindows()
            ? path.Length > 0 && Path.GetFullPath(path).StartsWith(@"\\.\", StringComparison.Ordinal)
            : path.StartsWith("/dev/std", StringComparison.Ordinal)
                || path.StartsWith("/dev/fd/", StringComparison.Ordinal);
}
