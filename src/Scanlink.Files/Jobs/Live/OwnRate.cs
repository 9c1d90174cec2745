using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Tells the rate at which a coded file plays in its own time.</summary>
internal static class OwnRate
{
    private const int MostRead = 1 << 23;

    /// <summary>Null if its start does not show one.</summary>
    public static long? Of(string path)
    {
        var bytes = new byte[Math.Min(new FileInfo(path).Length, MostRead)];
        using (var file = new Input(path))
        {
            file.ReadExactly(bytes);
        }

        try
        {
            using var start = new Input(new MemoryStream(bytes), path)
            {
                Ending = Path.GetExtension(path).ToLowerInvariant(),
            };
            var options = new ReadOptions { Threads = 1 };
            using var context = new DecodeContext(options, new Journal(null));
            var reader = new TrackReader(options, context.Log, reopen: null);
            JsonObject facts = reader.Read(start, context);

            // A file with a byte for each bit takes eight times the rate that it states.
            double? stated =
                Number(facts["bit_rate"] ?? facts["rate"])
                * context.Source.Formats.OfType<Wrapper>().Aggregate(1.0, (product, each) => product * each.Expansion)
                * (reader.Root.Link.Packing == Packing.BitPerByte ? 8 : 1);
            double? measured = Number(facts["seconds"]) is > 0 and double seconds ? 8 * bytes.Length / seconds : null;
            return (stated ?? measured) is >= 1 and double rate ? (long)Math.Round(rate) : null;
        }
        catch (ScanlinkException)
        {
            return null;
        }
    }

    private static double? Number(JsonNode? fact) =>
        fact is null ? null : double.Parse(fact.ToJsonString(), System.Globalization.CultureInfo.InvariantCulture);
}
