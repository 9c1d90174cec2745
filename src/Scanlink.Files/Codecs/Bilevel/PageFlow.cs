using System.Buffers;
using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;
using Scanlink.Threading;

namespace Scanlink.Files;

/// <summary>
/// One page on its way through a <see cref="PageFlow"/>, and the memory that the next page on its thread uses again.
/// </summary>
internal sealed class PageJob(FaxDecoder decoder, FaxEncoder encoder)
{
    public PageWorkspace Workspace { get; } = new(decoder);

    public FaxEncoder Encoder => encoder;

    public ArrayBufferWriter<byte> Coded { get; } = new();

    /// <summary>How <see cref="Coded"/> is coded.</summary>
    public FaxParameters? Coding { get; set; }

    public StoredPage? Stored { get; set; }

    /// <summary>Null if the page cannot be read, and then <see cref="Refusal"/> says why.</summary>
    public Still? Still { get; set; }

    public ScanlinkException? Refusal { get; set; }
}

/// <summary>
/// Takes the pages of a document through decoding and recoding on several threads, and delivers and reports them in
/// order.
/// </summary>
/// <param name="document">The pages.</param>
/// <param name="context">How to read them, and who is told.</param>
/// <param name="prepare">Runs on any thread, for each page that could be read.</param>
/// <param name="write">Runs in order.</param>
internal sealed class PageFlow(
    Document document,
    DecodeContext context,
    Action<PageJob>? prepare,
    Action<PageJob>? write
) : IOrderedWork<PageJob>
{
    private readonly PageLog _log = new(document, context, keepsRows: write is null);
    private long _decodedBytes;

    /// <summary>The file, if the pages are to be held in proportion to it.</summary>
    public Input? Source { get; init; }

    /// <summary>Gives the summary, with a row for each page if nothing is written.</summary>
    public JsonObject Run(string source)
    {
        OrderedWork<PageJob>.Run(this, context.Options.Threads);
        return _log.Conclude(source, needsPages: write is not null);
    }

    public PageJob CreateJob(PageJob? sibling) =>
        new(
            sibling?.Workspace.Decoder ?? new FaxDecoder { Conceals = context.Options.Conceal },
            sibling?.Encoder ?? new FaxEncoder()
        );

    public bool TryLoad(PageJob page)
    {
        context.Stop.ThrowIfCancellationRequested();
        page.Stored = document.Next(page.Workspace);
        return page.Stored is not null;
    }

    public void Process(PageJob page)
    {
        page.Workspace.Reset();
        try
        {
            page.Still = page.Stored!.Read(page.Workspace);
            page.Refusal = null;
        }
        catch (ScanlinkException exception)
        {
            page.Still = null;
            page.Refusal = exception;
            return;
        }

        prepare?.Invoke(page);
    }

    public void Deliver(PageJob page)
    {
        _decodedBytes += page.Still?.Bytes.Length ?? 0;
        Limits.CheckExpansion(
            _decodedBytes,
            _decodedBytes > Limits.UnbackedBytes && Source is not null ? Source.KnownLength : int.MaxValue
        );
        _log.Add(page);
        if (page.Still is not null)
        {
            context.Viewer?.Invoke(PageFrameInfo.Of(page, document, conceals: context.Options.Conceal));
            write?.Invoke(page);
        }
    }
}
