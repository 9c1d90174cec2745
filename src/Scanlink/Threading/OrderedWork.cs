using System.Runtime.ExceptionServices;

namespace Scanlink.Threading;

/// <summary>
/// A stream of jobs that are read and delivered in order, and worked on in any order between the two.
/// </summary>
/// <typeparam name="TJob">One thread's work space, used again for each job.</typeparam>
internal interface IOrderedWork<TJob>
    where TJob : class
{
    /// <summary>
    /// Makes a job. One with a sibling is run by the same thread, and may share what only <see cref="Process"/> uses.
    /// </summary>
    TJob CreateJob(TJob? sibling);

    /// <summary>Loads the next job; false at the end. One thread at a time.</summary>
    bool TryLoad(TJob job);

    /// <summary>Any number of threads at a time.</summary>
    void Process(TJob job);

    /// <summary>One thread at a time, in the order of loading.</summary>
    void Deliver(TJob job);
}

/// <summary>
/// Runs an <see cref="IOrderedWork{TJob}"/>. A thread keeps its job from load to delivery, so the data stays in one
/// core's cache. It may start a second job while the first waits for its turn, so that a slow core does not set the
/// pace.
/// </summary>
internal sealed class OrderedWork<TJob>
    where TJob : class
{
    private readonly IOrderedWork<TJob> _work;
    private readonly TicketLock _loading = new();
    private readonly TicketLock _delivery = new();
    private long _tickets = -1;
    private volatile bool _stopLoading;
    private ExceptionDispatchInfo? _failure;

    private OrderedWork(IOrderedWork<TJob> work) => _work = work;

    /// <summary>
    /// Works to the end on the caller's thread and up to <paramref name="threads"/> - 1 more. Jobs before a failure are
    /// delivered.
    /// </summary>
    public static void Run(IOrderedWork<TJob> work, int threads)
    {
        // Loading and delivery are serial, so more threads than this only wait.
        const int MostUseful = 8;
        var runner = new OrderedWork<TJob>(work);
        Thread[] others =
        [
            .. Enumerable
                .Range(1, Math.Clamp(threads, 1, MostUseful) - 1)
                .Select(_ => new Thread(runner.Work) { IsBackground = true }),
        ];
        Array.ForEach(others, thread => thread.Start());
        runner.Work();
        Array.ForEach(others, thread => thread.Join());
        runner._failure?.Throw();
    }

    private void Work()
    {
        TJob job = _work.CreateJob(null);
        TJob? spare = null;
        Outcome? waiting = null;
        for (bool loaded = true; loaded; )
        {
            Outcome outcome = LoadAndProcess(job);
            loaded = outcome.IsLoaded;
            if (waiting is { } earlier)
            {
                Deliver(earlier);
            }

            waiting = loaded && !_delivery.IsServing(outcome.Ticket) ? outcome : null;
            if (waiting is null)
            {
                Deliver(outcome);
            }
            else
            {
                (job, spare) = (spare ?? _work.CreateJob(job), job);
            }
        }
    }

    private Outcome LoadAndProcess(TJob job)
    {
        long ticket = Interlocked.Increment(ref _tickets);
        ExceptionDispatchInfo? failure = null;
        bool loaded = false;
        _loading.Enter(ticket);
        Attempt(() => loaded = !_stopLoading && _work.TryLoad(job), ref failure);
        if (!loaded)
        {
            _stopLoading = true;
        }

        _loading.Leave();
        if (loaded)
        {
            Attempt(() => _work.Process(job), ref failure);
        }

        return new Outcome(job, ticket, loaded, failure);
    }

    private void Deliver(Outcome outcome)
    {
        ExceptionDispatchInfo? failure = outcome.Failure;
        _delivery.Enter(outcome.Ticket);
        if (outcome.IsLoaded && failure is null && _failure is null)
        {
            Attempt(() => _work.Deliver(outcome.Job), ref failure);
        }

        _failure ??= failure;
        _delivery.Leave();
    }

    private void Attempt(Action step, ref ExceptionDispatchInfo? failure)
    {
        try
        {
            step();
        }
        catch (Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
            _stopLoading = true;
        }
    }

    private readonly record struct Outcome(TJob Job, long Ticket, bool IsLoaded, ExceptionDispatchInfo? Failure);
}
