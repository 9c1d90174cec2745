using System.Text.Json.Nodes;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>Measures every channel of a recording, alone and against the others.</summary>
/// <param name="standard">The limits.</param>
/// <param name="journal">Takes notes, and under <paramref name="isStrict"/> each limit that is missed.</param>
/// <param name="isStrict">Whether a missed limit counts as damage.</param>
internal sealed class CircuitReport(CircuitStandard standard, Journal journal, bool isStrict)
{
    /// <summary>A channel with this share of the loudest one's power, or less, has only noise and crosstalk.</summary>
    private const double SilentShare = 1e-3;

    private readonly JsonArray _checks = [];
    private readonly JsonArray _omissions = [];
    private bool _passes = true;

    public required double FullScale { get; init; }

    public required bool IsBaseband { get; init; }

    /// <summary>Whether two channels are different circuits, and no stereo pair.</summary>
    public required bool AreSeparate { get; init; }

    public JsonObject Measure(float[][] channels, int rate, string name)
    {
        double[] powers = Array.ConvertAll(channels, channel => channel.Sum(sample => (double)sample * sample));
        var recordings = new CircuitRecording?[channels.Length];
        for (int i = 0; i < channels.Length; i++)
        {
            int? number = channels.Length > 1 ? i + 1 : null;
            if (powers[i] < SilentShare * powers.Max())
            {
                journal.Note($"channel {number} is silent, and is measured only for crosstalk");
                continue;
            }

            CircuitRecording recording = Locate(channels[i], rate, number is null ? name : $"{name}, channel {number}");
            var own = new ChannelChecks(recording, FullScale, IsBaseband);
            Add(own.Checks, number);
            own.Omissions.ForEach(omission => Omit(omission, number));
            recordings[i] = recording;
        }

        AddPairs(channels, recordings);
        return new JsonObject
        {
            ["standard"] = standard.Name,
            ["passes"] = _passes,
            ["checks"] = _checks,
            ["not_measured"] = _omissions,
        };
    }

    private static JsonObject InChannel(JsonObject facts, int? channel)
    {
        if (channel is not null)
        {
            facts["channel"] = channel;
        }

        return facts;
    }

    private CircuitRecording Locate(float[] samples, int rate, string name)
    {
        try
        {
            return new CircuitRecording(standard, samples, rate);
        }
        catch (ScanlinkException exception)
        {
            throw new ScanlinkException(exception.Kind, $"{name}: {exception.Message}");
        }
    }

    private void AddPairs(float[][] channels, CircuitRecording?[] recordings)
    {
        bool isStereo = standard.HasStereo && channels.Length == 2 && !AreSeparate;
        bool hasCrosstalk = false;
        if (recordings is [{ } a, { } b])
        {
            hasCrosstalk = a.Has(standard.TwoChannel) && b.Has(standard.TwoChannel);
            if (hasCrosstalk)
            {
                Add(PairChecks.InTurn(a, b, 0, isStereo), 1);
                Add(PairChecks.InTurn(b, a, 1, isStereo), 2);
            }

            Add(isStereo ? PairChecks.Differences(a, b) : [], 2);
        }
        else if (recordings.OfType<CircuitRecording>().ToArray() is [var driven])
        {
            int number = Array.IndexOf(recordings, driven) + 1;
            foreach (int silent in Enumerable.Range(0, channels.Length).Where(i => recordings[i] is null))
            {
                Add(PairChecks.IntoSilent(driven, channels[silent], silent + 1, isStereo), number);
                hasCrosstalk = true;
            }
        }

        if (!hasCrosstalk)
        {
            Omit(new("crosstalk", "it needs a silent channel beside the signal, or the two-channel signal"), null);
        }
    }

    private void Omit(Omission omission, int? channel)
    {
        var facts = new JsonObject { ["name"] = omission.Name, ["reason"] = omission.Reason };
        _omissions.Add((JsonNode)InChannel(facts, channel));
    }

    private void Add(IEnumerable<CircuitCheck> checks, int? channel)
    {
        foreach (CircuitCheck check in checks)
        {
            // Adding zero turns a negative zero into a plain one.
            var facts = new JsonObject
            {
                ["name"] = check.Name,
                ["value"] = Math.Round(check.Value, 3) + 0.0,
                ["unit"] = check.Unit,
                ["least"] = check.Least,
                ["most"] = check.Most,
                ["passes"] = check.Passes,
            };
            if (check.Frequency is { } frequency)
            {
                facts["frequency"] = frequency;
            }

            _checks.Add((JsonNode)InChannel(facts, channel));
            _passes &= check.Passes;
            if (!check.Passes && isStrict)
            {
                string place = channel is null ? "" : $"channel {channel}: ";
                journal.Damage(
                    DamageKind.Departure,
                    Remedy.None,
                    $"{place}{check.Name} misses {standard.Name}'s limit"
                );
            }
        }
    }
}
