namespace Scanlink.Monitor;

/// <summary>A dropped or saved file, in a folder of its own that only this user can read.</summary>
internal sealed class TemporaryFile : IDisposable
{
    private const int LongestEnding = 8;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("scanlink-");

    /// <param name="name">Only a plain ending is taken from it, since a few formats are known by nothing else.</param>
    public TemporaryFile(string name)
    {
        string ending = System.IO.Path.GetExtension(name);
        bool isPlain = ending.Length is > 1 and <= LongestEnding && ending.Skip(1).All(char.IsAsciiLetterOrDigit);
        Path = System.IO.Path.Join(_folder.FullName, isPlain ? "file" + ending : "file");
    }

    public string Path { get; }

    public static async Task<TemporaryFile> ReceiveAsync(Stream body, string name, CancellationToken cancel)
    {
        var upload = new TemporaryFile(name);
        try
        {
            await using FileStream file = File.Create(upload.Path);
            await body.CopyToAsync(file, cancel);
        }
        catch
        {
            upload.Dispose();
            throw;
        }

        return upload;
    }

    /// <summary>Has the file written, and removes it if that fails.</summary>
    public static TemporaryFile Write(string name, Action<string> write)
    {
        var file = new TemporaryFile(name);
        try
        {
            write(file.Path);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        try
        {
            _folder.Delete(recursive: true);
        }
        catch (IOException)
        {
            // It has gone already, or on Windows a reader still holds it. Neither is worth failing a request for.
        }
    }
}
