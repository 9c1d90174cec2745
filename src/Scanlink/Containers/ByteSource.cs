namespace Scanlink.Containers;

/// <summary>A file that is read by position, by any number of threads at once.</summary>
internal abstract class ByteSource
{
    public abstract long Length { get; }

    /// <summary>
    /// How many of <paramref name="count"/> bytes from <paramref name="offset"/> on lie inside the file.
    /// </summary>
    public int Available(long offset, long count) =>
        offset < 0 ? 0 : (int)Math.Clamp(Math.Min(count, Length - offset), 0, Limits.WholeFileBytes);

    /// <summary>Gives the number of bytes read, which is less than asked only at the end of the file.</summary>
    public int Read(long offset, Span<byte> target) =>
        Available(offset, target.Length) is > 0 and int count ? ReadInside(offset, target[..count]) : 0;

    /// <summary>As many of the bytes as there are.</summary>
    public byte[] Read(long offset, long count)
    {
        var bytes = new byte[Available(offset, count)];
        Read(offset, bytes);
        return bytes;
    }

    protected abstract int ReadInside(long offset, Span<byte> target);
}

internal sealed class MemorySource(byte[] bytes) : ByteSource
{
    public override long Length => bytes.Length;

    protected override int ReadInside(long offset, Span<byte> target)
    {
        bytes.AsSpan((int)offset, target.Length).CopyTo(target);
        return target.Length;
    }
}
