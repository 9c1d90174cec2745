namespace Scanlink.Monitor;

/// <summary>A dropped file, under a name of the server's own that only this user can read.</summary>
internal sealed class Upload : IDisposable
{
    private Upload() { }

    public string Path { get; } = System.IO.Path.GetTempFileName();

    public static async Task<Upload> ReceiveAsync(Stream body, CancellationToken cancel)
    {
        var upload = new Upload();
        try
        {
            await using FileStream file = File.OpenWrite(upload.Path);
            await body.CopyToAsync(file, cancel);
        }
        catch
        {
            upload.Dispose();
            throw;
        }

        return upload;
    }

    public void Dispose() => File.Delete(Path);
}
