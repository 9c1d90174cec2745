using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>Writes and describes the fax calls of a recording, however they were carried.</summary>
internal static class CallDelivery
{
    private const int MostCallsTold = 10;

    /// <summary>
    /// Decodes the calls that <c>--call</c> chooses into a context, and gives what <c>inspect</c> says.
    /// </summary>
    /// <param name="calls">All that were found; at least one.</param>
    /// <param name="formatName">What <c>inspect</c> calls the format.</param>
    /// <param name="codecName">What it calls the codec.</param>
    /// <param name="describe">Adds to the summary.</param>
    /// <param name="input">Is named in messages.</param>
    /// <param name="context">Takes the pages.</param>
    /// <param name="describeCall">Adds to the row of one call.</param>
    public static JsonObject Deliver(
        IReadOnlyList<RecordedCall> calls,
        string formatName,
        string codecName,
        Action<JsonObject> describe,
        Input input,
        DecodeContext context,
        Action<RecordedCall, JsonObject>? describeCall = null
    )
    {
        List<NumberedCall> chosen = Choose(calls, context);
        context.CallViewer?.Invoke([.. chosen.Select(each => each.Call)]);
        if (context.Writes && chosen.TrueForAll(each => each.Call.Pages.Count == 0))
        {
            throw new ScanlinkException(ErrorKind.Malformed, WhyNoPage(chosen, input));
        }

        TellOfTroubles(chosen, namesCalls: calls.Count > 1, context);
        (NumberedCall Call, int Page)[] places =
        [
            .. chosen.SelectMany(each => each.Call.Pages.Select((_, page) => (each, page))),
        ];
        using var document = new CallDocument(formatName, chosen.SelectMany(each => each.Call.Pages), Describe)
        {
            NameOf = chosen.Count > 1 ? i => $"call {places[i].Call.Number}, page {places[i].Page + 1}" : null,
        };

        // The only call of a recording has the recording's name, unless signalling gives it a better.
        if (context.TakesParts && (calls.Count > 1 || calls[0].Parties is not null))
        {
            var files = new CallFiles(context);
            JsonObject facts = document.Deliver(input.Name, context, (i, page) => files.Write(places[i].Call, page));
            files.Complete();
            return facts;
        }

        int withPages = chosen.Count(each => each.Call.Pages.Count > 0);
        if (context.Writes && withPages > 1)
        {
            context.Log.Note(
                $"the pages come from {withPages} calls; --call chooses one, and a folder takes a file for each"
            );
        }

        return document.Deliver(input.Name, context, context.OpenPictures(PictureKind.FaxPages));

        void Describe(JsonObject facts)
        {
            facts["codec"] = codecName;
            describe(facts);
            facts["calls"] = new JsonArray([.. chosen.Select(each => Row(each, describeCall))]);
            facts["exchange"] = Exchange(chosen, isWanted: !context.Writes || context.Report is not null);
        }
    }

    /// <summary>A time in UTC, as a call's row has it.</summary>
    public static string Written(DateTime time) =>
        time.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    private static List<NumberedCall> Choose(IReadOnlyList<RecordedCall> calls, DecodeContext context)
    {
        int? wanted = context.Options.For<FaxCallReadOptions>().Call;
        ScanlinkException.RequireSetting(
            wanted is null || (wanted >= 1 && wanted <= calls.Count),
            $"--call takes a whole number from 1 to {calls.Count}, not '{wanted}'"
        );
        return
        [
            .. calls
                .Select((call, index) => new NumberedCall(index + 1, call))
                .Where(each => wanted is null || each.Number == wanted),
        ];
    }

    private static string WhyNoPage(List<NumberedCall> chosen, Input input)
    {
        const int MostReasons = 3;
        const string Advice = "'scanlink inspect' shows what was said";
        if (chosen is [var only])
        {
            return $"the fax call in {input.Name} has no page{Reason(only.Call)}; {Advice}";
        }

        IEnumerable<string> reasons = chosen
            .Take(MostReasons)
            .Select(each => $"call {each.Number} has none{Reason(each.Call)}");
        return $"the {chosen.Count} fax calls in {input.Name} have no page: {string.Join("; ", reasons)}; {Advice}";
    }

    /// <summary>Words to follow "has no page".</summary>
    private static string Reason(RecordedCall call)
    {
        string direction = call.HasSender ? "" : " in the direction that was captured";
        if (call.Failure is { } failure)
        {
            return $"{direction}: {failure}";
        }

        return call.MissingPages > 0 ? $": {Missing(call)}" : direction;
    }

    private static string Missing(RecordedCall call) =>
        $"{Words.Count(call.MissingPages, "page")} that it sent cannot be read from the recording";

    private static void TellOfTroubles(List<NumberedCall> chosen, bool namesCalls, DecodeContext context)
    {
        List<string> failures = [];
        foreach (var (number, call) in chosen)
        {
            string name = namesCalls ? $"call {number}" : "the call";
            if (call.IsOverLimit)
            {
                context.Log.Damage(DamageKind.Loss, Remedy.LeftOut, $"pages are left out: {PageCollector.OverLimit}");
            }

            context.Log.Damage(call.MissingPages, DamageKind.Loss, Remedy.LeftOut, $"{name}: {Missing(call)}");
            if (call.Pages.Count == 0)
            {
                failures.Add($"{name} has no page{Reason(call)}");
            }
            else if (call.Failure is not null)
            {
                failures.Add($"{name} did not succeed: {call.Failure}");
            }
        }

        if (!context.Writes)
        {
            return;
        }

        failures.Take(MostCallsTold).ToList().ForEach(context.Log.Warn);
        if (failures.Count > MostCallsTold)
        {
            context.Log.Warn($"{failures.Count - MostCallsTold} more calls are so; 'scanlink inspect' lists them all");
        }
    }

    private static JsonObject Row(NumberedCall numbered, Action<RecordedCall, JsonObject>? describe)
    {
        RecordedCall call = numbered.Call;
        var row = new JsonObject
        {
            ["call"] = numbered.Number,
            ["caller"] = call.Parties?.Caller,
            ["called"] = call.Parties?.Called,
            ["time"] = call.Parties is { } parties ? Written(parties.Time) : null,
            ["call_id"] = call.Parties?.Id,
            ["sender"] = call.SenderIdentity,
            ["receiver"] = call.ReceiverIdentity,
            ["start"] = Math.Round(Math.Max(call.Start.TotalSeconds, 0), 2),
            ["seconds"] = Math.Round((call.End - call.Start).TotalSeconds, 2),
            ["directions"] = call.HasBothEnds ? 2 : 1,
            ["pages"] = call.Pages.Count,
        };
        describe?.Invoke(call, row);
        row["failure"] = call.Failure;
        return row;
    }

    private static JsonArray Exchange(List<NumberedCall> chosen, bool isWanted)
    {
        IEnumerable<JsonObject> rows = chosen.SelectMany(each =>
            each.Call.Exchange.Select(line => Row(line, chosen.Count > 1 ? each.Number : null))
        );
        return isWanted ? new JsonArray([.. rows]) : [];
    }

    private static JsonObject Row(CallEvent line, int? call)
    {
        var row = new JsonObject
        {
            ["call"] = call,
            ["second"] = Math.Round(line.Time.TotalSeconds, 2),
            ["from"] = line.Source,
            ["end"] = line.End is { } end ? Words.Of(end) : null,
            ["signal"] = line.Name,
            ["meaning"] = line.Meaning,
            ["modem"] = line.Modem,
        };
        if (line.Figures is { } figures)
        {
            row["level_dbm0"] = Rounded(figures.Level);
            row["carrier_offset_hz"] = Rounded(figures.CarrierOffset);
            row["snr_db"] = Rounded(figures.SignalToNoise);
        }

        return row;
    }

    /// <summary>JSON has no infinity, and adding zero turns a negative zero into a plain one.</summary>
    private static double? Rounded(double figure) => double.IsFinite(figure) ? Math.Round(figure, 1) + 0.0 : null;
}
