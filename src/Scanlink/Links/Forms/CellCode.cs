using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// The line codes of IRIG 106 that have two levels for each bit, and AMI as its two rails (IRIG 210, 2.2.1.2).
/// </summary>
internal sealed record CellCode : BitForm
{
    /// <summary>
    /// A bit for each value of the last four levels: whether they break the code, and the bit that they end in.
    /// </summary>
    private readonly int _violations;
    private readonly int _bits;

    private CellCode(string name, Func<int, int, int, int, bool> breaks, Func<int, int, int> bit)
    {
        Name = name;
        for (int levels = 0; levels < 16; levels++)
        {
            _violations |= (breaks(levels >> 3, (levels >> 2) & 1, (levels >> 1) & 1, levels & 1) ? 1 : 0) << levels;
            _bits |= bit((levels >> 1) & 1, levels & 1) << levels;
        }
    }

    public static CellCode BiphaseL { get; } =
        new("biphase-l", (_, _, first, second) => first == second, (first, _) => first);

    public static CellCode BiphaseM { get; } =
        new("biphase-m", (_, before, first, _) => before == first, (first, second) => first ^ second);

    public static CellCode BiphaseS { get; } =
        new("biphase-s", (_, before, first, _) => before == first, (first, second) => first ^ second ^ 1);

    /// <summary>A one changes level in its middle, and a zero at its end if another follows.</summary>
    public static CellCode Miller { get; } =
        new(
            "miller",
            (earlier, before, first, second) => (before != first) != (earlier == before && first == second),
            (first, second) => first ^ second
        );

    public static CellCode ReturnToZero { get; } = new("rz", (_, _, _, second) => second == 1, (first, _) => first);

    public static CellCode Ami { get; } =
        new(
            "ami",
            (earlier, before, first, second) =>
                first + second == 2 || (first != second && (earlier, before) == (first, second)),
            (first, second) => first | second
        );

    public static IReadOnlyList<CellCode> All { get; } = [BiphaseL, BiphaseM, BiphaseS, Miller, ReturnToZero, Ami];

    public override string Name { get; }

    public override double Expansion => 2;

    /// <summary>Whether some levels keep the code, with their cells starting at even or odd places.</summary>
    public bool Fits(ReadOnlySpan<byte> levels)
    {
        int end = 8 * levels.Length;
        return 64 * Math.Min(Violations(levels, 0, end), Violations(levels, 1, end)) < end;
    }

    public override FormCoder NewReader(SoftBits? soft = null) => new Reader(this);

    public override FormCoder NewWriter()
    {
        int history = 0;
        int rail = 1;
        return new Expander(
            (bit, output) =>
            {
                // Of the four cells, only one gives the bit and keeps the code; where two do, as in AMI, they take
                // turns.
                rail ^= bit;
                int cell = rail + 1;
                while (((_violations >> (history + cell)) & 1) != 0 || ((_bits >> cell) & 1) != bit)
                {
                    cell = (cell + 1) & 3;
                }

                history = cell << 2;
                output.Write((ulong)cell, 2);
            }
        );
    }

    private int Violations(ReadOnlySpan<byte> levels, int start, int end)
    {
        int count = 0;
        for (int at = start, recent = 0; at + 2 <= end; at += 2)
        {
            recent = ((recent << 2) | (Bit.At(levels, at) << 1) | Bit.At(levels, at + 1)) & 15;
            count += at > start ? (_violations >> recent) & 1 : 0;
        }

        return count;
    }

    /// <summary>It moves by one level whenever the code holds clearly better there, as after a slip.</summary>
    private sealed class Reader(CellCode code) : FormCoder
    {
        private const int Block = 128;
        private const int FirstLook = 1 << 13;

        private readonly ByteWindow _levels = new();
        private long _position;

        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            _levels.DropBefore(_position >> 3);
            _levels.Append(bytes);
            ReadOnlySpan<byte> levels = _levels.Span;
            int end = 8 * levels.Length;
            int at = (int)(_position - (8 * _levels.Start));
            for (int look = _position == 0 ? FirstLook : 2 * Block; at + (isLast ? 2 : look) <= end; look = 2 * Block)
            {
                int limit = Math.Min(end, at + look);
                int here = code.Violations(levels, at, limit);
                at += here > 2 && here > 2 + (2 * code.Violations(levels, at + 1, limit)) ? 1 : 0;
                for (int stop = Math.Min(end, at + Block); at + 2 <= stop; at += 2)
                {
                    Output.Write((ulong)(code._bits >> ((Bit.At(levels, at) << 1) | Bit.At(levels, at + 1))) & 1, 1);
                }
            }

            _position = (8 * _levels.Start) + at;
        }
    }
}
