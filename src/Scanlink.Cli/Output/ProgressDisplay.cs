using System.Diagnostics;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>Draws a job's progress from a thread of its own, once the job has lasted a second.</summary>
internal sealed class ProgressDisplay : IDisposable
{
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(1),
        Period = TimeSpan.FromSeconds(0.2);

    private readonly ManualResetEventSlim _ended = new(false, spinCount: 0);
    private readonly Lock _drawing = new();
    private readonly Terminal _terminal;

    public ProgressDisplay(Terminal terminal, JobProgress progress)
    {
        _terminal = terminal;
        new Thread(() => Draw(progress)) { IsBackground = true }.Start();
    }

    /// <summary>Rubs the line out. The thread ends by itself, so that a short job does not wait for it.</summary>
    public void Dispose()
    {
        lock (_drawing)
        {
            _ended.Set();
            _terminal.ShowStatus("");
        }
    }

    private void Draw(JobProgress progress)
    {
        long start = Stopwatch.GetTimestamp();
        var line = new ProgressLine();
        while (!_ended.Wait(Period))
        {
            TimeSpan elapsed = Stopwatch.GetElapsedTime(start);
            line.Note(elapsed, progress.Share, progress.Bytes);
            lock (_drawing)
            {
                if (elapsed >= Delay && !_ended.IsSet)
                {
                    _terminal.ShowStatus(line.Describe(progress.Subject, progress.Activity));
                }
            }
        }
    }
}
