using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace Scanlink.Files;

/// <summary>
/// Turns work that calls back into a sequence. The work has a thread of its own, and keeps a result or two ahead.
/// </summary>
/// <param name="work">Gives its results to a callback, and ends with an exception when a token is cancelled.</param>
/// <param name="closing">Ends every enumeration.</param>
internal sealed class BackgroundSequence<T>(Action<Action<T>, CancellationToken> work, CancellationToken closing)
{
    private const int Ahead = 2;

    /// <summary>A read from a pipe cannot be interrupted, so the thread is not waited for long.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(500);

    public IEnumerable<T> Read(CancellationToken cancellation) =>
        ReadAsync(cancellation).ToBlockingEnumerable(CancellationToken.None);

    public async IAsyncEnumerable<T> ReadAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, closing);
        CancellationToken token = stop.Token;
        Channel<T> results = System.Threading.Channels.Channel.CreateBounded<T>(Ahead);
        Task worker = Task.Factory.StartNew(
            () => Run(results.Writer, token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            while (await results.Reader.WaitToReadAsync(token).ConfigureAwait(false))
            {
                yield return await results.Reader.ReadAsync(token).ConfigureAwait(false);
            }

            await worker.ConfigureAwait(false);
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
            await worker
                .WaitAsync(LongestWait, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Run(ChannelWriter<T> results, CancellationToken stop)
    {
        try
        {
            work(result => results.WriteAsync(result, stop).AsTask().GetAwaiter().GetResult(), stop);
        }
        finally
        {
            results.Complete();
        }
    }
}
