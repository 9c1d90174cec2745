using System.Numerics;

namespace Scanlink.H261;

/// <summary>
/// Chooses the bits of a macroblock that are worth flipping. Signs and the low bits of levels are not: they move no
/// other code, and nothing would show which value is right.
/// </summary>
internal sealed class FlipCandidates(TrialParser parser)
{
    /// <summary>How many top bits of a d.c. level or an escape do much harm, though they break no rule.</summary>
    private const int TopBits = 4;

    /// <summary>Such a flip has few rivals, so it needs less of a margin than others.</summary>
    private const float TopDiscount = 5;

    /// <summary>The places of the bits, each with what is taken off the cost of flipping it.</summary>
    public List<(int Place, float Discount)> Flips { get; } = [];

    /// <summary>Lists the bits of a reading of what arrived, up to the end of its group.</summary>
    public void List(in CodedMacroblock arrived, int groupEnd)
    {
        Flips.Clear();
        int end = Math.Min(arrived.End, groupEnd);
        int position = arrived.Blocks > 0 ? Math.Min(arrived.Blocks, end) : end;
        Add(arrived.Start, position);
        bool isInStep = parser.IsInStep(arrived, count: 4);
        for (int blocks = BitOperations.PopCount((uint)arrived.Pattern); blocks > 0 && position < end; blocks--)
        {
            if (parser.ReadBlock(position, arrived.IsIntra, flip: -1).End < 0)
            {
                Add(position, end);
                return;
            }

            position = AddBlock(position, arrived.IsIntra, isInStep);
        }
    }

    private int AddBlock(int position, bool isIntra, bool isInStep)
    {
        if (isIntra)
        {
            Add(position, position + TopBits, TopDiscount);
            position += 8;
        }

        foreach (var (_, code) in parser.Codes)
        {
            bool isEscape = code.Length == TrialCodes.EscapeBits;
            if (!isInStep)
            {
                int signBits = code.Level == 0 ? 0 : 1;
                Add(position, position + (isEscape ? H261Codes.Escape.Length : code.Length - signBits));
            }

            position += code.Length;
            if (isEscape && Math.Abs((int)code.Level) >= 1 << (8 - TopBits))
            {
                Add(position - 8, position - 8 + TopBits, TopDiscount);
            }
        }

        return position;
    }

    private void Add(int first, int end, float discount = 0)
    {
        for (int place = first; place < end; place++)
        {
            Flips.Add((place, discount));
        }
    }
}
