using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>Delivers and describes the T.38 calls of a capture.</summary>
internal static class CapturedCalls
{
    public static readonly Setting Call = new(
        "call",
        "n",
        "The fax call to read from a capture, counted from 1; by default all."
    );

    public static JsonObject Read(List<T38Call> found, Input input, Job job, bool writesPictures)
    {
        List<T38Call> calls = job.Settings.Number(Call, 1, found.Count) is { } chosen
            ? [found[(int)chosen - 1]]
            : [.. found.Where((call, i) => !found.Take(i).Any(call.Mirrors))];
        if (writesPictures && calls.TrueForAll(call => call.Pages.Count == 0))
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the fax call in {input.Name} has no page{(calls.Exists(call => call.Directions.Count == 1) ? " in the direction that was captured" : "")}; 'scanlink inspect' shows what was said"
            );
        }

        if (calls.Exists(call => call.IsOverLimit))
        {
            job.Damage($"pages are left out: {PageCollector.OverLimit}");
        }

        if (writesPictures && calls.Count(call => call.Pages.Count > 0) is > 1 and int count)
        {
            job.Note($"the pages come from {count} calls; --call chooses one");
        }

        using PictureOutput? output = writesPictures ? CallDocument.OpenOutput(job) : null;
        using var document = new CallDocument("pcap", calls.SelectMany(call => call.Pages), facts =>
        {
            facts["codec"] = "t38";
            facts["calls"] = new JsonArray([.. calls.Select(call => Describe(call, found.IndexOf(call) + 1))]);
            facts["exchange"] = new JsonArray([
                .. calls.SelectMany(call =>
                    call.Exchange.OrderBy(line => line.Time)
                        .Select(line => Describe(line, calls.Count > 1 ? found.IndexOf(call) + 1 : null))
                ),
            ]);
        });
        return document.Deliver(input.Name, job, output);
    }

    private static JsonObject Describe(T38Call call, int number) =>
        new()
        {
            ["call"] = number,
            ["from"] = call.From.ToString(),
            ["to"] = call.To.ToString(),
            ["directions"] = call.Directions.Count,
            ["pages"] = call.Pages.Count,
            ["packets"] = call.Directions.Sum(direction => direction.Packets),
            ["recovered"] = call.Directions.Sum(direction => direction.Recovered),
            ["lost"] = call.Directions.Sum(direction => direction.Lost),
            ["duplicates"] = call.Directions.Sum(direction => direction.Duplicates),
        };

    private static JsonObject Describe(T30Event line, int? call) =>
        new()
        {
            ["call"] = call,
            ["second"] = Math.Round(line.Time.TotalSeconds, 2),
            ["from"] = line.From.ToString(),
            ["signal"] = line.Name,
            ["meaning"] = line.Meaning,
        };
}
