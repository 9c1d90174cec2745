using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A page that has been found but not yet decoded.</summary>
/// <param name="Coding">How it is stored, in a word or two.</param>
/// <param name="Read">Decodes it, on any thread.</param>
internal sealed record StoredPage(string Coding, Func<PageWorkspace, Still> Read)
{
    /// <summary>Its place in the document from 0, where the document's writer needs that.</summary>
    public int Index { get; init; }

    /// <summary>What messages call it, if not by its number.</summary>
    public string? Name { get; init; }

    /// <summary>A page that cannot be read. The file's other pages still come out.</summary>
    public static StoredPage Refused(ScanlinkException why) => new("unknown", _ => throw why);
}

/// <summary>An open file of pages.</summary>
internal abstract class Document : IDisposable
{
    private IEnumerator<StoredPage>? _pages;

    /// <summary>What <c>inspect</c> calls the format.</summary>
    public abstract string FormatName { get; }

    /// <summary>What messages call a page.</summary>
    public virtual string PageNoun => "page";

    /// <summary>Why the file has no page, if it turns out to have none.</summary>
    public virtual string NothingFound => Damage ?? "it has no pages";

    /// <summary>Its security marking in words, if it has one that restricts it.</summary>
    public virtual string? Marking => null;

    /// <summary>Once all pages are found: what is wrong with the file around them, or null.</summary>
    public string? Damage { get; protected set; }

    /// <summary>What was assumed or left out.</summary>
    public List<(MessageKind Kind, string Text)> Remarks { get; } = [];

    /// <summary>Finds the next page, which will be read into <paramref name="workspace"/>; null at the end.</summary>
    public StoredPage? Next(PageWorkspace workspace)
    {
        Workspace = workspace;
        _pages ??= Pages().GetEnumerator();
        return _pages.MoveNext() ? _pages.Current : null;
    }

    /// <summary>For a file whose pages have been written in another.</summary>
    public void WarnOfMarking(Journal log)
    {
        if (Marking is { } marking)
        {
            log.Warn($"the input is marked with {marking}, and the output does not carry that");
        }
    }

    /// <summary>Adds what <c>inspect</c> says of the file as a whole.</summary>
    public virtual void Describe(JsonObject facts) { }

    public virtual void Dispose() => _pages?.Dispose();

    /// <summary>Where the page that is being found will be read, for a file that must be read as it goes by.</summary>
    protected PageWorkspace? Workspace { get; private set; }

    protected abstract IEnumerable<StoredPage> Pages();
}
