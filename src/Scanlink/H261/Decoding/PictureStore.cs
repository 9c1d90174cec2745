using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>The picture being decoded and the one before it, with what became of their macroblocks.</summary>
internal sealed class PictureStore(Layout layout)
{
    public Layout Layout => layout;

    public ColourPicture Current { get; private set; } = new(layout.Width, layout.Height);

    public ColourPicture Previous { get; private set; } = new(layout.Width, layout.Height);

    public MacroblockState[] States { get; private set; } = new MacroblockState[layout.Columns * layout.Rows];

    public MacroblockState[] PreviousStates { get; private set; } = new MacroblockState[layout.Columns * layout.Rows];

    public long Pictures { get; private set; }

    /// <summary>One copy of the whole picture costs less than copying each skipped macroblock.</summary>
    public void Begin()
    {
        (Current, Previous) = (Previous, Current);
        (States, PreviousStates) = (PreviousStates, States);
        Previous.Samples.CopyTo(Current.Samples);
        Array.Clear(States);
        Pictures++;
    }

    public void Visit(Action<Span<byte>> visit)
    {
        visit(Current.Samples);
        visit.Lend(States);
    }

    /// <summary>A group's macroblock, counted from 0.</summary>
    public ref MacroblockState At(int group, int address)
    {
        var (column, row) = Layout.Place(group, address);
        return ref States[(row * layout.Columns) + column];
    }
}
