using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>All that must be undone to read a stream out of a recording.</summary>
/// <param name="Form">The wiring and polarity.</param>
/// <param name="WordsStartOdd">Whether swapped words start at odd bytes.</param>
internal readonly record struct LinkLock(LinkForm Form, bool WordsStartOdd = false)
{
    /// <summary>The unpacked bytes before the one at which the sender's line coder and randomizer started.</summary>
    public int LeadBytes { get; init; }

    /// <summary>The bits before the stream's first whole byte, from 0 to 7.</summary>
    public int Shift { get; init; }

    public bool IsScrambled => Form.IsRandomized || Form.Code != LineCode.NrzL;
}

/// <summary>
/// Undoes what <see cref="LinkWriter"/> does, from an even byte of the file on, in pieces of any size.
/// </summary>
internal sealed class LinkReader(LinkLock link)
{
    private readonly LinkDecoder _unpacker = new(new Wiring(link.Form.Packing, link.WordsStartOdd, false, false));
    private readonly ByteWindow _levels = new();
    private readonly LinkDecoder _lineDecoder = new(new Wiring(default, false, link.Form.Code != LineCode.NrzL, false));
    private readonly LinkDecoder _derandomizer = new(new Wiring(default, false, false, link.Form.IsRandomized));
    private int? _unshifted;

    public static ByteWindow ReadAll(LinkLock link, ReadOnlySpan<byte> recording)
    {
        var reader = new LinkReader(link);
        var stream = new ByteWindow();
        reader.Decode(recording, stream);
        reader.Complete(stream);
        return stream;
    }

    public void Decode(ReadOnlySpan<byte> input, ByteWindow output)
    {
        _unpacker.Decode(input, _levels);
        Drain(output);
    }

    /// <summary>Gives the bits of a last word or byte that is not whole, and ones after them.</summary>
    public void Complete(ByteWindow output)
    {
        _unpacker.Complete(_levels);
        Drain(output);
        if (_unshifted is { } last)
        {
            output.Append([(byte)(((last << 8) | 0xFF) >> (8 - link.Shift))]);
            _unshifted = null;
        }
    }

    private void Drain(ByteWindow output)
    {
        _levels.DropBefore(link.LeadBytes);
        Span<byte> bytes = output.Reserve(_levels.Length);
        _levels.Span.CopyTo(bytes);
        _levels.DropBefore(_levels.End);
        if (link.Form.IsInverted)
        {
            BitOrder.Invert(bytes);
        }

        _lineDecoder.Unscramble(bytes);
        if (link.Form.Code == LineCode.NrzS)
        {
            BitOrder.Invert(bytes);
        }

        _derandomizer.Unscramble(bytes);
        output.Advance(link.Shift == 0 ? bytes.Length : Shift(bytes));
    }

    private int Shift(Span<byte> bytes)
    {
        int count = 0;
        foreach (byte next in bytes)
        {
            if (_unshifted is { } before)
            {
                bytes[count++] = (byte)(((before << 8) | next) >> (8 - link.Shift));
            }

            _unshifted = next;
        }

        return count;
    }
}
