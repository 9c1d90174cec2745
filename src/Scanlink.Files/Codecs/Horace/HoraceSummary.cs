using System.Text.Json.Nodes;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Adds up the pages of a stream, and puts one page or all of them into a report's words.</summary>
internal sealed class HoraceSummary
{
    private const double FieldsPerSecond = 60;

    private readonly long[] _modes = new long[8],
        _statuses = new long[(int)LineStatus.Missing + 1];
    private readonly List<LinkForm> _forms = [];
    private readonly List<HoraceParameters> _layouts = [];
    private HoracePage? _first,
        _last;
    private TimeCode? _firstTime,
        _lastTime;
    private string? _firstRecorded,
        _lastRecorded;
    private long _damagedPages,
        _partPages,
        _dataBits,
        _damagedPackets;

    public static IReadOnlyList<(LineMode Mode, string Name)> Modes { get; } =
    [
        (LineMode.Normal, "normal"),
        (LineMode.Coarse, "coarse"),
        (LineMode.Subsampled, "subsampled"),
        (LineMode.Coarse | LineMode.Subsampled, "coarse_subsampled"),
        (LineMode.TwoBit, "two_bit"),
        (LineMode.TwoBit | LineMode.Subsampled, "two_bit_subsampled"),
    ];

    public long Pages { get; private set; }

    public long Packets { get; private set; }

    public long Departures { get; private set; }

    public long EndBit => _last?.EndBit ?? 0;

    public static JsonObject Row(HoracePage page, string? recorderTime)
    {
        var modes = new long[8];
        Count(page, modes, new long[(int)LineStatus.Missing + 1]);
        return new JsonObject
        {
            ["page"] = page.Index,
            ["bit_offset"] = page.BitOffset,
            ["field_number"] = page.FieldNumber,
            ["field"] = page.IsFieldTwo ? 2 : 1,
            ["time_code"] = page.Time?.ToString(),
            ["recorder_time"] = recorderTime,
            ["width"] = page.Parameters.Width,
            ["lines"] = page.Parameters.Lines,
            ["modes"] = ModeCounts(modes),
            ["fill_bits"] = page.Lines.Sum(line => line.Fill),
            ["buffer_bytes"] = page.BufferBytes,
            ["inverted"] = page.Link.IsInverted,
            ["spares"] = page.Spares.Bytes.ContainsAnyExcept((byte)0) ? page.Spares.ToString() : null,
            ["data_lines"] = page.Data.Count,
            ["repaired_lines"] = LinesWith(page, LineStatus.Repaired),
            ["concealed_lines"] = LinesWith(page, LineStatus.Concealed),
            ["damaged_lines"] = LinesWith(page, LineStatus.Damaged),
            ["missing_lines"] = LinesWith(page, LineStatus.Missing),
            ["departures"] = new JsonArray([
                .. page.Departures.Select(each => new JsonObject
                {
                    ["bit"] = each.Bit,
                    ["clause"] = each.Clause,
                    ["text"] = each.Text,
                }),
            ]),
            ["repaired_confidence"] = new JsonArray([
                .. page
                    .Reports.Where(line => line.Status == LineStatus.Repaired)
                    .Select(line => (JsonNode)Math.Round(line.Confidence, 2)),
            ]),
        };
    }

    public void Add(HoracePage page, string? recorderTime)
    {
        const int MostListed = 16;
        Count(page, _modes, _statuses);
        _first ??= page;
        _last = page;
        _firstTime ??= page.Time;
        _lastTime = page.Time ?? _lastTime;
        _firstRecorded ??= recorderTime;
        _lastRecorded = recorderTime;
        Pages++;
        Packets += page.Data.Count;
        Departures += page.Departures.Count;
        _damagedPages += page.DamagedLines > 0 ? 1 : 0;
        _partPages += page.Reports[0].Mode is null || page.Reports[^1].Mode is null ? 1 : 0;
        foreach (DataPacket packet in page.Data)
        {
            _dataBits += packet.Bits.Length;
            _damagedPackets += packet.IsDamaged ? 1 : 0;
        }

        if (!_forms.Contains(page.Link))
        {
            _forms.Add(page.Link);
        }

        if (_layouts.Count < MostListed && !_layouts.Contains(page.Parameters))
        {
            _layouts.Add(page.Parameters);
        }
    }

    public string Describe() => $"HORACE, {Words.Count(Pages, "page")} of {Sizes()} ({string.Join("; then ", _forms)})";

    public string? DescribeDamage()
    {
        IEnumerable<string> parts = Enum.GetValues<LineStatus>()
            .Where(status => status != LineStatus.Intact && _statuses[(int)status] > 0)
            .Select(status => $"{Words.Count(_statuses[(int)status], "line")} {status.ToString().ToLowerInvariant()}")
            .Concat(_partPages > 0 ? [$"{Words.Count(_partPages, "page")} cut off"] : [])
            .Concat(_damagedPackets > 0 ? [$"{Words.Count(_damagedPackets, "data line")} of doubtful length"] : []);
        return _damagedPages + _damagedPackets == 0
            ? null
            : $"damage in {_damagedPages} of {Words.Count(Pages, "page")}: "
                + $"{string.Join(", ", parts)}; --report says where";
    }

    public JsonObject ToJson(bool checksConformance)
    {
        var (first, last) = (_first!, _last!);
        HoraceParameters page = first.Parameters;
        long fields = last.Field - first.Field;
        return new JsonObject
        {
            ["format"] = "HORACE",
            ["link"] = string.Join("; then ", _forms),
            ["first_bit"] = first.BitOffset,
            ["pages"] = Pages,
            ["width"] = page.Width,
            ["lines"] = page.Lines,
            ["all_sizes"] = Sizes().Contains(',', StringComparison.Ordinal) ? Sizes() : null,
            ["aspect"] = page.DisplayAspect.ToString(),
            ["scan"] = page.IsInterlaced ? "interlaced" : "progressive",
            ["skipping"] = page.Skipping.ToString(),
            ["stagger"] = page.Stagger.ToString().ToLowerInvariant(),
            ["seconds"] = Math.Round((fields + last.Step) / FieldsPerSecond, 3),
            ["bit_rate"] =
                fields > 0
                    ? (long)Math.Round((last.BitOffset - first.BitOffset) * FieldsPerSecond / PagedFields(first, last))
                    : null,
            ["first_time_code"] = _firstTime?.ToString(),
            ["last_time_code"] = _lastTime?.ToString(),
            ["first_recorder_time"] = _firstRecorded,
            ["last_recorder_time"] = _lastRecorded,
            ["modes"] = ModeCounts(_modes),
            ["buffer_capacity_bytes"] = page.BufferCapacity,
            ["spares"] = first.Spares.Bytes.ContainsAnyExcept((byte)0) ? first.Spares.ToString() : null,
            ["data_in_vertical_channel"] = page.HasVerticalData,
            ["tail_codes"] = page.HasTailCodes,
            ["data_lines"] = Packets,
            ["data_bits"] = _dataBits,
            ["damage"] = new JsonObject
            {
                ["pages"] = _damagedPages,
                ["repaired_lines"] = _statuses[(int)LineStatus.Repaired],
                ["concealed_lines"] = _statuses[(int)LineStatus.Concealed],
                ["damaged_lines"] = _statuses[(int)LineStatus.Damaged],
                ["missing_lines"] = _statuses[(int)LineStatus.Missing],
            },
            ["departures"] = checksConformance ? Departures : null,
        };
    }

    /// <summary>
    /// The link's time between two pages. The fields of a frame are taken together, but each is sent in its own share
    /// of the time.
    /// </summary>
    private static long PagedFields(HoracePage first, HoracePage last)
    {
        static long Sent(HoracePage page) =>
            page.Field
            + (
                page is { Parameters.SendsFrames: true, IsFieldTwo: true }
                    ? Math.Max(0, page.Parameters.Skipping.Ratio - 1)
                    : 0
            );
        return Math.Max(1, Sent(last) - Sent(first));
    }

    private static void Count(HoracePage page, long[] modes, long[] statuses)
    {
        int normal = 0;
        foreach (LineReport line in page.Reports)
        {
            if (line is { Mode: LineMode.Normal, Status: LineStatus.Intact })
            {
                normal++;
                continue;
            }

            statuses[(int)line.Status]++;
            if (line.Mode is { } mode)
            {
                modes[(int)(mode.IsTwoBit() ? mode & ~LineMode.Coarse : mode)]++;
            }
        }

        modes[(int)LineMode.Normal] += normal;
    }

    private static JsonObject ModeCounts(long[] counts) =>
        new(Modes.Select(mode => KeyValuePair.Create(mode.Name, (JsonNode?)counts[(int)mode.Mode])));

    /// <summary>Line numbers count from 1, as the standard's do.</summary>
    private static JsonArray LinesWith(HoracePage page, LineStatus status) =>
        new([
            .. Enumerable
                .Range(1, page.DamagedLines == 0 ? 0 : page.Lines.Count)
                .Where(line => page.Lines[line - 1].Status == status)
                .Select(line => (JsonNode)line),
        ]);

    private string Sizes() =>
        string.Join(", ", _layouts.Select(layout => $"{layout.Width} x {layout.Lines}").Distinct());
}
