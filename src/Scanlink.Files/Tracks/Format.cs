using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>One entry in the list of formats: a codec, or something that carries codecs.</summary>
public abstract partial class Format
{
    internal Format(string name, string description, params string[] extensions)
    {
        Name = name;
        Description = description;
        Extensions = extensions;
    }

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

    /// <summary>
    /// How it is found among bits. A format with none is known by its signature, or by its carrier's word.
    /// </summary>
    internal virtual IReadOnlyList<Detector> Detectors => [];

    /// <summary>Whether it is moving pictures that a link can carry, and a receiver can join anywhere.</summary>
    internal virtual bool IsVideo => false;

    /// <summary>Whether other programs know it as well, so that as a source it goes to ffmpeg.</summary>
    internal virtual bool IsOrdinary => false;

    /// <summary>
    /// The rate to send at, if none is given and the encoder would take as many bits as each picture needs.
    /// </summary>
    internal virtual string? UsualRate => null;

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal ScanlinkException NotThis(Input input) =>
        new(ErrorKind.Malformed, $"{input.Name} is no {Name} file; leave --codec out");

    internal virtual bool IsCalled(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether bytes open as only this format's files do.</summary>
    internal virtual bool HasSignature(ReadOnlySpan<byte> head) => false;

    /// <summary>Whether this is a frame or file for the other, so that naming that one still means this.</summary>
    internal virtual bool Carries(Format other) => false;

    /// <summary>Reads those of its decoding settings that name no file.</summary>
    internal virtual FormatOptions? ParseOptions(Settings settings) => null;
}

/// <summary>The sound and the faulty parts of some stream, in any unit.</summary>
internal readonly record struct Soundness(double Sound, double Faulty);

/// <summary>Reads a track, and gives frames, sound and side data; and writes the same.</summary>
internal abstract class Codec(string name, string description, params string[] extensions)
    : Format(name, description, extensions)
{
    /// <summary>The ways in which it takes part in a comparison.</summary>
    public virtual IEnumerable<Contender> Contenders => [];

    /// <summary>Those of its decoding settings that do something once it has been found.</summary>
    public virtual IReadOnlyList<Setting> UsedSettings => DecodeSettings;

    /// <summary>Whether it may lie in a carrier's track.</summary>
    public virtual bool IsCarried => Detectors.Count > 0;

    /// <summary>
    /// Whether a recording's other tracks are looked through for a while before this one is settled for.
    /// </summary>
    public virtual bool IsSecondChoice => false;

    public static ScanlinkException NotRecognised(Input input) =>
        new(
            ErrorKind.Malformed,
            $"{input.Name} holds no stream that Scanlink recognises; 'scanlink formats' lists those that it does"
        );

    /// <summary>
    /// Sure if some options choose it as its name would, and likely if they say what to try when nothing shows.
    /// </summary>
    public virtual Evidence ImpliedBy(ReadOptions options) => Evidence.None;

    /// <summary>Whether a track of packets or signals is its own, by what the channel holds so far.</summary>
    public virtual Evidence Examine(Channel channel) => Evidence.None;

    /// <summary>Whether it takes bits in this form as they are, and undoes the wiring itself.</summary>
    public virtual bool Undoes(LinkForm form) => false;

    /// <summary>
    /// What some bytes in which nothing was found have of this codec, as words to follow a file's name; or null.
    /// </summary>
    public virtual string? DescribeFailure(ReadOnlySpan<byte> head) => null;

    /// <summary>
    /// How well some unwired bytes decode, for choosing between ways to take them out of a recording.
    /// </summary>
    public virtual Soundness Measure(ReadOnlySpan<byte> bytes)
    {
        List<double> damage = [];
        using var context = new DecodeContext(new ReadOptions { Threads = 1 }, new Journal(null))
        {
            Viewer = info => damage.Add(info.Damage),
        };
        using var input = new Input(bytes, Stream.Null, "");
        try
        {
            return SoundnessOf(Decode(input, context), damage);
        }
        catch (ScanlinkException)
        {
            return default;
        }
    }

    /// <summary>The first and the last picture are cut off, so their damage is no fault.</summary>
    protected virtual Soundness SoundnessOf(JsonObject facts, List<double> damage) =>
        new(damage.Sum(share => 1 - share), damage.Count > 2 ? damage[1..^1].Sum() : 1);

    /// <summary>Decodes a track into a context, and gives what <c>inspect</c> says of it.</summary>
    public abstract JsonObject Decode(Input input, DecodeContext context);

    public abstract void Encode(Input input, EncodeContext context);
}

/// <summary>Reads a track, and offers the tracks inside it.</summary>
internal abstract class Carrier(string name, string description, params string[] extensions)
    : Format(name, description, extensions)
{
    public override IReadOnlyList<Setting> DecodeSettings => OwnSettings;

    public override IReadOnlyList<Setting> EncodeSettings => [];

    /// <summary>The settings that apply whatever it carries.</summary>
    public virtual IReadOnlyList<Setting> OwnSettings => [];

    /// <summary>Whether an output ending in .bin takes one of its tracks without being told which.</summary>
    public virtual bool OffersRawBits => false;

    public abstract Demultiplexer Open(Input input, CarrierContext context);

    /// <summary>Gives a stream that records bits, and finishes when it is disposed.</summary>
    public virtual Stream Record(Stream output, BitTiming timing, LinkForm form) => throw new NotSupportedException();
}

/// <summary>Holds one stream, which is read as if it were the file.</summary>
internal abstract class Wrapper(string name, string description) : Format(name, description)
{
    public override IReadOnlyList<Setting> DecodeSettings => [];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    internal override bool IsOrdinary => true;

    /// <summary>Its bits for each of the stream's, as far as a clock outside it is concerned.</summary>
    public virtual double Expansion => 1;

    /// <summary>Closing the result leaves the input open.</summary>
    public abstract Input Unwrap(Input input, Journal log);
}
