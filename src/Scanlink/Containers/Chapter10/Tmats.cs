using System.Globalization;

namespace Scanlink.Containers;

/// <summary>
/// The attributes of a recording's setup record (IRIG 106 chapter 9), which are written <c>name:value;</c>.
/// </summary>
public sealed class Tmats
{
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<long, (string Recorder, string Index)> _tracks = [];
    private readonly Dictionary<string, string> _pcmGroups = [];

    internal Tmats(string text)
    {
        foreach (string statement in text.Split(';'))
        {
            if (
                statement.Split(':', 2, StringSplitOptions.TrimEntries) is not [string name, string value]
                || !_values.TryAdd(name, value)
            )
            {
                continue;
            }

            if (name.Split(@"\TK1-") is [string recorder, string index] && ParseNumber(value) is { } channel)
            {
                _tracks.TryAdd(channel, (recorder, index));
            }
            else if (name.Split('\\') is [['P', ..] group, "DLN"])
            {
                _pcmGroups.TryAdd(value, group);
            }
        }
    }

    internal bool IsEmpty => _values.Count == 0;

    /// <summary>An attribute such as <c>G\PN</c>, or null.</summary>
    public string? this[string name] => _values.GetValueOrDefault(name);

    /// <summary>A channel's recorder attribute, such as <c>DSI</c> for its name, or null.</summary>
    public string? OfChannel(int channel, string name) =>
        _tracks.TryGetValue(channel, out var track) ? this[$@"{track.Recorder}\{name}-{track.Index}"] : null;

    /// <summary>A channel's PCM attribute, such as <c>D2</c> for its bit rate, or null.</summary>
    public string? OfPcm(int channel, string name) =>
        (OfChannel(channel, "CDLN") ?? OfChannel(channel, "PDLN") ?? OfChannel(channel, "DSI")) is { } link
        && _pcmGroups.TryGetValue(link, out string? group)
            ? this[$@"{group}\{name}"]
            : null;

    /// <summary>A PCM attribute that is a number, or null.</summary>
    public long? NumberOfPcm(int channel, string name) => ParseNumber(OfPcm(channel, name));

    private static long? ParseNumber(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && number is >= 0 and < 1e15
            ? (long)number
            : null;
}
