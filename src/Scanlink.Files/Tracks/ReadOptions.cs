using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>How to read a file. The defaults read any.</summary>
public sealed record ReadOptions
{
    /// <summary>
    /// The <see cref="Format.Name"/> of the only codec to look for, which is then tried even if it does not show.
    /// </summary>
    public string? Codec { get; init; }

    /// <summary>
    /// The <see cref="Files.Track.Id"/> of the track to read; by default the first that holds a known stream.
    /// </summary>
    public string? Track { get; init; }

    /// <summary>What is known about the wiring of the codec's bits.</summary>
    public LinkChoices Link { get; init; }

    /// <summary>
    /// The forms of the bits from the file inwards, as <c>--form</c> takes them; by default they are found.
    /// </summary>
    public string? Form { get; init; }

    /// <summary>Whether to give one picture for each coded picture, sample for sample.</summary>
    public bool AsCoded { get; init; }

    /// <summary>Whether damaged parts are repaired or made up. If not, they show what arrived.</summary>
    public bool Conceal { get; init; } = true;

    /// <summary>How to show the split-screen pictures of H.120 and H.261.</summary>
    public SplitScreenView SplitScreen { get; init; }

    /// <summary>Whether each departure from the standard counts as damage.</summary>
    public bool Strict { get; init; }

    /// <summary>The most threads to use.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// The options of single formats, such as <c>HoraceReadOptions</c>. Those of other formats are ignored.
    /// </summary>
    public IReadOnlyList<FormatOptions> Formats { get; init; } = [];

    /// <summary>Takes what a stream carries in its data lines or data channel. It is left open.</summary>
    public Stream? Data { get; init; }

    /// <summary>Is told what happens.</summary>
    public Action<MessageKind, string>? Log { get; init; }

    /// <summary>What is done with damage that can be concealed.</summary>
    internal Remedy Remedy => Conceal ? Remedy.Concealed : Remedy.None;

    internal T For<T>()
        where T : FormatOptions, new() => Formats.OfType<T>().FirstOrDefault() ?? new T();
}

/// <summary>What can be chosen when reading one format.</summary>
public abstract record FormatOptions;
