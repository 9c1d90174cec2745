using System.Numerics;
using Scanlink.Bits;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>The lines between two field starts.</summary>
internal sealed class ParsedField
{
    public const int MostLines = FieldStore.Lines + 1;

    public ParsedLine[] Lines { get; } = [.. Enumerable.Range(0, MostLines + 1).Select(_ => new ParsedLine())];

    public int Count { get; set; }

    /// <summary>0 for field 1 and 1 for field 2; null if its start was not seen.</summary>
    public int? Parity { get; set; }

    public bool IsUpdate { get; set; }

    public long Start { get; set; }

    public long End { get; set; }

    /// <summary>The parity of the field start that ends it, or null if none does.</summary>
    public int? NextParity { get; set; }
}

/// <summary>Cuts a stream into fields of parsed lines, from any bit and through damage.</summary>
internal sealed class FieldReader(Action<ParsedField> take)
{
    private const int Lookahead = 3 * LineParser.MostBits;

    private readonly ByteWindow _window = new();
    private readonly ParsedField _field = new();
    private long _position,
        _end;

    /// <summary>Whether a line or field start is due at the position.</summary>
    private bool _isInStep,
        _followsGap;

    private BitSpan Bits => new(_window.Padded);

    /// <summary>Whether start codes come in the order of their numbers, as nothing else makes them.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        var bits = new BitSpan([.. head[..Math.Min(head.Length, 1 << 16)], .. new byte[BitSpan.Padding]]);
        int end = 8 * Math.Min(head.Length, 1 << 16);
        int all = 0;
        int inOrder = 0;
        Span<(int Index, int Run)> lastSeen = stackalloc (int, int)[8];
        for (int at = FindSync(bits, 0, end); at >= 0; at = FindSync(bits, at + 16, end), all++)
        {
            // Data can imitate a start code in every line, so a run of numbers goes on past a few others.
            int number = bits.Read(at + 17, 3);
            var (index, run) = lastSeen[(number - 1) & 7];
            if (bits.Read(at, 16) == Sync)
            {
                run = all - index <= 4 ? run + 1 : 1;
                lastSeen[number] = (all, run);
                inOrder += run >= 4 ? 1 : 0;
            }
        }

        return inOrder >= 22 && 5 * inOrder > all;
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _window.DropBefore(_position >> 3);
        _window.Append(bytes);
        _end = 8 * _window.End;
        Run(_end - Lookahead);
    }

    /// <summary>Reads all that has come, as if zeros followed it, and ends the field.</summary>
    public void Flush()
    {
        _window.Reserve(Lookahead / 8).Clear();
        _window.Advance(Lookahead / 8);
        Run(_end - 15);
        _window.Advance(-Lookahead / 8);
        EndField(null, _end);
        _position = _end;
        _isInStep = false;
    }

    /// <summary>The next place with twelve zeros and a one, or -1.</summary>
    private static int FindSync(BitSpan bits, int position, int end)
    {
        const int Step = 44;
        for (; position < end; position += Step)
        {
            ulong word = bits.Peek(position);
            ulong ones = word | (word << 1);
            ones |= ones << 2;
            ones |= (ones << 4) | (ones << 8);
            if ((~ones & (word << 12) & (ulong.MaxValue << (64 - Step))) is not 0 and ulong found)
            {
                int at = position + BitOperations.LeadingZeroCount(found);
                return at < end ? at : -1;
            }
        }

        return -1;
    }

    private void Run(long limit)
    {
        for (long origin = 8 * _window.Start; _position < limit; )
        {
            int at = (int)(_position - origin);
            _position = origin + (_isInStep ? Read(at, origin) : Search(at, (int)(limit - origin)));
        }
    }

    /// <summary>Where a field start is due, a few wrong bits in it are forgiven.</summary>
    private (int Parity, bool IsUpdate)? FieldStartAt(int at, int forgiven)
    {
        uint word = (uint)Bits.Read(at, FieldStartBits);
        int parity = BitOperations.PopCount(word & 0b1000_0000_1001) >= 2 ? 0 : 1;
        bool isUpdate = BitOperations.PopCount(word & 0x7000) >= 2;
        uint lineStart = (uint)(Bits.Read(at + FieldStartBits, LineStartBits) & ~8);
        int wrong = BitOperations.PopCount(word ^ FieldStart(parity, isUpdate));
        wrong += BitOperations.PopCount(lineStart ^ (Sync << 4));
        return wrong <= forgiven ? (parity, isUpdate) : null;
    }

    /// <summary>Whether a line or field start is there, but for a wrong bit or so.</summary>
    private bool IsStartCode(int at) =>
        BitOperations.PopCount((uint)(Bits.Read(at, 16) & ~7) ^ Sync) <= 1 || FieldStartAt(at, 4) is not null;

    private int Read(int at, long origin)
    {
        int? first = _field.Parity is null ? null : 0;
        int? expected = _field.Count == 0 ? first : (_field.Lines[_field.Count - 1].Number + 1) & 7;
        if (FieldStartAt(at, _field.Count == Lines && expected == 7 ? 4 : 0) is var (parity, isUpdate))
        {
            EndField(parity, origin + at);
            _field.Parity = parity;
            _field.IsUpdate = isUpdate;
            return at + FieldStartBits;
        }

        // Where two files were joined, the first one's padding comes before the field start.
        for (int padding = 1; padding < 8 && _field.Count == Lines; padding++)
        {
            if (FieldStartAt(at + padding, 0) is not null)
            {
                return at + padding;
            }
        }

        if (_field.Count == ParsedField.MostLines)
        {
            EndField(null, origin + at);
        }

        // A wrong bit in a line start that is due is forgiven too.
        int word = Bits.Read(at, LineStartBits);
        int number = _followsGap || expected is null ? word & 7 : expected.Value;
        if (BitOperations.PopCount((uint)((word & ~8) ^ ((Sync << 4) | number))) > 1)
        {
            _isInStep = false;
            _followsGap = true;
            return at;
        }

        ParsedLine line = _field.Lines[_field.Count++];
        line.Number = number;
        line.IsSubsampled = (word & 8) != 0;
        line.FollowsGap = _followsGap;
        _followsGap = false;
        line.Start = origin + at;
        int end = LineParser.Parse(Bits, at + LineStartBits, number & 1, line);
        bool isLast =
            end >= 0 && origin + end <= _end && (origin + end + LineStartBits > _end || Bits.Read(end, 31) == 0);
        line.IsDamaged = !isLast && (end < 0 || !IsStartCode(end));
        _isInStep = !line.IsDamaged && !isLast;
        _followsGap = line.IsDamaged || isLast;
        return line.IsDamaged ? at + LineStartBits : end;
    }

    /// <summary>
    /// A line start is believed if it has the number that is due, or if the next one follows on from it.
    /// </summary>
    private int Search(int from, int limit)
    {
        for (int at = FindSync(Bits, from, limit); at >= 0; at = FindSync(Bits, at + 1, limit))
        {
            int number = Bits.Read(at + 17, 3);
            int next = FindSync(Bits, at + LineStartBits, at + LineParser.MostBits);
            bool isDue = _field.Count > 0 && number == ((_field.Lines[_field.Count - 1].Number + 1) & 7);
            bool isFollowed = next >= 0 && Bits.Read(next + 17, 3) == ((number + 1) & 7);
            if (FieldStartAt(at, 0) is not null || (Bits.Read(at, 16) == Sync && (isDue || isFollowed)))
            {
                _isInStep = true;
                return at;
            }
        }

        return limit;
    }

    private void EndField(int? nextParity, long position)
    {
        _field.End = position;
        _field.NextParity = nextParity;
        if (_field.Count > 0)
        {
            take(_field);
        }

        _field.Count = 0;
        _field.Parity = null;
        _field.IsUpdate = false;
        _field.Start = position;
        _followsGap = false;
    }
}
