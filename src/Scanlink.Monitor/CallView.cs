using System.Text.Json.Nodes;
using Scanlink.Fax;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>The fax calls of a track: a ladder for each, and a constellation for each burst.</summary>
/// <param name="calls">In the order in which their pages are shown.</param>
internal sealed class CallView(IReadOnlyList<RecordedCall> calls)
{
    private const int MostSignals = 3000;

    public int Count => calls.Count;

    /// <summary>Each call's parties and outcome, and which of the feed's pictures are its pages.</summary>
    public JsonArray List()
    {
        JsonArray rows = [];
        int firstPage = 0;
        foreach (RecordedCall call in calls)
        {
            JsonNode row = new JsonObject
            {
                ["caller"] = call.Parties?.Caller,
                ["called"] = call.Parties?.Called,
                ["sender"] = call.SenderIdentity,
                ["receiver"] = call.ReceiverIdentity,
                ["seconds"] = (call.End - call.Start).TotalSeconds,
                ["first_page"] = firstPage,
                ["pages"] = call.Pages.Count,
                ["signals"] = call.Exchange.Count,
                ["failure"] = call.Failure,
            };
            rows.Add(row);
            firstPage += call.Pages.Count;
        }

        return rows;
    }

    /// <summary>Null if there is no such call. Calls and signals are counted from 0.</summary>
    public JsonArray? Exchange(int call) =>
        call < calls.Count ? new JsonArray([.. calls[call].Exchange.Take(MostSignals).Select(Describe)]) : null;

    /// <summary>The symbols received and the modem's own points, each as x, y, x, y; null if there are none.</summary>
    public JsonObject? Constellation(int call, int signal)
    {
        if (calls.ElementAtOrDefault(call)?.Exchange.ElementAtOrDefault(signal)?.Symbols is not { } symbols)
        {
            return null;
        }

        SignalPoint[] points = symbols.Modem.Constellation.Points.ToArray();
        return new JsonObject
        {
            ["points"] = Numbers(points.SelectMany(point => new double[] { point.X, point.Y })),
            ["symbols"] = Numbers(symbols.Coordinates.Select(coordinate => (double)coordinate)),
        };
    }

    private static JsonArray Numbers(IEnumerable<double> values) =>
        new([.. values.Select(value => JsonValue.Create(Rounded(value)))]);

    /// <summary>JSON has no infinity.</summary>
    private static double? Rounded(double? value) =>
        value is { } known && double.IsFinite(known) ? Math.Round(known, 2) : null;

    private static JsonObject Describe(CallEvent signal) =>
        new()
        {
            ["second"] = signal.Time.TotalSeconds,
            ["end"] = signal.End is { } end ? Words.Of(end) : null,
            ["name"] = signal.Name,
            ["meaning"] = signal.Meaning,
            ["modem"] = signal.Modem,
            ["page"] = signal.Page,
            ["has_symbols"] = signal.Symbols is { Coordinates.Length: > 0 },
            ["level"] = Rounded(signal.Figures?.Level),
            ["carrier_offset"] = Rounded(signal.Figures?.CarrierOffset),
            ["signal_to_noise"] = Rounded(signal.Figures?.SignalToNoise),
        };
}
