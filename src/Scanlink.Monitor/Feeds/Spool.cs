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

    public Parcel Add(ReadOnlySpan<byte> bytes)
    {
        using var packed = new MemoryStream();
        using (var deflater = new DeflateStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflater.Write(bytes);
        }

        var parcel = new Parcel(_length, (int)packed.Length);
        RandomAccess.Write(_file.SafeFileHandle, packed.GetBuffer().AsSpan(0, parcel.Length), parcel.Start);
        _length += parcel.Length;
        return parcel;
    }

    public byte[] Read(Parcel parcel)
    {
        var packed = new byte[parcel.Length];
        for (int count = 0, read = -1; read != 0; count += read)
        {
            read = RandomAccess.Read(_file.SafeFileHandle, packed.AsSpan(count), parcel.Start + count);
        }

        using var inflater = new DeflateStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        inflater.CopyTo(bytes);
        return bytes.ToArray();
    }

    public void Dispose() => _file.Dispose();

    public readonly record struct Parcel(long Start, int Length);
}
