namespace Scanlink.Monitor;

/// <summary>The frames that were added last, as many as fit and at least one. Any thread may use it.</summary>
internal sealed class RecentFrames(long mostBytes)
{
    private readonly OrderedDictionary<long, ShownFrame> _frames = [];
    private readonly Lock _lock = new();
    private long _bytes;

    public ShownFrame? this[long number]
    {
        get
        {
            lock (_lock)
            {
                return _frames.GetValueOrDefault(number);
            }
        }
    }

    /// <summary>Gives the number of the oldest frame that is still held.</summary>
    public long Add(long number, ShownFrame frame)
    {
        lock (_lock)
        {
            if (_frames.TryAdd(number, frame))
            {
                _bytes += frame.Bytes;
            }

            while (_bytes > mostBytes && _frames.Count > 1)
            {
                _bytes -= _frames.GetAt(0).Value.Bytes;
                _frames.RemoveAt(0);
            }

            return _frames.GetAt(0).Key;
        }
    }
}
