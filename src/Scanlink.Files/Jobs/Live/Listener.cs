using System.Diagnostics;
using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>
/// The thread that empties a receiver's socket into a <see cref="Backlog"/>, whatever the decoder and its output are
/// doing.
/// </summary>
internal abstract class Listener(Job job, Backlog backlog, Action<MessageKind, string> log)
{
    /// <summary>How often the clocks are looked at while nothing comes.</summary>
    protected static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(20);

    private static readonly TimeSpan BetweenWarnings = TimeSpan.FromSeconds(5);

    private readonly TimeSpan _duration = LiveSettings.Limit(job.Settings, LiveSettings.Duration);
    private readonly TimeSpan _timeout = LiveSettings.Limit(job.Settings, LiveSettings.Timeout);
    private readonly string? _rawPath = job.Settings.Text(LiveSettings.Raw);
    private readonly long _opened = Stopwatch.GetTimestamp();
    private Lazy<Stream>? _raw;
    private TimeSpan? _firstHeard;
    private TimeSpan _nextWarning;
    private long _warnedOverflow;

    protected LinkState Link => job.Link;

    protected TimeSpan Now => Stopwatch.GetElapsedTime(_opened);

    protected TimeSpan LastHeard { get; private set; }

    protected byte[] Buffer { get; } = new byte[1 << 16];

    /// <summary>Listens until it is stopped, or a time limit is met.</summary>
    public void Run(Socket socket, CancellationToken stop)
    {
        // So many reads at most follow a stop: more than a socket holds, yet an end to a sender that goes on.
        const int LastReads = 1 << 13;
        const int ReadsAtOnce = 32;
        try
        {
            using OutputSet outputs = new(isDirect: true);
            _raw = new(() => outputs.Open(_rawPath!));
            while (
                !stop.IsCancellationRequested && Now - LastHeard < _timeout && Now - (_firstHeard ?? Now) < _duration
            )
            {
                Drain(socket, Tick, ReadsAtOnce);
                WarnOfOverflow();
            }

            Drain(socket, TimeSpan.Zero, LastReads);
            Finish();
            _nextWarning = default;
            WarnOfOverflow();
            outputs.Commit();
        }
        catch (SocketException exception)
        {
            throw new IOException($"{Link.Address} can no longer be listened on ({exception.Message})");
        }
        finally
        {
            backlog.EndStream(isLast: true);
        }
    }

    /// <summary>Takes what comes within a time; false if nothing did.</summary>
    protected abstract bool TryReceive(Socket socket, TimeSpan wait);

    /// <summary>Passes on whatever is held back.</summary>
    protected abstract void Finish();

    protected void Say(MessageKind kind, string text) => log(kind, text);

    protected void Hear()
    {
        LastHeard = Now;
        _firstHeard ??= LastHeard;
    }

    protected void Take(ReadOnlySpan<byte> bytes)
    {
        backlog.Write(bytes);
        if (_rawPath is not null)
        {
            _raw!.Value.Write(bytes);
        }

        Link.Bytes += bytes.Length;
        Link.BytesAtLastSignal =
            bytes.ContainsAnyExcept((byte)0) && bytes.ContainsAnyExcept((byte)0xFF)
                ? Link.Bytes
                : Link.BytesAtLastSignal;
    }

    protected void EndStream() => backlog.EndStream();

    private void Drain(Socket socket, TimeSpan wait, int mostReads)
    {
        long before = Link.Bytes;
        for (int reads = 0; reads < mostReads && TryReceive(socket, reads == 0 ? wait : TimeSpan.Zero); reads++) { }

        if (Link.Bytes > before)
        {
            backlog.Announce();
            (_rawPath is null ? null : _raw!.Value)?.Flush();
        }
    }

    private void WarnOfOverflow()
    {
        if (Link.OverflowBytes > _warnedOverflow && Now >= _nextWarning)
        {
            Say(
                MessageKind.Warning,
                $"the decoder or its output is slower than the link, "
                    + $"so {Words.Count(Link.OverflowBytes - _warnedOverflow, "byte")} went undecoded"
            );
            _warnedOverflow = Link.OverflowBytes;
            _nextWarning = Now + BetweenWarnings;
        }
    }
}
