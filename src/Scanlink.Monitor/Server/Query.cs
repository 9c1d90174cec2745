using Microsoft.AspNetCore.Http;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>The parameters of a request. Each is null if it is absent, and refused if it cannot be used.</summary>
internal sealed class Query(HttpRequest request)
{
    private readonly Settings _values = new(request.Query.ToDictionary(pair => pair.Key, pair => $"{pair.Value}"));

    public string? Text(string name) => _values.Text(Named(name));

    public long? Number(string name, long least = 0, long most = long.MaxValue) =>
        _values.Number(Named(name), least, most);

    /// <summary>A place in a list; the first by default.</summary>
    public int Index(string name) => (int)(Number(name, 0, int.MaxValue) ?? 0);

    public double? Real(string name) => _values.Read(Named(name), Settings.ParseReal, "a number");

    public long? Rate(string name) => _values.Rate(Named(name));

    public double? Ratio(string name) => _values.Ratio(Named(name));

    /// <summary>Whether pictures are wanted mended or as they arrived.</summary>
    public bool? IsMended() => _values.Choice(new Setting("view", "mended|arrived", ""), true, false);

    private static Setting Named(string name) => new(name, "", "");
}
