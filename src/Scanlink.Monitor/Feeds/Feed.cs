using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>A source that is decoded on a thread of its own, which never waits for a browser.</summary>
/// <param name="name">What the page calls it.</param>
internal abstract class Feed(string name) : IDisposable
{
    private const int MostMessages = 40;

    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentQueue<string> _messages = [];

    public PictureIndex Index { get; } = new();

    /// <summary>Ends when the source has been read to its end.</summary>
    public Task Reading { get; private set; } = Task.CompletedTask;

    protected CancellationToken Stopping => _stop.Token;

    public void Start() => Reading = Background.Run(ReadAll);

    /// <summary>
    /// Starts reading, and waits until there is something to show. If there never will be, the reason is thrown.
    /// </summary>
    public async Task StartAsync(CancellationToken cancel)
    {
        Start();
        await _ready.Task.WaitAsync(cancel);
    }

    /// <summary>A picture, or the nearest that can be had; null if none can.</summary>
    public abstract (long Number, ShownFrame Frame)? Get(long number);

    /// <summary>Lends those of a run of pictures that can be had, in order and with their numbers.</summary>
    public abstract void Play(long first, long last, Action<long, FrameInfo> take, CancellationToken cancel);

    public virtual JsonObject Describe()
    {
        // Read first, so that a feed which is said to have ended has its whole count.
        bool hasEnded = Reading.IsCompleted;
        return new JsonObject
        {
            ["name"] = name,
            ["pictures"] = Index.End,
            ["document"] = Index.IsDocument,
            ["ended"] = hasEnded,
            ["messages"] = new JsonArray([.. _messages.Select(message => JsonValue.Create(message))]),
        };
    }

    /// <summary>A read from a pipe cannot be interrupted, so the thread is not waited for long.</summary>
    public virtual void Dispose()
    {
        _stop.Cancel();
        Reading.Wait(TimeSpan.FromSeconds(2));
    }

    protected abstract void Read();

    protected void MarkReady() => _ready.TrySetResult();

    protected void Say(string text)
    {
        _messages.Enqueue(PageWords.Of(text));
        if (_messages.Count > MostMessages)
        {
            _messages.TryDequeue(out _);
        }
    }

    private void ReadAll()
    {
        try
        {
            Read();
            MarkReady();
        }
        catch (OperationCanceledException)
        {
            _ready.TrySetCanceled();
        }
        catch (Exception exception)
        {
            // The pictures that came before the failure can still be watched.
            Say(exception.Message);
            _ready.TrySetException(exception);
        }
    }
}
