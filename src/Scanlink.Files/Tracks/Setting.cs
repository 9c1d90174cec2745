namespace Scanlink.Files;

/// <summary>Something that a user may choose for a job; on the command line, <c>--name value</c>.</summary>
/// <param name="Name">Its name, without dashes in front.</param>
/// <param name="Value">A hint at its values, or null for a switch, which has none.</param>
/// <param name="Help">What it does, in a line.</param>
public sealed record Setting(string Name, string? Value, string Help)
{
    /// <summary>Another name that it answers to, or null.</summary>
    public string? Synonym =>
        Name switch
        {
            "fec" => "bch",
            "packing" => "bit-order",
            "duration" => "seconds",
            _ => null,
        };

    /// <summary>Whether its value is the name of a file that the job writes.</summary>
    internal bool IsOutput { get; init; }

    internal static Setting Codec { get; } =
        new("codec", "name", "The format, if it is not to be chosen by itself; 'scanlink formats' lists them.");

    internal static Setting Track { get; } = new("track", "id", "The track to read; 'scanlink inspect' lists them.");

    internal static Setting Overwrite { get; } =
        new("overwrite", null, "Replace a coded file or document without keeping the old one.");

    internal static Setting From { get; } =
        new("from", "number|time", "Start at this picture or page, from 0, or at a time: 2s, 0:02 or 13:47:02.5.");

    internal static Setting To { get; } = new("to", "number|time", "End with this picture, page or time.");

    internal static Setting Sound { get; } = new("sound", "file", "Write a call's sound as WAV.") { IsOutput = true };

    internal static Setting AsCoded { get; } =
        new("as-coded", null, "One picture for each coded picture, sample for sample.");

    internal static Setting Strict { get; } =
        new("strict", null, "Name each departure from the standard, and exit with 3 if there is any.");

    internal static Setting Report { get; } =
        new("report", "file", "Write what is known about each page, as JSON or, for a .csv name, CSV.")
        {
            IsOutput = true,
        };

    internal static Setting NoConceal { get; } = new("no-conceal", null, "Leave damaged parts as they arrived.");

    internal static Setting Rate { get; } = new("rate", "bit/s", "The link's rate, such as 9600, 1.544M or T1.");

    internal static Setting Effort { get; } =
        new("effort", "fast|best", "Whether to search for the best codes; fast by default.");

    internal static Setting Fit { get; } =
        new("fit", "stretch|pad|crop", "What to do with a source of another shape; stretch by default.");

    internal static Setting Grey { get; } = new("grey", null, "Code H.120 or freeze frames without colour.");

    internal bool IsCalled(string name) => name == Name || name == Synonym;
}
