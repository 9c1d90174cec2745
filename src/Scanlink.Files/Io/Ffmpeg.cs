using System.ComponentModel;
using System.Diagnostics;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>One run of the <c>ffmpeg</c> on the path, with an argument list and no shell.</summary>
internal sealed class Ffmpeg : IDisposable
{
    private static readonly string[] WriteFaults =
    [
        "No space left on device",
        "Disk quota exceeded",
        "File too large",
        "Input/output error",
        "Error writing trailer",
        "Error closing file",
    ];

    private readonly Process _process;
    private readonly Task<string?> _firstComplaint;
    private readonly Action<string>? _hear;
    private string? _writeFault;

    /// <param name="purpose">What it is needed for, such as "reading 'a.mp4'".</param>
    /// <param name="arguments">Its arguments.</param>
    public Ffmpeg(string purpose, params string[] arguments)
        : this(purpose, null, arguments) { }

    /// <param name="purpose">What it is needed for.</param>
    /// <param name="hear">Is told all that it says, each line with its level, on another thread.</param>
    /// <param name="arguments">Its arguments.</param>
    public Ffmpeg(string purpose, Action<string>? hear, string[] arguments)
    {
        _hear = hear;
        var start = new ProcessStartInfo(
            "ffmpeg",
            ["-hide_banner", "-nostdin", "-nostats", "-v", hear is null ? "error" : "repeat+level+info", .. arguments]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"{purpose} needs ffmpeg, which is not on the PATH; install it, or use Y4M (.y4m), which is built in"
            );
        }

        Output = new CheckedOutput(this, purpose);
        _firstComplaint = Task.Factory.StartNew(
            ReadComplaints,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    public Stream Input => _process.StandardInput.BaseStream;

    /// <summary>
    /// Fails at its end if ffmpeg began it and then failed, since what came would pass for the whole.
    /// </summary>
    public Stream Output { get; }

    /// <summary>Ends when it has said its last.</summary>
    public Task Silence => _firstComplaint;

    /// <summary>Whether ffmpeg would draw a file as text, or follow it as a playlist to other files.</summary>
    public static bool IsText(ReadOnlySpan<byte> head) =>
        !head.ContainsAnyInRange((byte)0, (byte)6)
        || head.StartsWith("#EXTM3U"u8)
        || head.StartsWith("ffconcat"u8)
        || head is [(byte)'<', (byte)'?' or (byte)'M', ..];

    /// <summary>A path that ffmpeg cannot take for an option or a protocol.</summary>
    public static string FileArgument(string path) => "file:" + Path.GetFullPath(path);

    /// <summary>The arguments that read a file, and nothing on a network that it may name.</summary>
    public static string[] Reading(string fileArgument) => ["-protocol_whitelist", "file", "-i", fileArgument];

    /// <summary>Closes its input and waits for it to end.</summary>
    public (bool Succeeded, string? Complaint) Finish()
    {
        CloseInput();
        _process.WaitForExit();
        return (
            _process.ExitCode == 0,
            _firstComplaint.Result ?? (_process.ExitCode == 0 ? null : $"it ended with status {_process.ExitCode}")
        );
    }

    /// <summary>The same for a run that wrote a file. Its status alone does not show a full disk.</summary>
    public (bool Succeeded, string? Complaint) FinishWriting(string path)
    {
        var (succeeded, complaint) = Finish();
        string? fault = _writeFault ?? (succeeded ? VideoFileCheck.FaultOf(path) : null);
        return fault is null ? (succeeded, complaint) : (false, fault);
    }

    /// <summary>Ends it, and with that any read or write of its pipes.</summary>
    public void Kill() => _process.Kill();

    public void Dispose()
    {
        Kill();
        _process.WaitForExit();
        CloseInput();
        _firstComplaint.Wait();
        _process.Dispose();
    }

    private void CloseInput()
    {
        try
        {
            Input.Dispose();
        }
        catch (IOException)
        {
            // It has already ended; its status says how.
        }
    }

    private string? ReadComplaints()
    {
        string? first = null;
        while (_process.StandardError.ReadLine() is { } line)
        {
            _hear?.Invoke(line);
            if (
                _hear is not null
                && !line.Contains("[error]", StringComparison.Ordinal)
                && !line.Contains("[fatal]", StringComparison.Ordinal)
            )
            {
                continue;
            }

            if (Array.Find(WriteFaults, fault => line.Contains(fault, StringComparison.Ordinal)) is { } found)
            {
                _writeFault ??= found.ToLowerInvariant();
            }

            string text = WithoutSpeaker(line);
            first ??= string.IsNullOrWhiteSpace(text) ? null : text.Trim();
        }

        return first;
    }

    /// <summary>Lines start with the part of ffmpeg that speaks and its address, or with the file's name.</summary>
    private string WithoutSpeaker(string line)
    {
        if (line.StartsWith('['))
        {
            int end = line.IndexOf(_hear is null ? "]" : "] ", StringComparison.Ordinal);
            return line[(end + 1)..].Replace("[error]", "", StringComparison.Ordinal);
        }

        return line.StartsWith("file:", StringComparison.Ordinal) ? line[(line.LastIndexOf(':') + 1)..] : line;
    }

    private sealed class CheckedOutput(Ffmpeg ffmpeg, string purpose) : ForwardStream(FileAccess.Read)
    {
        private readonly Stream _pipe = ffmpeg._process.StandardOutput.BaseStream;
        private bool _hasBegun;

        public override int Read(Span<byte> buffer)
        {
            int count = _pipe.Read(buffer);
            _hasBegun |= count > 0;
            if (count == 0 && !buffer.IsEmpty && _hasBegun && ffmpeg.Finish() is (false, var complaint))
            {
                throw new IOException(
                    $"ffmpeg failed part of the way through {purpose} ({complaint}); "
                        + "convert what it can read to Y4M or WAV first"
                );
            }

            return count;
        }

        protected override void Dispose(bool disposing)
        {
            _pipe.Dispose();
            base.Dispose(disposing);
        }
    }
}
