namespace Scanlink.Files;

/// <summary>An output whose failures say which file it is, by the user's name for it, and what to do.</summary>
internal sealed class OutputStream(Stream inner, string name, CancellationToken stop = default) : Stream
{
    public override bool CanRead => false;

    public override bool CanSeek => inner.CanSeek;

    public override bool CanWrite => inner.CanWrite;

    public override long Length => inner.Length;

    public override long Position
    {
        get => inner.Position;
        set => Seek(value, SeekOrigin.Begin);
    }

    public static IOException Failure(string name, Exception cause)
    {
        // The system's own number on Unix, and an HRESULT on Windows.
        const int Win32 = unchecked((int)0x8007_0000);
        const int BrokenPipe = 32;
        const int NoSpace = 28;
        return new(
            cause switch
            {
                ArgumentOutOfRangeException => $"{name} is larger than the file system or the limit on files allows; "
                    + "write to another place, or in parts",
                UnauthorizedAccessException => $"there is no permission to write {name}",
                { HResult: NoSpace or (Win32 | 112) or (Win32 | 39) } =>
                    $"there is no space left for {name}; free some, or write to another disk",
                { HResult: BrokenPipe or (Win32 | 109) or (Win32 | 232) } =>
                    $"the pipe of {name} was closed by its reader before the end",
                _ => $"{name} cannot be written ({cause.Message.Split(" : '")[0]})",
            },
            cause
        );
    }

    /// <summary>.NET takes a file that has grown too large for a wrong argument.</summary>
    public static bool IsFailure(Exception exception) =>
        exception is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        stop.ThrowIfCancellationRequested();
        try
        {
            inner.Write(buffer);
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            throw Failure(name, exception);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void WriteByte(byte value) => Write([value]);

    public override void Flush() => Guard(inner.Flush);

    public override void SetLength(long value) => Guard(() => inner.SetLength(value));

    public override long Seek(long offset, SeekOrigin origin)
    {
        Guard(() => inner.Seek(offset, origin));
        return inner.Position;
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        Guard(inner.Dispose);
        base.Dispose(disposing);
    }

    private void Guard(Action step)
    {
        try
        {
            step();
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            throw Failure(name, exception);
        }
    }
}
