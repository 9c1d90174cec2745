using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// The bits that have arrived. A look past their end sets <see cref="IsStarved"/>, and whatever was decided since is
/// thrown away and done again later. That is why the way that input is cut never changes the result.
/// </summary>
internal ref struct BitView(BitSpan bits, int end, bool isFinal, LineCounter counter)
{
    /// <summary>More than the longest line with its leading fill and tail. Only trailing fill goes further.</summary>
    public const int Reach = 40_000;

    public readonly BitSpan Bits = bits;
    public readonly int End = end;

    public readonly LineCounter Counter = counter;
    public readonly bool HasCounter = counter == LineCounter.Standard || counter.Counts;

    public bool IsStarved { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int end)
    {
        if (end <= End)
        {
            return true;
        }

        IsStarved = !isFinal;
        return false;
    }

    /// <summary>The next start-of-line code before <paramref name="limit"/> that has a whole header, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NextStart(int from, int limit)
    {
        int start = StartCodeSearch.Find(Bits, from, Math.Min(limit, End));
        int needed = start < 0 ? limit : start + Syntax.HeaderBits;
        return Has(needed) ? start : -1;
    }

    /// <summary>The first zero from a position on, or the limit, or the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SkipOnes(int from, int limit)
    {
        int zero = Has(from) ? Bits.SkipOnes(from, Math.Max(from, Math.Min(limit, End))) : End;
        Has(zero + 1);
        return zero;
    }

    /// <summary>The position after the fill terminator of the line at <paramref name="header"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CodesOf(int header) => Math.Min(SkipOnes(header + Syntax.HeaderBits, header + (Reach / 2)) + 1, End);

    public bool IsStart(int position) =>
        Has(position + Syntax.HeaderBits) && Bits.Read(position, Syntax.StartCodeBits) == 1;

    public readonly FormatCode FormatAt(int header) =>
        Standardise(Bits.Read(header + Syntax.StartCodeBits, FormatCode.Bits));

    /// <summary>The format code in a header's low bits, with the standard's counter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly FormatCode Standardise(int header)
    {
        var sent = new FormatCode(header & ((1 << FormatCode.Bits) - 1));
        return Counter == LineCounter.Standard ? sent : Counter.Standardise(sent);
    }

    /// <summary>Where lines are not counted, any has the count that is due.</summary>
    public readonly FormatCode FormatAt(int header, int dueCount)
    {
        FormatCode format = FormatAt(header);
        return HasCounter || format == FormatCode.DataLine ? format : format.WithCounter(dueCount);
    }
}
