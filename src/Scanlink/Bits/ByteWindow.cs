namespace Scanlink.Bits;

/// <summary>The part of a stream that has arrived and is still needed, in one piece, with padding after it.</summary>
/// <param name="start">The place in the stream of the first byte to come.</param>
internal sealed class ByteWindow(long start = 0)
{
    private byte[] _bytes = new byte[4096];
    private int _first;

    /// <summary>The place in the stream of the first byte held.</summary>
    public long Start { get; private set; } = start;

    public int Length { get; private set; }

    /// <summary>The place in the stream after the last byte held.</summary>
    public long End => Start + Length;

    public ReadOnlySpan<byte> Span => _bytes.AsSpan(_first, Length);

    /// <summary>The bytes held and <see cref="BitSpan.Padding"/> more.</summary>
    public ReadOnlySpan<byte> Padded => _bytes.AsSpan(_first, Length + BitSpan.Padding);

    /// <summary>
    /// Room for <paramref name="count"/> more bytes; <see cref="Advance"/> says how many were written.
    /// </summary>
    public Span<byte> Reserve(int count)
    {
        long needed = (long)Length + count + BitSpan.Padding;
        if (_first + needed > _bytes.Length)
        {
            // Moving at most half a buffer for each half filled keeps the copying linear.
            byte[] target =
                needed + Length <= _bytes.Length
                    ? _bytes
                    : new byte[Math.Min(needed + Length + (needed / 4), Array.MaxLength)];
            Span.CopyTo(target);
            _bytes = target;
            _first = 0;
        }

        return _bytes.AsSpan(_first + Length, count);
    }

    public void Advance(int count) => Length += count;

    public void Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Reserve(bytes.Length));
        Advance(bytes.Length);
    }

    /// <summary>Appends one read of a stream; false at its end.</summary>
    public bool Fill(Stream input, int count)
    {
        int read = input.Read(Reserve(count));
        Advance(read);
        return read > 0;
    }

    /// <summary>Hands over as many of the first bytes as fit, and lets go of them.</summary>
    public int MoveTo(Span<byte> target)
    {
        int count = Math.Min(target.Length, Length);
        Span[..count].CopyTo(target);
        DropBefore(Start + count);
        return count;
    }

    /// <summary>Lets go of what lies before a place in the stream.</summary>
    public void DropBefore(long place)
    {
        int count = (int)Math.Clamp(place - Start, 0, Length);
        _first += count;
        Start += count;
        Length -= count;
    }
}
