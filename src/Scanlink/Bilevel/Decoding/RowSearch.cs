using System.Numerics;

namespace Scanlink.Bilevel;

/// <summary>Finds where rows start again after damage, by trying to read on from each likely place.</summary>
internal sealed class RowSearch
{
    /// <summary>
    /// Noise passes for two-dimensional rows for some hundred bits, and seldom gives even one one-dimensional row of
    /// the right width.
    /// </summary>
    private const int ProofBits = 2048,
        ProofRows = 4,
        TrialCost = 16;

    private readonly RowReader _trial = new();
    private FaxBits _bits = new();
    private FaxSyntax _syntax;
    private long _budget;

    public void Start(FaxBits bits, FaxSyntax syntax)
    {
        _bits = bits;
        _syntax = syntax;
        _budget = (1 << 24) + (32 * bits.Length);
    }

    /// <summary>
    /// The end of an EOL that has one wrong bit, if one starts here and a sound row follows it; otherwise -1.
    /// </summary>
    public long AfterBrokenEol(long position, ChangeList reference)
    {
        long stray = _bits.AfterOne(position),
            second = _bits.AfterOne(stray);
        if (second - position < FaxCodes.EolBits || second > _bits.ContentEnd)
        {
            return -1;
        }

        _trial.Reset(_syntax.Width);
        _trial.Reference.CopyFrom(reference);
        long next = second + (_syntax.IsTagged ? 1 : 0);
        bool isTwoDimensional =
            _syntax.K < 0 || (_syntax.IsTagged && BitOperations.LeadingZeroCount(_bits.Peek(second)) > 0);
        return
            _bits.IsRowEnd(next)
            || (_trial.Read(_bits, ref next, isTwoDimensional) == RowEnd.Whole && _bits.IsRowEnd(next))
            ? second
            : -1;
    }

    /// <summary>
    /// For data without EOLs: the first place from which rows read on under a white row, as they do below a gap in
    /// text; or -1.
    /// </summary>
    public long Resume(long from)
    {
        int step = _syntax.Padding switch
        {
            RowPadding.ToByte => 8,
            RowPadding.ToWord => 16,
            _ => 1,
        };
        for (long position = from + (-from & (step - 1)); position < _bits.ContentEnd && _budget > 0; position += step)
        {
            if (ReadsOn(position, null))
            {
                return position;
            }
        }

        return -1;
    }

    public bool ReadsOn(long position, ChangeList? reference)
    {
        _trial.Reset(_syntax.Width);
        if (reference is not null)
        {
            _trial.Reference.CopyFrom(reference);
        }

        long first = position,
            proof = 0;
        bool isSound = true;
        for (int rows = 0; isSound && (rows < ProofRows || (_syntax.K != 0 && proof < ProofBits)); rows++)
        {
            if (
                _syntax.OpenRow(_bits, ref position, rows, out bool isTwoDimensional) >= FaxCodes.EolsInEofb
                || position >= _bits.ContentEnd
            )
            {
                break;
            }

            long start = position;
            isSound = _trial.Read(_bits, ref position, isTwoDimensional) == RowEnd.Whole;
            proof += position - start;
            _trial.Keep();
        }

        _budget -= position - first + TrialCost;
        return isSound;
    }
}
