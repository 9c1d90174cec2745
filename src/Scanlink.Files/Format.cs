using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>One entry in the list of formats.</summary>
public abstract class Format
{
    internal Format(string name, string description, params string[] extensions) => (Name, Description, Extensions) = (name, description, extensions);

    /// <summary>Every coded format. A file is taken for the one that is surest of it.</summary>
    public static IReadOnlyList<Format> All { get; } = [new HoraceFormat(), new Chapter10Format()];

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

    internal static ScanlinkException NotRecognised(Input input) =>
        new(ErrorKind.Malformed, $"{input.Name} holds no stream that Scanlink recognises; 'scanlink formats' lists those that it does");

    internal abstract Likelihood Probe(ReadOnlySpan<byte> head);

    internal abstract void Decode(Input input, Job job);

    internal abstract void Encode(Input input, Job job);

    internal abstract JsonObject Inspect(Input input, Job job);
}

/// <summary>How sure a format is of a file's first bytes.</summary>
internal enum Likelihood
{
    No,

    /// <summary>Nothing shows, but the format may start anywhere in a file.</summary>
    Possible,

    /// <summary>The bits decode, though the format has no signature.</summary>
    Likely,
    Certain,
}
