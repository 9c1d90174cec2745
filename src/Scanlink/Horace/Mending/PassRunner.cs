using Scanlink.Links;
using Scanlink.Threading;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Goes over a page in bands, every other one at a time. A row looks no further than the next band, so threads never
/// meet, and their number does not change the picture. Nothing is made until there is damage.
/// </summary>
internal sealed class PassRunner(SoftBits? soft, VectorLevel level)
{
    /// <summary>Fewer rows than this are done sooner than other threads can be woken.</summary>
    private const int FewestShared = 12;

    private const int BandRows = MotionField.BandRows;

    private LineRepairer?[] _repairers = [null];
    private WorkerGroup? _threads;

    public LineRepairer Repairer => RepairerOf(0);

    /// <summary>Sets the most threads to use. Those beyond the caller's live until it is called again.</summary>
    public void Employ(int threads)
    {
        const int MostUseful = 8;
        _threads?.Dispose();
        _threads = null;
        Array.Resize(ref _repairers, Math.Clamp(threads, 1, MostUseful));
    }

    public void Run(MendingPass pass)
    {
        if (pass.Earlier is null && pass.Later is null)
        {
            // Each row has only the last to go by.
            Repair(0, pass, 0, pass.Page.Height);
            return;
        }

        bool isShared = _repairers.Length > 1 && pass.Page.DueRows >= FewestShared;
        RunAlternateBands(pass, 0, isShared);
        RunAlternateBands(pass, BandRows, isShared);
    }

    private LineRepairer RepairerOf(int member) => _repairers[member] ??= new LineRepairer(soft, level);

    private void RunAlternateBands(MendingPass pass, int first, bool isShared)
    {
        int taken = first - (2 * BandRows);
        if (isShared)
        {
            _threads ??= new WorkerGroup(_repairers.Length);
            _threads.Run(Work);
        }
        else
        {
            Work(0);
        }

        void Work(int member)
        {
            for (int top = TakeBand(); top < pass.Page.Height; top = TakeBand())
            {
                Repair(member, pass, top, BandRows);
            }
        }

        int TakeBand() => Interlocked.Add(ref taken, 2 * BandRows);
    }

    private void Repair(int member, MendingPass pass, int top, int rows)
    {
        DraftRow[] states = pass.Page.Rows;
        for (int row = top; row < Math.Min(top + rows, states.Length); row++)
        {
            if (states[row].IsDue)
            {
                RepairerOf(member).Repair(pass, row);
            }
        }
    }
}
