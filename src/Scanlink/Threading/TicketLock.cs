namespace Scanlink.Threading;

/// <summary>Lets threads through one at a time, in the order of their tickets, counted from 0.</summary>
internal sealed class TicketLock
{
    // A page takes less time than waking a thread does, so a waiter spins for about a page's time before it sleeps.
    private const int Spins = 2000;

    private readonly object _gate = new();
    private long _serving;
    private int _sleepers;

    public bool IsServing(long ticket) => Volatile.Read(ref _serving) == ticket;

    public void Enter(long ticket)
    {
        for (int spin = 0; spin < Spins; spin++)
        {
            if (Volatile.Read(ref _serving) == ticket)
            {
                return;
            }

            if (spin % 64 == 63)
            {
                Thread.Yield();
            }

            Thread.SpinWait(1);
        }

        lock (_gate)
        {
            Interlocked.Increment(ref _sleepers);
            while (Volatile.Read(ref _serving) != ticket)
            {
                Monitor.Wait(_gate);
            }

            Interlocked.Decrement(ref _sleepers);
        }
    }

    public void Leave()
    {
        Interlocked.Increment(ref _serving);
        if (Volatile.Read(ref _sleepers) > 0)
        {
            lock (_gate)
            {
                Monitor.PulseAll(_gate);
            }
        }
    }
}
