using System.Runtime.ExceptionServices;

namespace Scanlink.Threading;

/// <summary>
/// Threads that share one short piece of work after another. The caller is one of them, so a group of one starts no
/// thread.
/// </summary>
internal sealed class WorkerGroup : IDisposable
{
    private readonly Barrier _barrier;
    private readonly Thread[] _others;
    private Action<int>? _work;
    private ExceptionDispatchInfo? _failure;

    public WorkerGroup(int size)
    {
        _barrier = new Barrier(size);
        _others =
        [
            .. Enumerable.Range(1, size - 1).Select(member => new Thread(() => Serve(member)) { IsBackground = true }),
        ];
        Array.ForEach(_others, thread => thread.Start());
    }

    /// <summary>Runs pieces of work that differ much in length: each thread takes one at a time.</summary>
    public static void Share(int threads, Action[] pieces)
    {
        int taken = -1;
        using var workers = new WorkerGroup(Math.Clamp(pieces.Length, 1, threads));
        workers.Run(_ =>
        {
            int next = Interlocked.Increment(ref taken);
            while (next < pieces.Length)
            {
                pieces[next]();
                next = Interlocked.Increment(ref taken);
            }
        });
    }

    /// <summary>Runs the work once for each member, counted from 0, and waits for all.</summary>
    public void Run(Action<int> work)
    {
        _work = work;
        Work(0);
        _failure?.Throw();
    }

    public void Dispose()
    {
        _work = null;
        Work(0);
        Array.ForEach(_others, thread => thread.Join());
        _barrier.Dispose();
    }

    private void Serve(int member)
    {
        for (bool goesOn = true; goesOn; )
        {
            goesOn = Work(member);
        }
    }

    private bool Work(int member)
    {
        _barrier.SignalAndWait();
        if (_work is not { } work)
        {
            return false;
        }

        try
        {
            work(member);
        }
        catch (Exception exception)
        {
            _failure = ExceptionDispatchInfo.Capture(exception);
        }

        _barrier.SignalAndWait();
        return true;
    }
}
