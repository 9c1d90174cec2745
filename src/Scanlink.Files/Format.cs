using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>One entry in the list of formats.</summary>
public abstract class Format
{
    internal Format(string name, string description, params string[] extensions) =>
        (Name, Description, Extensions) = (name, description, extensions);

    /// <summary>Every coded format. A file is taken for the first whose signature it has, or else for the first that it resembles.</summary>
    public static IReadOnlyList<Format> All { get; } =
    [
        new HoraceFormat(),
        new Chapter10Format(),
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
        new CaptureFormat(),
        new FreezeFrameFormat(),
        new StillPhoneFormat(),
        new ProgrammeFile(41, "J.41 sound programme: 15 kHz at 384 kbit/s, mono or a stereo pair"),
        new ProgrammeFile(42, "J.42 sound programme: two 7 kHz channels at 384 kbit/s"),
        new ProgrammeFile(43, "J.43 sound programme: 15 kHz at 320 kbit/s, mono or a stereo pair"),
        new ProgrammeFile(44, "J.44 sound programme: two 7 kHz channels at 320 kbit/s"),
        new RawFaxFormat(),
    ];

    /// <summary>What <c>--codec</c> calls it.</summary>
    public string Name { get; }

    /// <summary>What it is, in a line.</summary>
    public string Description { get; }

    /// <summary>The endings of the file names for which it is written.</summary>
    public IReadOnlyList<string> Extensions { get; }

    /// <summary>The settings that decoding and inspecting take.</summary>
    public abstract IReadOnlyList<Setting> DecodeSettings { get; }

    /// <summary>The settings that encoding takes.</summary>
    public abstract IReadOnlyList<Setting> EncodeSettings { get; }

    /// <summary>Whether it is moving pictures that a link can carry, and a receiver can join anywhere.</summary>
    internal virtual bool IsVideo => false;

    /// <summary>The rate to send at, if none is given and the encoder would take as many bits as each picture needs.</summary>
    internal virtual string? UsualRate => null;

    /// <summary>The ways in which it takes part in a comparison.</summary>
    internal virtual IEnumerable<Contender> Contenders => [];

    internal static ScanlinkException NotRecognised(Input input) =>
        new(
            ErrorKind.Malformed,
            $"{input.Name} holds no stream that Scanlink recognises; 'scanlink formats' lists those that it does"
        );

    /// <summary>The format of a file's first bytes, if they show one.</summary>
    internal static Format? Recognise(ReadOnlySpan<byte> head, Settings settings)
    {
        Format? found = BySignature(head);
        for (int i = 0; found is null && i < All.Count; i++)
        {
            found = All[i].Resembles(head, settings) ? All[i] : null;
        }

        return found;
    }

    internal static Format? BySignature(ReadOnlySpan<byte> head)
    {
        Format? found = null;
        for (int i = 0; found is null && i < All.Count; i++)
        {
            found = All[i].HasSignature(head) ? All[i] : null;
        }

        return found;
    }

    internal ScanlinkException NotThis(Input input) =>
        new(ErrorKind.Malformed, $"{input.Name} is no {Name} file; leave --codec out");

    internal virtual bool IsCalled(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    internal virtual bool HasSignature(ReadOnlySpan<byte> head) => false;

    /// <summary>For a format with no signature: whether the bytes decode as it. This may take some milliseconds.</summary>
    internal virtual bool Resembles(ReadOnlySpan<byte> head, Settings settings) => false;

    /// <summary>For a file that has this format's extension: whether a longer search than <see cref="Resembles"/> bears the name out.</summary>
    internal virtual bool Confirms(ReadOnlySpan<byte> head) => false;

    /// <summary>Whether this is a container for the other, so that naming that one still means this.</summary>
    internal virtual bool Carries(Format other) => false;

    internal abstract void Decode(Input input, Job job);

    internal abstract void Encode(Input input, Job job);

    internal abstract JsonObject Inspect(Input input, Job job);
}
