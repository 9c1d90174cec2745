using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>The settings of a fax call.</summary>
internal static class FaxSettings
{
    public static readonly Setting Poll = new(
        "poll",
        null,
        "Turn a fax call round: 'receive' calls the address, and 'send' waits at it."
    );
    public static readonly Setting Plain = new("plain-fax", null, "Act as a plain fax machine, with no freeze frames.");

    private static readonly Setting NoEcm = new(
        "no-ecm",
        null,
        "Do without T.30's error correction, and so without T.6 and freeze frames."
    );
    private static readonly Setting Identity = new("identity", "text", "The number or name to give the far end.");
    private static readonly Setting Timeout = new(
        "timeout",
        "seconds",
        "How long to wait for the far end: by default 35 when calling, and 60 for a call to come; 0 is for ever."
    );
    private static readonly Setting Redundancy = new(
        "redundancy",
        "n",
        "The earlier packets that each T.38 datagram repeats; 3 by default."
    );
    private static readonly Setting Version = new(
        "t38-version",
        "0|1|2|3",
        "T.38's version; 2 and 3 have the syntax of 2002. By default 0, unless the far end shows otherwise."
    );
    private static readonly Setting Pace = new(
        "pace",
        "times",
        "Send this many times as fast as a modem, to a far end that is a computer."
    );

    /// <summary>Those of T.30 itself, however the call is carried.</summary>
    public static IReadOnlyList<Setting> ForTerminals { get; } =
    [Setting.Rate, BilevelSettings.Mode, NoEcm, Plain, Identity, Poll];

    public static IReadOnlyList<Setting> ForCalls { get; } = [.. ForTerminals, Timeout, Redundancy, Version, Pace];

    /// <summary>Null if the settings do not say.</summary>
    public static TimeSpan? Patience(Settings settings) =>
        settings.Number(Timeout, 0, 1_000_000) switch
        {
            null => null,
            0 => TimeSpan.FromSeconds(int.MaxValue),
            { } seconds => TimeSpan.FromSeconds(seconds),
        };

    public static (T30Options Call, T38Options Transport) Read(Settings settings, bool sends)
    {
        var call = new T30Options
        {
            IsCalling = sends != settings.Has(Poll),
            Receives = true,
            Identity = settings.Text(Identity) ?? "",
            HighestRate = (int)Math.Min(settings.Rate(Setting.Rate) ?? 14_400, int.MaxValue),
            CorrectsErrors = !settings.Has(NoEcm),
            BestCoding = settings.Choice(
                BilevelSettings.Mode,
                FaxCoding.OneDimensional,
                FaxCoding.TwoDimensional,
                FaxCoding.TwoDimensional,
                FaxCoding.T6
            ) ?? FaxCoding.T6,
            FreezeFrames = settings.Has(Plain) ? FreezeFrameForms.None : FreezeFrameForms.All,
        };
        call.Check();
        TimeSpan patience =
            Patience(settings) is { } given && (call.IsCalling || given < call.Patience) ? given : call.Patience;
        return (
            call with
            {
                Receives = !sends,
                Patience = patience,
            },
            new T38Options
            {
                Redundancy = (int)(settings.Number(Redundancy, 0, 8) ?? 3),
                IsSyntax2002 = settings.Choice(Version, false, false, true, true),
                Pace = settings.Number(Pace, 1, 100) ?? 1,
            }
        );
    }
}
