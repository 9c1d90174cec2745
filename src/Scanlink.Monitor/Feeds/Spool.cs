using System.IO.Compression;

namespace Scanlink.Monitor;

/// <summary>Keeps bytes out of memory, deflated in a temporary file. One thread adds while others read.</summary>
internal sealed class Spool : IDisposable
{
    private readonly FileStream _file = new(
        Path.GetTempFileName(),
        FileMode.Open,
        FileAccess.ReadWrite,
        FileShare.Delete,
        bufferSize: 0,
        FileOptions.DeleteOnClose
    );
    private long _length;

    /// <summary>With its name gone, the file goes when the process does, however that ends.</summary>
    public Spool() => File.Delete(_file.Name);

    public Extent Add(ReadOnlySpan<byte> bytes)
    {
        using var packed = new MemoryStream();
        using (var deflater = new DeflateStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflater.Write(bytes);
        }

        var extent = new Extent(_length, (int)packed.Length);
        RandomAccess.Write(_file.SafeFileHandle, packed.GetBuffer().AsSpan(0, extent.Length), extent.Start);
        _length += extent.Length;
        return extent;
    }

    public byte[] Read(Extent extent)
    {
        var packed = new byte[extent.Length];
        int count = 0;
        while (count < packed.Length)
        {
            int read = RandomAccess.Read(_file.SafeFileHandle, packed.AsSpan(count), extent.Start + count);
            count += read > 0 ? read : throw new EndOfStreamException();
        }

        using var inflater = new DeflateStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        inflater.CopyTo(bytes);
        return bytes.ToArray();
    }

    public void Dispose() => _file.Dispose();

    public readonly record struct Extent(long Start, int Length);
}
