using System.Collections.Concurrent;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>A picture after which decoding can go on without those before it.</summary>
/// <param name="Number">The picture.</param>
/// <param name="Restore">Puts the decoder's frame memory back as it was when the picture first came.</param>
internal sealed record Checkpoint(long Number, Action<FrameInfo> Restore);

/// <summary>
/// Decodes a recording again from a checkpoint, as fast as its pictures are taken. It enters the file some pictures
/// earlier, to gain lock, and knows each picture again by its place and its length.
/// </summary>
internal sealed class Replay : IDisposable
{
    /// <summary>The pictures of the first run-up, and how many in a row must be known again.</summary>
    private const int ShortestRunUp = 16;
    private const int LeastMatches = 4;

    private const long LongestOpening = 1 << 26;

    private readonly BlockingCollection<(long Number, ShownFrame Frame)> _frames = new(boundedCapacity: 1);
    private readonly CancellationTokenSource _stop = new();
    private readonly RecordingFile _file;
    private readonly PictureIndex _index;
    private readonly Thread _thread;
    private long _keepFrom;

    /// <param name="file">The recording.</param>
    /// <param name="index">Its pictures.</param>
    /// <param name="checkpoint">Null for the start of the file.</param>
    /// <param name="keepFrom">The first picture that is wanted.</param>
    public Replay(RecordingFile file, PictureIndex index, Checkpoint? checkpoint, long keepFrom)
    {
        _file = file;
        _index = index;
        _keepFrom = keepFrom;
        Taken = checkpoint?.Number ?? -1;
        _thread = new Thread(() => Run(checkpoint)) { IsBackground = true };
        _thread.Start();
    }

    /// <summary>No picture up to this one can still be had.</summary>
    public long Taken { get; private set; }

    /// <summary>The pictures from about <paramref name="first"/> up to <paramref name="last"/>.</summary>
    public IEnumerable<(long Number, ShownFrame Frame)> Take(long first, long last)
    {
        Volatile.Write(ref _keepFrom, first);
        while (Taken < last && _frames.TryTake(out var next, Timeout.Infinite))
        {
            Taken = next.Number;
            yield return next;
        }
    }

    public void Dispose()
    {
        _stop.Cancel();
        _thread.Join();
        _frames.Dispose();
        _stop.Dispose();
    }

    private void Run(Checkpoint? checkpoint)
    {
        long opening = _index[0]!.Value.Place;
        for (long runUp = ShortestRunUp; !_stop.IsCancellationRequested; runUp *= 8)
        {
            if (
                checkpoint is null
                || opening > LongestOpening
                || _index[checkpoint.Number - runUp] is not { } entry
                || entry.Place <= opening
            )
            {
                Watch(0, 0, null);
                break;
            }

            if (Watch(opening, entry.Place, checkpoint))
            {
                break;
            }
        }

        _frames.CompleteAdding();
    }

    /// <summary>False if the checkpoint went by unrecognised.</summary>
    private bool Watch(long opening, long from, Checkpoint? checkpoint)
    {
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token);
        long number = -1;
        long lastPlace = -1;
        int known = 0;
        try
        {
            _file.Watch(opening, from, See, null, attempt.Token);
        }
        catch (Exception exception)
            when (exception
                    is OperationCanceledException
                        or ScanlinkException
                        or IOException
                        or UnauthorizedAccessException
                        or ObjectDisposedException
            )
        {
            // Indexing has already reported what is wrong with the file, or else the feed has been closed.
        }

        return checkpoint is null;

        void Identify(FrameInfo info, long place)
        {
            bool isNext =
                _index[number + 1] is not { } due
                || (due.Bits == info.Bits && (checkpoint is null || due.Place == place));
            if (isNext && (known > 0 || checkpoint is null))
            {
                number++;
                known++;
            }
            else if (place != lastPlace && _index.FirstAt(place) is { } first && _index[first]?.Bits == info.Bits)
            {
                number = first;
                known = 1;
            }
            else
            {
                number++;
                known = 0;
            }

            lastPlace = place;
        }

        void See(FrameInfo info, long place)
        {
            Identify(info, place);
            if (checkpoint is null)
            {
                if (number >= Volatile.Read(ref _keepFrom))
                {
                    _frames.Add((number, ShownFrame.Of(info)), attempt.Token);
                }
            }
            else if (number == checkpoint.Number && known >= LeastMatches)
            {
                checkpoint.Restore(info);
                checkpoint = null;
            }
            else if (place > _index[checkpoint.Number]!.Value.Place)
            {
                attempt.Cancel();
            }
        }
    }
}
