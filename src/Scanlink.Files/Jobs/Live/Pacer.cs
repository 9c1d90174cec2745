using System.Diagnostics;

namespace Scanlink.Files;

/// <summary>
/// Holds a sender to its stream's own time. Every wait is reckoned from the start, so that errors do not add up.
/// </summary>
internal sealed class Pacer(Job job)
{
    /// <summary>
    /// A sender that is later than this goes on from where it is, since a burst to catch up would swamp the receiver.
    /// </summary>
    private const double MostLate = 0.5;

    private readonly double _duration = LiveSettings.Limit(job.Settings, LiveSettings.Duration).TotalSeconds;
    private long? _start;
    private double _slipped;

    /// <summary>The place in the stream, in seconds, that was last waited for.</summary>
    public double Seconds { get; private set; }

    /// <exception cref="OperationCanceledException">The job has been stopped, or has lasted its time.</exception>
    public void WaitUntil(double seconds)
    {
        Seconds = Math.Min(seconds, _duration);
        _start ??= Stopwatch.GetTimestamp();
        double early = Seconds + _slipped - Stopwatch.GetElapsedTime(_start.Value).TotalSeconds;
        while (early > 0 && !job.Stop.IsCancellationRequested)
        {
            Thread.Sleep((int)Math.Clamp(Math.Ceiling(1000 * early), 2, 50));
            early = Seconds + _slipped - Stopwatch.GetElapsedTime(_start.Value).TotalSeconds;
        }

        if (job.Stop.IsCancellationRequested || seconds >= _duration)
        {
            throw new OperationCanceledException();
        }

        if (-early > MostLate)
        {
            if (_slipped == 0)
            {
                job.Journal.Warn(
                    "the stream has fallen behind its rate: the input, the coder or the network is too slow"
                );
            }

            _slipped -= early;
        }
    }
}
