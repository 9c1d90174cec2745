using System.Numerics;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>Lists the places at which the header that is due, or a data line's, may be.</summary>
internal sealed class HeaderPlaces
{
    /// <summary>Long runs of zeros are nearly headers everywhere, so there fewer errors are allowed.</summary>
    private const int MostPlaces = 400;

    private const int FillBlock = 256;

    private readonly List<int> _places = [];
    private int _fillStart;
    private int _fillEnd;
    private bool _isFillEnded;

    /// <summary>In rising order.</summary>
    public ReadOnlySpan<int> Places => CollectionsMarshal.AsSpan(_places);

    /// <summary>Forgets the fill that has been gone through, since places are about to be counted anew.</summary>
    public void Reset()
    {
        _fillStart = -1;
        _fillEnd = -1;
    }

    /// <summary>Lists the places from <paramref name="first"/> to <paramref name="last"/>.</summary>
    public void Scan(ref BitView view, int first, int last, DueHeader due, int mostErrors, int mostDataErrors)
    {
        view.Has(last + 64);
        if (view.IsStarved)
        {
            return;
        }

        _places.Clear();
        last = Math.Min(last, view.End - Syntax.HeaderBits);
        while (!TryScan(view.Bits, first, last, due, mostErrors, mostDataErrors) && mostErrors > 0)
        {
            _places.Clear();
            mostErrors--;
            mostDataErrors--;
        }
    }

    /// <summary>
    /// Goes through trailing fill and its errors, to the first block that has a start-of-line code or is no fill. It
    /// goes on from where it was, so no bit is looked at twice.
    /// </summary>
    /// <returns>That block's end.</returns>
    public int SkipFill(ref BitView view, int from)
    {
        if (from < _fillStart || from > _fillEnd)
        {
            _fillStart = _fillEnd = from;
            _isFillEnded = false;
        }

        while (!_isFillEnded && view.Has(_fillEnd + FillBlock + 64))
        {
            int ones = view.Bits.CountOnes(_fillEnd, _fillEnd + FillBlock);
            _isFillEnded = 5 * ones < 3 * FillBlock || HasStartCode(view.Bits, _fillEnd, ones);
            _fillEnd += FillBlock;
        }

        return _isFillEnded ? _fillEnd : view.End;
    }

    /// <summary>The fewer errors the fill has, the more the code may have.</summary>
    private static bool HasStartCode(BitSpan bits, int block, int ones)
    {
        int mostOnes = Math.Clamp((ones - (3 * FillBlock / 4)) / 6, 1, 4);
        for (int at = block; ones < FillBlock && at < block + FillBlock; at += 2)
        {
            if (BitOperations.PopCount(bits.Peek(at) >> 48) <= mostOnes)
            {
                return true;
            }
        }

        return false;
    }

    private bool TryScan(BitSpan bits, int first, int last, DueHeader due, int mostErrors, int mostDataErrors)
    {
        const int Step = 32;
        for (int start = first; start <= last; start += Step)
        {
            ulong word = bits.Peek(start);
            int end = Math.Min(last, start + Step - 1);
            for (int at = start; at <= end; at++, word <<= 1)
            {
                int header = (int)(word >> (64 - Syntax.HeaderBits));
                int errors = due.Errors(header);
                int dataErrors = DueHeader.DataLine.Errors(header);
                if (errors <= mostErrors || dataErrors <= mostDataErrors)
                {
                    _places.Add(at);
                }
            }

            if (_places.Count > MostPlaces)
            {
                return false;
            }
        }

        return true;
    }
}
