namespace Scanlink.Files;

public abstract partial class Format
{
    /// <summary>Every coded format.</summary>
    public static IReadOnlyList<Format> All { get; } =
    [
        new HoraceFormat(),
        new Chapter10Format(usualCodec: new HoraceFormat()),
        new TiffFormat(),
        new NitfFormat(),
        new PdfFormat(),
        new HadamardFormat(),
        new H130Format("e1", "H.130 line at 2048 kbit/s, with H.120 video, sound and data", isE1: true),
        new H130Format("t1", "H.130 line at 1544 kbit/s, in either structure", isE1: false),
        new H221Format(),
        new H120Format("h120", "H.120 sections 1 and 2: conditional replenishment, and graphics", ".h120"),
        new H120Format(H120Settings.Predictive, "H.120 section 3: motion-compensated prediction, in a .h120 or .t1"),
        new H261Format(),
        new CaptureFormat(carriedSettings: [T38Format.Call]),
        new FreezeFrameFormat(),
        new T30Format(),
        new StillPhoneFormat(),
        new TelephoneFormat(),
        new ProgrammeFile(41, "J.41 sound programme: 15 kHz at 384 kbit/s, mono or a stereo pair"),
        new ProgrammeFile(42, "J.42 sound programme: two 7 kHz channels at 384 kbit/s"),
        new ProgrammeFile(43, "J.43 sound programme: 15 kHz at 320 kbit/s, mono or a stereo pair"),
        new ProgrammeFile(44, "J.44 sound programme: two 7 kHz channels at 320 kbit/s"),
        new RawFaxFormat(),
        new T38Format(),
        new MpegFormat(isTransport: true),
        new MpegFormat(isTransport: false),
        new MovieFormat(),
        new GzipFormat(),
    ];

    /// <summary>What is written when nothing says otherwise.</summary>
    internal static Codec Usual => (Codec)All[0];

    /// <summary>
    /// Ordinary pictures. They are read as a format is, but they are not coded, and so not in the list.
    /// </summary>
    internal static Codec Plain { get; } = new PlainFormat();

    internal static Format Called(string name) =>
        All.FirstOrDefault(format => format.IsCalled(name))
        ?? throw Settings.Wrong(
            $"there is no codec '{name}'; use one of {string.Join(", ", All.Select(format => format.Name))}"
                + Spelling.Suggestion(name, All.Select(format => format.Name))
        );

    /// <summary>The format that is written to files with an ending in lower case, if any is.</summary>
    internal static Format? ByEnding(string ending) => All.FirstOrDefault(format => format.Extensions.Contains(ending));

    /// <summary>A carrier comes first, since a codec's signature may show through it.</summary>
    internal static Format? BySignature(ReadOnlySpan<byte> head)
    {
        Format? found = null;
        foreach (Format format in All)
        {
            if ((found is null || (found is Codec && format is not Codec)) && format.HasSignature(head))
            {
                found = format;
            }
        }

        return found;
    }
}

internal abstract partial class Contender
{
    public static IReadOnlyList<Contender> All { get; } =
    [.. Format.All.OfType<Codec>().SelectMany(codec => codec.Contenders)];
}
