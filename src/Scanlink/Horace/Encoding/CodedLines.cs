namespace Scanlink.Horace;

/// <summary>Every line of a page coded one way.</summary>
internal sealed class CodedLines(int width, int lines)
{
    private readonly int[] _codeBits = new int[lines];
    private bool _isCounted;

    public SymbolRows Symbols { get; } = new(width, lines);

    public LineMode Mode { get; private set; }

    public int Samples => Mode.Samples(Symbols.Width);

    /// <summary>Whether the symbols are those of the current page.</summary>
    public bool IsCurrent { get; set; }

    /// <summary>Says that the symbols are about to be written anew.</summary>
    public SymbolRows Begin(LineMode mode)
    {
        (Mode, IsCurrent, _isCounted) = (mode, true, false);
        return Symbols;
    }

    /// <summary>The bits of each line's pixel codes.</summary>
    public ReadOnlySpan<int> CodeBits(SymbolPacker packer)
    {
        for (int row = 0; !_isCounted && row < _codeBits.Length; row++)
        {
            _codeBits[row] = packer.CountBits(Symbols.Row(row)[..Samples], Mode);
        }

        _isCounted = true;
        return _codeBits;
    }
}
