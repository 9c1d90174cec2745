using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading the fax calls of a capture.</summary>
public sealed record FaxCallReadOptions : FormatOptions
{
    /// <summary>The call to read, counted from 1; by default all.</summary>
    public int? Call { get; init; }
}

/// <summary>Delivers and describes the T.38 calls of a capture.</summary>
internal sealed class T38Format()
    : Codec("t38", "Fax and freeze-frame calls over T.38, in a capture; 'send' and 'receive' make them")
{
    public static readonly Setting Call = new(
        "call",
        "n",
        "The fax call to read from a capture, counted from 1; by default all."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Call];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    public override bool IsCarried => true;

    public override Evidence ImpliedBy(ReadOptions options) =>
        options.For<FaxCallReadOptions>().Call is null ? Evidence.None : Evidence.Sure;

    public override Evidence Examine(Channel channel) => channel.Calls.Count > 0 ? Evidence.Sure : Evidence.None;

    public override void Encode(Input input, EncodeContext context) =>
        throw Settings.Wrong("a call is not written to a file; use 'scanlink send'");

    internal override FormatOptions ParseOptions(Settings settings) =>
        new FaxCallReadOptions { Call = (int?)settings.Number(Call, 1, int.MaxValue) };

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        List<T38Call> found = context.Source.Channel is { Calls.Count: > 0 } channel
            ? channel.Calls
            : throw NotThis(input);
        int? chosen = context.Options.For<FaxCallReadOptions>().Call;
        ScanlinkException.RequireSetting(
            chosen is null || (chosen >= 1 && chosen <= found.Count),
            $"--call takes a whole number from 1 to {found.Count}, not '{chosen}'"
        );
        List<T38Call> calls = chosen is { } number
            ? [found[number - 1]]
            : [.. found.Where((call, i) => !found.Take(i).Any(call.Mirrors))];
        if (context.Writes && calls.TrueForAll(call => call.Pages.Count == 0))
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the fax call in {input.Name} has no page{(calls.Exists(call => call.Directions.Count == 1) ? " in the direction that was captured" : "")}; 'scanlink inspect' shows what was said"
            );
        }

        if (calls.Exists(call => call.IsOverLimit))
        {
            context.Log.Damage(DamageKind.Loss, Remedy.LeftOut, $"pages are left out: {PageCollector.OverLimit}");
        }

        if (context.Writes && calls.Count(call => call.Pages.Count > 0) is > 1 and int count)
        {
            context.Log.Note($"the pages come from {count} calls; --call chooses one");
        }

        PictureOutput? output = context.OpenPictures(PictureKind.FaxPages);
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
        return document.Deliver(input.Name, context, output);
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
