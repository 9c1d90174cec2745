using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Bilevel;

/// <summary>
/// Reads row after row, each against the one before, with the stretches that are in uncompressed mode.
/// </summary>
internal sealed unsafe class RowReader
{
    private readonly ChangeList _first = new(),
        _second = new();
    private RowCursor _cursor;
    private bool _isSwapped;
    private PlainRowParser? _plain;

    // Uncompressed mode, which T.6 lets run on from one row into the next.
    private bool _isUncompressed,
        _owesBlack;
    private int _owedWhite;
    private int? _exitColour;

    public ChangeList Row => _isSwapped ? _second : _first;

    public ChangeList Reference => _isSwapped ? _first : _second;

    /// <summary>How many pixels the codes of the last row covered.</summary>
    public long Pixels => _cursor.Pixel;

    /// <summary>
    /// Whether the next row starts inside the codes of the last, so that nothing stands between them.
    /// </summary>
    public bool RunsOn => _isUncompressed;

    /// <summary>As <see cref="FaxSyntax.KeepsEmptyRuns"/>. It takes a slower parser, and a reset.</summary>
    public bool KeepsEmptyRuns
    {
        get => _plain is not null;
        set => _plain = value ? _plain ?? new PlainRowParser() : null;
    }

    /// <summary>Starts under an imaginary white row.</summary>
    public void Reset(int width)
    {
        Row.Reset(width);
        Reference.Reset(width);
        _plain?.Reset(width, []);
        _isUncompressed = false;
    }

    /// <summary>Makes <see cref="Row"/> the reference.</summary>
    public void Keep()
    {
        _isSwapped = !_isSwapped;
        _plain?.Keep();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RowEnd Read(FaxBits bits, ref long position, bool isTwoDimensional)
    {
        Row.Close(Row.Start);
        if (_plain is not null)
        {
            return ReadWithEmptyRuns(_plain, bits, ref position, isTwoDimensional);
        }
        _cursor = new RowCursor { Position = position };
        RowEnd end = RowEnd.Stopped;
        if (!_isUncompressed)
        {
            end = isTwoDimensional
                ? RowParser.TwoDimensional(bits, ref _cursor, Row, Reference, Reference.Start)
                : RowParser.OneDimensional(bits, ref _cursor, Row);
        }
        end = end == RowEnd.Stopped ? ReadOn(bits, isTwoDimensional) : end;
        position = _cursor.Position;
        return end;
    }

    private RowEnd ReadWithEmptyRuns(PlainRowParser parser, FaxBits bits, ref long position, bool isTwoDimensional)
    {
        parser.Position = position;
        RowOutcome verdict = parser.Read(bits, isTwoDimensional, isStrict: false);
        position = parser.Position;
        _cursor.Pixel = parser.Pixels;
        foreach (int change in parser.Row)
        {
            Row.Turn(change, Row.Colour ^ 1);
        }

        return verdict switch
        {
            RowOutcome.Whole => RowEnd.Whole,
            RowOutcome.Overrun => RowEnd.Overrun,
            _ => RowEnd.Stopped,
        };
    }

    private RowEnd ReadOn(FaxBits bits, bool isTwoDimensional)
    {
        string entrance = isTwoDimensional ? FaxCodes.UncompressedFrom2D : FaxCodes.UncompressedFrom1D;
        RowEnd end = RowEnd.Stopped;
        while (end == RowEnd.Stopped && (_isUncompressed || bits.StartsWith(_cursor.Position, entrance)))
        {
            if (!_isUncompressed)
            {
                _isUncompressed = true;
                _owedWhite = 0;
                _owesBlack = false;
                _exitColour = null;
                _cursor.Position += entrance.Length;
            }

            if (!ReadUncompressed(bits))
            {
                _isUncompressed = false;
                return RowEnd.Stopped;
            }

            if (_cursor.Pixel == Row.Width)
            {
                end = RowEnd.Whole;
            }
            else
            {
                end = isTwoDimensional
                    ? RowParser.TwoDimensional(bits, ref _cursor, Row, Reference, FindB1())
                    : RowParser.OneDimensional(bits, ref _cursor, Row);
            }
        }

        return end;
    }

    /// <summary>
    /// T.4 table 5. Up to four zeros and a one are those pixels, and five zeros and a one are five white pixels. Six to
    /// ten zeros and a one are up to four white pixels and the exit, and the bit after them is the colour of the next
    /// run.
    /// </summary>
    private bool ReadUncompressed(FaxBits bits)
    {
        const int Five = 5,
            Exit = 6;
        while (true)
        {
            for (; (_owedWhite > 0 || _owesBlack) && _cursor.Pixel < Row.Width; _cursor.Pixel++)
            {
                Row.Turn(_cursor.Pixel, _owedWhite > 0 ? FaxCodes.White : FaxCodes.Black);
                (_owedWhite, _owesBlack) = _owedWhite > 0 ? (_owedWhite - 1, _owesBlack) : (0, false);
            }

            if (_owedWhite > 0 || _owesBlack)
            {
                return true;
            }

            if (_exitColour is { } colour)
            {
                Row.Turn(_cursor.Pixel, colour);
                _isUncompressed = false;
                return true;
            }

            ulong word = bits.Peek(_cursor.Position);
            int zeros = BitOperations.LeadingZeroCount(word);
            if (zeros >= FaxCodes.EolZeros || (_cursor.Pixel == Row.Width && zeros != Exit))
            {
                _isUncompressed = zeros < FaxCodes.EolZeros;
                return _cursor.Pixel == Row.Width;
            }

            if (zeros < Exit)
            {
                _owedWhite = zeros;
                _owesBlack = zeros < Five;
                _exitColour = null;
                _cursor.Position += zeros + 1;
            }
            else
            {
                _owedWhite = zeros - Exit;
                _owesBlack = false;
                _exitColour = (int)(word >> (62 - zeros)) & 1;
                _cursor.Position += zeros + 2;
            }
        }
    }

    private int* FindB1()
    {
        int found = Reference.Changes.BinarySearch((int)_cursor.Pixel),
            right = found >= 0 ? found + 1 : ~found;
        return Reference.Start + right + ((right ^ Row.Colour) & 1);
    }
}
