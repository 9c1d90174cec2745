namespace Scanlink.H261;

/// <summary>One reading of the bits at some place in a group as a macroblock (4.2.3), or as the group's end.</summary>
internal struct CodedMacroblock
{
    /// <summary>The step that stands for the end of the group.</summary>
    public const int Last = 64;

    /// <summary>The place of MBA, after any stuffing.</summary>
    public int Start;

    /// <summary>The place of its first block.</summary>
    public int Blocks;

    /// <summary>The place after it, or after the bits that show that it cannot be read.</summary>
    public int End;

    /// <summary>The place of the bit that this reading takes to be wrong, or -1.</summary>
    public int Flip;

    /// <summary>The step in address, or 0 if it cannot be read.</summary>
    public int Step;

    /// <summary>The row of table 2.</summary>
    public int Mode;

    public MacroblockType Type;

    /// <summary>MQUANT, or 0.</summary>
    public int Quantizer;

    public int Pattern;

    /// <summary>MVD.</summary>
    public MotionVector Difference;

    /// <summary>The cost of the codes that need no neighbours to be judged, less that of as many random bits.</summary>
    public float Cost;

    /// <summary>The steps of this and of all that follow it as they arrived, or -1 if not yet added up.</summary>
    public int StepsToEnd;

    /// <summary>The bits of MBA, MTYPE, MQUANT and MVD, which <see cref="Cost"/> leaves out.</summary>
    public int HeadBits;

    /// <summary>What <see cref="Cost"/> adds up to from here on, going on after whatever cannot be read.</summary>
    public float CostAhead;

    /// <summary>Whether its blocks are passed over as beyond repair.</summary>
    public bool IsErased;

    public readonly bool IsIntra => (Type & MacroblockType.Intra) != 0;

    public readonly bool HasBlock(int block) => (Pattern & (32 >> block)) != 0;
}
