using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>
/// One layer of a decoder: it finds frames of a fixed length from any bit, and keeps time while they are lost.
/// </summary>
/// <param name="frameBits">The length of a frame.</param>
/// <param name="toGain">How many frames <see cref="Gains"/> looks at.</param>
/// <param name="toLose">How many bad frames in a row show that alignment is gone.</param>
internal abstract class FrameLock(int frameBits, int toGain, int toLose)
{
    private readonly ByteWindow _window = new();
    private long _position,
        _accounted;
    private bool _isLocked;

    /// <summary>The bit at which the first frame was found.</summary>
    public long? First { get; private set; }

    /// <summary>The time before the first sample, in samples.</summary>
    public abstract double Delay { get; }

    public virtual long Losses => OwnLosses;

    protected long OwnLosses { get; private set; }

    protected BitSpan Bits => new(_window.Padded);

    protected int End => 8 * _window.Length;

    /// <summary>How many frames after a frame are needed to read it.</summary>
    protected virtual int Lookahead => 0;

    public void Write(ReadOnlySpan<byte> bytes, bool isLast)
    {
        _window.DropBefore(_position >> 3);
        _window.Append(bytes);
        int at = (int)(_position - (8 * _window.Start));
        for (int frames = FramesFrom(at); frames >= FramesNeeded(isLast); frames = FramesFrom(at))
        {
            int step = 1;
            _isLocked = _isLocked || Gains(at);
            if (_isLocked && ((frames >= toLose && AreBad(at)) || (frames > toGain && HasSlipped(at))))
            {
                _isLocked = false;
                OwnLosses++;
            }
            else if (_isLocked)
            {
                if (First is not null && _position > _accounted)
                {
                    Skip(_position - _accounted);
                }

                First ??= _position;
                Take(at);
                step = frameBits;
                _accounted = _position + frameBits;
            }

            at += step;
            _position += step;
        }

        Pause(isLast && _isLocked ? at : End, isLast);
    }

    protected abstract bool IsGood(int position);

    protected abstract bool Gains(int position);

    /// <summary>Whether frames that pass for good are better read at another place.</summary>
    protected virtual bool HasSlipped(int position) => false;

    protected abstract void Take(int position);

    /// <summary>Stands in for bits that were lost.</summary>
    protected abstract void Skip(long bits);

    /// <summary>
    /// Called when the bytes have run out. What lies from <paramref name="rest"/> on is part of a last frame.
    /// </summary>
    protected virtual void Pause(int rest, bool isLast) { }

    protected long FromStart(int position) => (8 * _window.Start) + position;

    /// <summary>Whether some bits come again a period later, but for one in eight.</summary>
    protected bool Repeats(int position, int count, int period)
    {
        int changed = 0;
        for (int at = position; at < position + count; at += 32)
        {
            changed += BitOperations.PopCount((Bits.Peek(at) ^ Bits.Peek(at + period)) >> 32);
        }

        return changed < count / 8;
    }

    protected long FramesIn(long bits) => (bits + (frameBits / 2)) / frameBits;

    private int FramesFrom(int position) => ((End - position) / frameBits) - Lookahead;

    private int FramesNeeded(bool isLast)
    {
        if (!isLast)
        {
            return Math.Max(toGain, toLose) + 1;
        }

        return _isLocked ? 1 : toGain;
    }

    private bool AreBad(int position)
    {
        int count = 0;
        while (count < toLose && !IsGood(position + (count * frameBits)))
        {
            count++;
        }

        return count == toLose;
    }
}
