using System.Runtime.CompilerServices;

namespace Scanlink.Bilevel;

/// <summary>What stands between the rows, besides EOLs.</summary>
internal enum RowPadding
{
    /// <summary>Nothing, or fill before an EOL.</summary>
    None,
    ToByte,
    ToWord,
    ToByteAfterEol,
}

/// <summary>One way to read coded data.</summary>
/// <param name="K">As in <see cref="FaxParameters.K"/>.</param>
/// <param name="Width">Pixels in a coded row.</param>
/// <param name="IsReversed">Whether the least significant bit comes first.</param>
/// <param name="Padding">What stands between the rows.</param>
/// <param name="CountsRows">
/// Whether K alone says which rows are one-dimensional, as some writers have it when they leave EOLs out.
/// </param>
internal readonly record struct FaxSyntax(
    int K,
    int Width,
    bool IsReversed,
    RowPadding Padding = RowPadding.None,
    bool CountsRows = false
)
{
    /// <summary>Whether runs of no pixels stay changing elements of the reference row, as libtiff has it.</summary>
    public bool KeepsEmptyRuns { get; init; }

    public bool IsTagged => K > 0 && !CountsRows;

    public string Mode =>
        K switch
        {
            < 0 => "Group 4",
            0 => "1-D",
            _ => "2-D",
        };

    /// <summary>Whether eleven zeros in this data can be an EOL between rows.</summary>
    public bool MayHaveEols(FaxBits bits) =>
        Padding is RowPadding.None or RowPadding.ToByteAfterEol && (K >= 0 || bits.IsRowEnd(0));

    /// <summary>Goes from the end of one row to the codes of the next, and counts the EOLs on the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int OpenRow(FaxBits bits, ref long position, int row, out bool isTwoDimensional)
    {
        // Padding and a code's first zeros can look like an EOL, so only a pair of them is believed before the padding
        // is passed.
        if (Padding is RowPadding.ToByte or RowPadding.ToWord && !IsEndMark(bits, position))
        {
            position += -position & (Padding == RowPadding.ToByte ? 7 : 15);
        }

        if (Padding == RowPadding.ToByteAfterEol)
        {
            return OpenPaddedRow(bits, ref position, out isTwoDimensional);
        }

        int eols = bits.IsRowEnd(position) ? bits.SkipEols(ref position, IsTagged) : 0;
        isTwoDimensional = IsTagged ? (long)bits.Peek(position++) >= 0 : K < 0 || (K > 0 && row % K != 0);
        return eols;
    }

    private string FirstBit => IsReversed ? "least" : "most";

    /// <summary>What sets this apart from the syntax that a file declares, in words.</summary>
    public string Contrast(FaxSyntax declared) =>
        string.Join(
            ", ",
            new[]
            {
                Mode == declared.Mode ? null : $"{Mode} rather than {declared.Mode}",
                Width == declared.Width ? null : $"{Width} pixels wide rather than {declared.Width}",
                IsReversed == declared.IsReversed ? null : $"stored with the {FirstBit} significant bit first",
                Padding == declared.Padding
                    ? null
                    : Padding switch
                    {
                        RowPadding.None => "not padded",
                        RowPadding.ToWord => "padded to words",
                        _ => "padded to bytes",
                    },
                CountsRows == declared.CountsRows ? null : "without tag bits",
                KeepsEmptyRuns ? "coded against runs of no pixels" : null,
            }.OfType<string>()
        );

    private int OpenPaddedRow(FaxBits bits, ref long position, out bool isTwoDimensional)
    {
        int eols = 0;
        do
        {
            for (bool follows = bits.IsRowEnd(position); follows && position < bits.ContentEnd; eols++)
            {
                position = bits.AfterOne(position);
                follows =
                    bits.Peek(position) >> (IsTagged ? 64 - 13 : 64 - 12) == (IsTagged ? 0x1001UL : 1)
                    && bits.IsRowEnd(position + (IsTagged ? 14 : 12));
                position += follows && IsTagged ? 1 : 0;
            }

            isTwoDimensional = IsTagged ? (long)bits.Peek(position++) >= 0 : K < 0;
            position += -position & 7;
        } while (position < bits.ContentEnd && bits.IsRowEnd(position));
        return eols;
    }

    private bool IsEndMark(FaxBits bits, long position) =>
        IsTagged ? bits.Peek(position) >> (64 - 26) == 0x6003 : bits.Peek(position) >> (64 - 24) == 0x1001;
}
