namespace Scanlink.Files;

/// <summary>The settings of a link over UDP or TCP.</summary>
internal static class LiveSettings
{
    public static readonly Setting Loop = new("loop", null, "Send IN over and over.");
    public static readonly Setting AsIs = new("as-is", null, "Send IN's bytes at --rate, whatever they are.");
    public static readonly Setting Duration = new(
        "duration",
        "seconds",
        "End a UDP or TCP link this long after its first bit."
    );
    public static readonly Setting Timeout = new(
        "timeout",
        "seconds",
        "End a UDP or TCP link when the far end has been away this long; by default never."
    );
    public static readonly Setting Silence = new(
        "silence",
        "seconds",
        "The silence that ends one UDP stream, so that the next is recognised afresh; 1 by default, and 0 for none."
    );
    public static readonly Setting Raw = new("raw", "file", "Keep the bits as they came.") { IsOutput = true };
    public static readonly Setting Datagram = new(
        "datagram",
        "bytes",
        "The bytes in a UDP datagram; by default those of 4 ms, up to 1440."
    );
    public static readonly Setting Transfer = new(
        "transfer-format",
        "1|2|3",
        "The format of Chapter 10's UDP transfer header; 1 by default."
    );
    public static readonly Setting Interface = new(
        "interface",
        "address",
        "This machine's address on the network of a multicast group."
    );
    public static readonly Setting Hops = new(
        "ttl",
        "n",
        "The time to live of multicast datagrams; 1 by default, which no router passes on."
    );

    public static IReadOnlyList<Format> Formats { get; } =
    [.. Format.All.Where(format => format.IsVideo || format is Codec { IsCarried: true, EncodeSettings.Count: > 0 })];

    public static IReadOnlyList<Setting> ForSending { get; } =
    [Setting.Codec, Setting.Rate, Loop, AsIs, Duration, Timeout, Datagram, Transfer, Interface, Hops];

    public static IReadOnlyList<Setting> ForCoding { get; } =
    [.. Formats.SelectMany(format => format.EncodeSettings).Distinct()];

    public static IReadOnlyList<Setting> ForReceiving { get; } =
    [
        Raw,
        Duration,
        Timeout,
        Silence,
        Interface,
        .. Job.DecodeSettings.Except([Setting.Overwrite, Setting.From, Setting.To]),
        .. Formats
            .SelectMany(format => format.DecodeSettings)
            .Distinct()
            .Except([HoraceSettings.From, HoraceSettings.To]),
    ];

    /// <summary>The format that <c>--codec</c> names, if any.</summary>
    public static Format? Named(Job job)
    {
        Format? named = EncodeJob.Named(job.Settings);
        if (named is null || Formats.Contains(named))
        {
            return named;
        }

        throw Settings.Wrong(
            $"{named.Name} is no video format or other bit stream; a UDP or TCP link takes {string.Join(", ", Formats)}"
        );
    }

    /// <summary>A time in which 0, like no time at all, means for ever.</summary>
    public static TimeSpan Limit(Settings settings, Setting setting, TimeSpan? usual = null) =>
        (settings.Seconds(setting) ?? usual) is { Ticks: > 0 } time ? time : TimeSpan.MaxValue;

    /// <summary>Those of a job's options that are among some settings.</summary>
    public static Dictionary<string, string> Pick(Job job, IEnumerable<Setting> known) =>
        known
            .Where(job.Settings.Has)
            .DistinctBy(setting => setting.Name)
            .ToDictionary(setting => setting.Name, setting => job.Settings.Text(setting)!);
}
