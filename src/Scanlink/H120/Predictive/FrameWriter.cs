using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>Lays out a frame as figure 15/H.120 does, and joins empty block-lines into runs (3.6.5.5).</summary>
internal sealed class FrameWriter
{
    private const int HeaderBits = 32;

    private readonly BitWriter _frame = new(),
        _vectors = new();
    private byte _skippedModes;
    private int _skipped;

    /// <summary>The frame's bits so far, with those of a run that is not yet written.</summary>
    public long Length => _frame.Length + (_skipped > 0 ? HeaderBits : 0);

    public void Begin(FrameModes modes)
    {
        _frame.Clear();
        modes.Write(_frame);
    }

    /// <param name="line">The next block-line.</param>
    /// <param name="leastBits">What it must take, if it is not omitted, to keep the buffer from running dry.</param>
    public void Write(BlockLine line, int leastBits)
    {
        if (line.IsOmitted || (leastBits <= 0 && line.IsEmpty))
        {
            if (_skippedModes != line.Modes(isSkipped: true))
            {
                EndSkip();
            }

            _skippedModes = line.Modes(isSkipped: true);
            _skipped++;
            return;
        }

        EndSkip();
        long start = _frame.Length;
        _vectors.Clear();
        VectorCodes.Write(line.Vectors, line.Subsampled, _vectors);
        WriteHeader(line.Modes(isSkipped: false), _vectors.Bytes.Length);
        _frame.Append(_vectors.Bytes, _vectors.Length);
        ErrorCodes.Write(line.Levels.AsSpan(0, line.Pels), _frame, start + leastBits);
        _frame.Write(0, (int)(-_frame.Length & 7));
    }

    public ReadOnlySpan<byte> End()
    {
        EndSkip();
        return _frame.Bytes;
    }

    private void EndSkip()
    {
        if (_skipped > 0)
        {
            WriteHeader(_skippedModes, _skipped - 1);
            _skipped = 0;
        }
    }

    private void WriteHeader(byte modes, int count) =>
        _frame.Append([0, FrameModes.LineSync, modes, BlockLine.Count(count)], HeaderBits);
}
