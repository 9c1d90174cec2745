using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>How far a line's own bits vouch for it.</summary>
internal enum Soundness : byte
{
    /// <summary>It has exactly its codes, so one flipped bit would have shown.</summary>
    Counted,

    /// <summary>It is valid, but has two-bit codes, a tail or long fill, which hide errors.</summary>
    Unchecked,

    /// <summary>It has a few ones too many: trailing fill, or a code split by an error.</summary>
    Padded,

    /// <summary>It has its codes, and then lock was lost.</summary>
    CutOff,

    /// <summary>It has too few codes, too many, or one that does not exist.</summary>
    Broken,
    Missing,
}

/// <summary>
/// Decodes one page as it arrived. Pages share no state here, so each thread has a decoder of its own.
/// </summary>
internal sealed unsafe class PageDecoder(VectorLevel level)
{
    /// <summary>Errors alone leave no more ones than this after a line's codes.</summary>
    private const int MostPadding = 3;

    private readonly SymbolExpander _expander = new(level);
    private readonly Reconstructor _reconstructor = new(level);
    private SymbolRows? _symbols;
    private LineWidth _width;
    private LineMode[] _modes = [];
    private int[] _shown = [];

    /// <summary>For each row of the last page.</summary>
    public Soundness[] Rows { get; private set; } = [];

    public HoracePage Decode(ReceivedPage received, Picture picture, LineReport[] reports)
    {
        var (width, height) = received.Parameters;
        _width = received.Width;
        _symbols = SymbolRows.Reuse(_symbols, width, height);
        if (_modes.Length != height)
        {
            _modes = new LineMode[height];
            _shown = new int[height];
            Rows = new Soundness[height];
        }

        BitString[] tails = received.Parameters.HasTailCodes ? new BitString[height] : [];
        Span<ReceivedLine> lines = received.Store.Lines;
        ReadOnlySpan<byte> bytes = received.Store.Bits.Bytes;
        int damaged = 0;
        for (int row = 0; row < height; row++)
        {
            int index = received.LineOfRow[row];
            if (index >= 0 && tails.Length == 0 && TryExpandFlawless(ref lines[index], bytes, row, width))
            {
                Rows[row] = Soundness.Counted;
                reports[row] = new LineReport(_modes[row], LineStatus.Intact, lines[index].Codes - Syntax.OverheadBits);
                continue;
            }

            Soundness soundness = index < 0 ? Soundness.Missing : Expand(received.Store, index, row, tails);
            Rows[row] = soundness;
            if (soundness == Soundness.Missing)
            {
                _modes[row] = LineMode.Normal;
                _shown[row] = 0;
                reports[row] = new LineReport(null, LineStatus.Missing, 0);
            }
            else
            {
                int fill = Math.Max(0, received.Store.Lines[index].Codes - Syntax.OverheadBits);
                reports[row] = new LineReport(
                    _modes[row],
                    soundness == Soundness.Broken ? LineStatus.Damaged : LineStatus.Intact,
                    fill
                );
            }

            damaged += soundness >= Soundness.Broken ? 1 : 0;
        }

        _reconstructor.Reconstruct(_symbols, _modes, picture, received.Store.Dialect);
        for (int row = 0; _width != LineWidth.Of(width) && row < height; row++)
        {
            HoldLastPixel(picture.Row(row), _modes[row].IsSubsampled() ? 2 * _width.SubsampledCodes : _width.FullCodes);
        }
        for (int row = 0; damaged > 0 && row < height; row++)
        {
            picture.Row(row)[_shown[row]..].Clear();
        }

        return new HoracePage(received, picture, reports)
        {
            Tails = tails,
            Data = Packets(received),
            DamagedLines = damaged,
        };
    }

    /// <summary>For an encoder that sends too few codes.</summary>
    private static void HoldLastPixel(Span<byte> row, int sent)
    {
        if (sent < row.Length)
        {
            row[sent..].Fill(row[sent - 1]);
        }
    }

    private static DataPacket[] Packets(ReceivedPage received) =>
        received.Store.Packets.Count == 0
            ? []
            :
            [
                .. received.Store.Packets.Select(packet => new DataPacket(
                    packet.AfterLine < 0 ? 0 : Array.IndexOf(received.LineOfRow, packet.AfterLine) + 1,
                    packet.Bits,
                    packet.IsDamaged
                )),
            ];

    /// <summary>
    /// Gives a line whose mode bits are not to be trusted the mode that its length has; false if it has none.
    /// </summary>
    private static bool Settle(LineStore store, int index, LineWidth width)
    {
        LineShape shape = store.ShapeOf(index);
        for (int attempt = 0; attempt < 8; attempt++)
        {
            LineShape other = shape with { Mode = shape.Mode ^ (LineMode)(2 * (attempt % 4)) };
            if (attempt < 4 ? other.Surplus(width) == 0 : other.Fits(store.Bits, width))
            {
                store.Lines[index].Format = store.Lines[index].Format.WithMode(other.Mode);
                return true;
            }
        }

        return false;
    }

    /// <summary>The short way for an entropy-coded line that is its codes and nothing else.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryExpandFlawless(ref ReceivedLine line, ReadOnlySpan<byte> bytes, int row, int width)
    {
        LineMode mode = line.Format.Mode;
        _modes[row] = mode;
        int end = line.Offset + line.Length;
        _shown[row] = width;
        return line.Count == _width.Codes(mode)
            && !mode.IsTwoBit()
            && !line.IsUnsettled
            && Bit.At(bytes, end - 1) != 0
            && _expander.Expand(bytes, line.Offset + line.Codes, end, line.Count, _symbols!.Pointer(row));
    }

    private Soundness Expand(LineStore store, int index, int row, BitString[] tails)
    {
        int width = _symbols!.Width;
        if (store.Lines[index].IsUnsettled && !Settle(store, index, _width) && tails.Length == 0)
        {
            return Soundness.Missing;
        }

        BitSpan bits = store.Bits;
        LineShape shape = store.ShapeOf(index);
        LineMode mode = shape.Mode;
        _modes[row] = mode;
        int samples = _width.Codes(mode);
        int surplus = shape.Surplus(_width);
        int count;
        int end;
        bool valid = surplus >= 0;
        if (mode.IsTwoBit())
        {
            count = Math.Min(samples, (shape.End - shape.Start) / 2);
            end = shape.Start + (2 * count);
            SymbolExpander.ExpandTwoBit(bits, shape.Start, count, _symbols.Pointer(row));
        }
        else
        {
            count = Math.Min(samples, shape.Ones);
            end =
                surplus == 0 && bits.Read(shape.End - 1, 1) == 1
                    ? shape.End
                    : bits.AfterOnes(shape.Start, shape.End, count);
            valid &= _expander.Expand(bits.Bytes, shape.Start, end, count, _symbols.Pointer(row));
        }

        int shown = mode.IsSubsampled() ? 2 * count : count;
        _shown[row] = count == samples ? width : Math.Min(width, shown);
        if (tails.Length > 0)
        {
            tails[row] = BitString.Copy(bits.Bytes, end, Math.Min(shape.End - end, Syntax.MaxTailBits));
        }

        return !valid
            ? Soundness.Broken
            : JudgeRest(
                bits,
                end,
                shape.End,
                store.Lines[index].IsCutOff,
                hidesErrors: tails.Length > 0 || end == shape.End
            );
    }

    /// <summary>Judges a valid line by what follows its codes.</summary>
    private static Soundness JudgeRest(BitSpan bits, int start, int end, bool isCutOff, bool hidesErrors)
    {
        if (isCutOff)
        {
            return Soundness.CutOff;
        }

        if (hidesErrors)
        {
            return Soundness.Unchecked;
        }

        int length = end - start;
        int zeros = length - bits.CountOnes(start, end);
        if (zeros == 0 && length <= MostPadding)
        {
            return Soundness.Padded;
        }

        return zeros * 16 <= length ? Soundness.Unchecked : Soundness.Broken;
    }
}
