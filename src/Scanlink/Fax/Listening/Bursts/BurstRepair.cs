using Scanlink.Bilevel;
using Scanlink.Bits;

namespace Scanlink.Fax;

/// <summary>
/// V.27 ter and V.29 have no code of their own, but what they carry has one: a row must come to the page's width, and a
/// frame must pass its check. Where one does not, the doubtful symbols in it are read the other way, likeliest first.
/// </summary>
/// <param name="bits">The burst's data, which is repaired in place.</param>
/// <param name="labels">The symbols that it came from.</param>
/// <param name="doubts">Those that could have been others.</param>
internal sealed class BurstRepair(byte[] bits, byte[] labels, DoubtfulSymbols doubts)
{
    /// <summary>Each wrong reading that is tried may pass by chance, so only a few likely ones are.</summary>
    private const int MostAlternatives = 7;
    private const int MostReadings = 24;
    private const double MostCost = 9;

    /// <summary>An error can make an EOL or a flag, and so cut one piece into several.</summary>
    private const int MostPiecesJoined = 3;

    /// <summary>Odds of 1 in 12 or better that a sound row is not the one that was sent.</summary>
    private const double NearCost = 2.5;

    private const int LongestPiece = 1 << 16;

    private delegate bool Check(int first, int end);

    /// <summary>The symbols that were read the other way, or that might as well have been.</summary>
    public int Guesses { get; private set; }

    /// <summary>For frames, whose pieces run from one flag to the end of the next.</summary>
    public void MendFrames()
    {
        const int FlagBits = 8;
        List<int> flags = [];
        for (int place = 0, line = 0; place < 8 * bits.Length; place++)
        {
            line = (line << 1) | Bit.At(bits, place);
            if ((byte)line == Hdlc.Flag && place >= FlagBits - 1)
            {
                flags.Add(place + 1 - FlagBits);
            }
        }

        Mend(flags, (first, end) =>
            end - first <= FlagBits || AreFrames(Hdlc.Decode(Cut(first, end + FlagBits).AsSpan()), end - first)
        );

        // The bits between the flags must all be accounted for, as an abort leaves no frame to fail.
        static bool AreFrames(List<byte[]?> frames, int length) =>
            frames.Count > 0
            && frames.TrueForAll(frame => T30Frame.IsFrame(frame))
            && frames.Sum(frame => Hdlc.Length(frame!)) > length - 64;
    }

    /// <summary>For a page of T.4, whose pieces run from one one-dimensional row's EOL to the next's.</summary>
    public void MendRows()
    {
        const int SampleBytes = 4096;
        var hints = new FaxHints
        {
            LeastSignificantBitFirst = false,
            IsGroup3 = true,
            HasUsualWidth = true,
        };
        if (
            RawFax.Detect(bits.AsSpan(0, Math.Min(bits.Length, SampleBytes)), hints)?.Parameters
            is not { EndOfLine: true } page
        )
        {
            return;
        }

        var syntax = new FaxSyntax(page.K, page.Columns, false, RowPadding.None);
        var walk = new PageWalk();
        var piece = new FaxBits();
        List<int> eols = OneDimensionalEols(piece.Load(bits, isReversed: false), isTagged: page.K != 0);
        Mend(eols, IsSound);
        if (Guesses > 0)
        {
            return;
        }

        foreach (var (first, end) in eols.Zip(eols.Skip(1)).Where(cuts => cuts.Second - cuts.First <= LongestPiece))
        {
            // A row's width is a weak check, and a wrong symbol sometimes passes it.
            Guesses += doubts
                .Within(labels, first, end, MostAlternatives, NearCost)
                .Count(other => AlsoPasses(other, first, end));
        }

        bool IsSound(int first, int end) =>
            walk.Run(piece.Load(Cut(first, end), isReversed: false), syntax, height: 0)
                is { Faults: 0, HasSurplus: false };

        bool AlsoPasses(Alternative other, int first, int end)
        {
            if (other.Flips is not [var firstFlip, .., var lastFlip] || firstFlip < first || lastFlip >= end)
            {
                return false;
            }

            Flip([other]);
            bool passes = IsSound(first, end);
            Flip([other]);
            return passes;
        }
    }

    /// <summary>Where each EOL starts that opens a one-dimensional row, not counting its fill.</summary>
    private static List<int> OneDimensionalEols(FaxBits page, bool isTagged)
    {
        List<int> eols = [];
        long end = page.AfterOne(page.NextRowEnd(0));
        while (end <= page.ContentEnd && end < page.Length)
        {
            if (!isTagged || page.Peek(end) >> 63 == 1)
            {
                eols.Add((int)end - FaxCodes.EolBits);
            }

            end = page.AfterOne(page.NextRowEnd(end));
        }

        return eols;
    }

    private void Mend(List<int> cuts, Check isSound)
    {
        bool[] isBad = [.. cuts.Zip(cuts.Skip(1), (first, end) => !isSound(first, end))];
        for (int piece = 0; piece < isBad.Length; piece++)
        {
            for (int last = piece; last < Math.Min(piece + MostPiecesJoined, isBad.Length) && isBad[piece]; last++)
            {
                if (cuts[last + 1] - cuts[piece] <= LongestPiece && TryReadings(cuts[piece], cuts[last + 1], isSound))
                {
                    isBad.AsSpan(piece..(last + 1)).Clear();
                }

                if (last + 1 < isBad.Length && !isBad[last + 1])
                {
                    break;
                }
            }
        }
    }

    private bool TryReadings(int first, int end, Check isSound)
    {
        // A repair just before may have reached into this piece and mended it too.
        if (isSound(first, end))
        {
            return true;
        }

        List<Alternative> open = doubts.Within(labels, first, end, MostAlternatives, MostCost);
        IEnumerable<Alternative[]> readings = Enumerable
            .Range(1, (1 << open.Count) - 1)
            .Select(set => open.Where((_, i) => (set & (1 << i)) != 0).ToArray())
            .Where(reading => reading.Sum(each => each.Cost) < MostCost)
            .OrderBy(reading => reading.Sum(each => each.Cost))
            .Take(MostReadings);
        foreach (Alternative[] reading in readings)
        {
            Flip(reading);
            if (isSound(first, end))
            {
                Guesses += reading.Length;
                return true;
            }

            Flip(reading);
        }

        return false;
    }

    private void Flip(Alternative[] reading)
    {
        foreach (
            int place in reading.SelectMany(each => each.Flips).Where(place => place >= 0 && place < 8 * bits.Length)
        )
        {
            Bit.Flip(bits, place);
        }
    }

    /// <summary>The bits from one place to another, with zeros to fill the last byte.</summary>
    private byte[] Cut(int first, int end)
    {
        var piece = new byte[(end - first + 7) / 8];
        int shift = first % 8;
        for (int i = 0, from = first / 8; i < piece.Length; i++, from++)
        {
            int pair = (bits[from] << 8) | (from + 1 < bits.Length ? bits[from + 1] : 0);
            piece[i] = (byte)(pair >> (8 - shift));
        }

        piece[^1] &= (byte)(0xFF << ((first - end) & 7));
        return piece;
    }
}
