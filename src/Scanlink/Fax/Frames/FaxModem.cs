namespace Scanlink.Fax;

/// <summary>A modulation and its rate. The values are those of T.38's data types.</summary>
public enum FaxModem
{
    /// <summary>V.21 channel 2 at 300 bit/s, which carries the commands and responses.</summary>
    V21,

    /// <summary>V.27 ter at 2400 bit/s.</summary>
    V27At2400,

    /// <summary>V.27 ter at 4800 bit/s.</summary>
    V27At4800,

    /// <summary>V.29 at 7200 bit/s.</summary>
    V29At7200,

    /// <summary>V.29 at 9600 bit/s.</summary>
    V29At9600,

    /// <summary>V.17 at 7200 bit/s.</summary>
    V17At7200,

    /// <summary>V.17 at 9600 bit/s.</summary>
    V17At9600,

    /// <summary>V.17 at 12000 bit/s.</summary>
    V17At12000,

    /// <summary>V.17 at 14400 bit/s.</summary>
    V17At14400,
}

/// <summary>What T.30 and T.38 know of a modem.</summary>
/// <param name="Kind">Which it is.</param>
/// <param name="Name">Its Recommendation.</param>
/// <param name="Rate">Bits a second.</param>
/// <param name="Code">Bits 11 to 14 of DCS.</param>
/// <param name="Needs">The bits among 11 to 14 of DIS that offer it.</param>
/// <param name="Indicator">T.38's indicator of its training. V.17's long training has the next.</param>
/// <param name="Training">The milliseconds of that training.</param>
internal sealed record Modem(FaxModem Kind, string Name, int Rate, int Code, int Needs, int Indicator, int Training)
{
    public const int LongTraining = 1393;

    // csharpier-ignore
    /// <summary>In the order of falling back (table 2/T.30).</summary>
    public static IReadOnlyList<Modem> ForPages { get; } =
    [
        new(FaxModem.V17At14400, "V.17", 14_400, 0b0001, 0b1101, 14, 142),
        new(FaxModem.V17At12000, "V.17", 12_000, 0b0101, 0b1101, 12, 142),
        new(FaxModem.V17At9600, "V.17", 9600, 0b1001, 0b1101, 10, 142),
        new(FaxModem.V29At9600, "V.29", 9600, 0b1000, 0b1000, 7, 253),
        new(FaxModem.V17At7200, "V.17", 7200, 0b1101, 0b1101, 8, 142),
        new(FaxModem.V29At7200, "V.29", 7200, 0b1100, 0b1000, 6, 253),
        new(FaxModem.V27At4800, "V.27 ter", 4800, 0b0100, 0b0100, 5, 708),
        new(FaxModem.V27At2400, "V.27 ter", 2400, 0b0000, 0b0000, 4, 943),
    ];

    public static Modem V21 { get; } = new(FaxModem.V21, "V.21", 300, 0, 0, 3, 1000);

    public bool HasLongTraining => Kind >= FaxModem.V17At7200;

    public static Modem Of(FaxModem kind) => ForPages.FirstOrDefault(modem => modem.Kind == kind) ?? V21;

    /// <summary>The two codes of V.33 are read as V.17 at the same rates.</summary>
    public static Modem? OfCode(int code) =>
        ForPages.FirstOrDefault(modem => modem.Code == ((code & 0b1011) == 0b0010 ? code - 1 : code));

    public static Modem? OfIndicator(int indicator) =>
        indicator == V21.Indicator
            ? V21
            : ForPages.FirstOrDefault(modem => modem.Indicator == (modem.HasLongTraining ? indicator & ~1 : indicator));

    public TimeSpan TimeOf(long bits) => TimeSpan.FromSeconds((double)bits / Rate);

    public override string ToString() => $"{Name} at {Rate} bit/s";
}
