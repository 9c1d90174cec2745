using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>Tells the rate at which a coded file plays in its own time.</summary>
internal static class OwnRate
{
    private const int MostRead = 1 << 23;

    /// <summary>Null if its start does not show one.</summary>
    public static long? Of(string path, Format format)
    {
        var bytes = new byte[Math.Min(new FileInfo(path).Length, MostRead)];
        using (var file = new Input(path))
        {
            file.ReadExactly(bytes);
        }

        try
        {
            using var start = new Input(new MemoryStream(bytes), path);
            JsonObject facts = format.Inspect(start, new Job(path) { Threads = 1 });
            double? stated = Number(facts["bit_rate"]),
                measured = Number(facts["seconds"]) is > 0 and double seconds ? 8 * bytes.Length / seconds : null;

            // A file with a byte for each bit takes eight times the rate that it states.
            return
                (stated * (format is HoraceFormat && measured > 6 * stated ? 8 : 1) ?? measured) is >= 1 and double rate
                ? (long)Math.Round(rate)
                : null;
        }
        catch (ScanlinkException)
        {
            return null;
        }
    }

    private static double? Number(JsonNode? fact) =>
        fact is null ? null : double.Parse(fact.ToJsonString(), System.Globalization.CultureInfo.InvariantCulture);
}
