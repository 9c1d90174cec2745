using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Horace;

/// <summary>A place taken for a line's header.</summary>
/// <param name="At">Its position in the view, or -1 for none.</param>
/// <param name="Format">Its format code as received.</param>
/// <param name="Counter">The counter that it ought to have; for a data line, that of the picture line before.</param>
/// <param name="Errors">The bits that are not as they ought to be.</param>
/// <param name="IsData">Whether it opens a data line.</param>
internal readonly record struct Header(int At, FormatCode Format, int Counter, int Errors, bool IsData)
{
    public static Header None => new(-1, default, 0, int.MaxValue / 2, false);

    public bool HasWrongCounter => !IsData && Format.Counter != Counter;
}

/// <summary>Compares a place with the header that is due, by start code, line counter and line type together.</summary>
internal sealed class HeaderMatcher(StreamTraits traits)
{
    private int _counter;
    private LineType _type,
        _typeBefore;

    /// <summary>Notes the line that has just begun.</summary>
    public void Pass(Header header)
    {
        if (!header.IsData)
        {
            _counter = header.Counter;
            _typeBefore = _type;
            _type = header.Format.Type;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Header Match(ref BitView view, int at)
    {
        if (at < 0 || !view.Has(at + Syntax.HeaderBits))
        {
            return Header.None;
        }

        int bits = view.Bits.Read(at, Syntax.HeaderBits);
        int counter = (_counter + 1) & 3;
        FormatCode format = view.FormatAt(at, counter);
        int startErrors = BitOperations.PopCount((uint)(bits >> FormatCode.Bits) ^ 1);
        int errors = Errors(format, counter);
        if (format.IsAtPageEdge)
        {
            // The counter starts again on a new page, whatever the page's height.
            bool afterLastLine =
                _typeBefore == LineType.NextToLast || (_type < LineType.NextToLast && _typeBefore == LineType.Ordinary);
            if (afterLastLine && !view.HasCounter && format != FormatCode.DataLine)
            {
                format = format.WithCounter(0);
                errors = Errors(format, counter);
            }

            (counter, errors) =
                afterLastLine && Errors(format, 0) < errors ? (0, Errors(format, 0)) : (counter, errors);
            errors += _type == LineType.Ordinary && _typeBefore == LineType.Ordinary ? 1 : 0;
        }

        int dataErrors = BitOperations.PopCount((uint)(format.Value ^ FormatCode.DataLine.Value));
        return dataErrors == 0 || (dataErrors == 1 && errors >= 1 && traits.PacketBits != (0, 0))
            ? new Header(at, format, _counter, startErrors + dataErrors, IsData: true)
            : new Header(at, format, counter, startErrors + errors, IsData: false);
    }

    private int Errors(FormatCode format, int counter) =>
        BitOperations.PopCount(
            (uint)(format.Value ^ FormatCode.CounterBits(counter) ^ (traits.SpareBit ? 1 : 0))
                & (FormatCode.CounterMask | FormatCode.SpareMask)
        );
}
