using System.Runtime.CompilerServices;

namespace Scanlink.Bilevel;

/// <summary>
/// A row as its changing elements (5.3.1.3.1), strictly rising, so that those at even places turn black. The kernels
/// rely on a -1 before the first, three copies of the width after the last, and room to read and write a vector beyond
/// those.
/// </summary>
internal sealed unsafe class ChangeList
{
    private const int Lead = 8,
        Slack = 32;

    private int[] _store = [];

    public int* Start { get; private set; }

    public int Count { get; private set; }

    public int Width { get; private set; }

    public ReadOnlySpan<int> Changes => new(Start, Count);

    /// <summary>The colour of the last run.</summary>
    public int Colour => Count & 1;

    /// <summary>The colour after the changes before <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint ColourAt(int* end) => ((nint)end >> 2) & 1;

    /// <summary>Becomes a white row.</summary>
    public void Reset(int width)
    {
        if (_store.Length < Lead + width + Slack)
        {
            _store = GC.AllocateUninitializedArray<int>(Lead + width + Slack + (width / 8), pinned: true);

            // An even address, counted in changes, lets a pointer tell its own colour.
            Start = (int*)((nint)Unsafe.AsPointer(ref _store[Lead]) & -8);
            Start[-1] = -1;
        }

        Width = width;
        Close(Start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Close(int* end)
    {
        Count = (int)(((nint)end - (nint)Start) >> 2);
        int width = Width;
        end[0] = width;
        end[1] = width;
        end[2] = width;
    }

    /// <summary>Sets the colour from a pixel on, which must not lie before the last change.</summary>
    public void Turn(long pixel, int colour)
    {
        if (colour != Colour && pixel < Width)
        {
            Close(Append(Start + Count, pixel));
        }
    }

    public void CopyFrom(ChangeList other)
    {
        Reset(other.Width);
        other.Changes.CopyTo(new Span<int>(Start, other.Count));
        Close(Start + other.Count);
    }

    /// <summary>Adds a change. After a run of no pixels, it undoes the one before instead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int* Append(int* end, long pixel)
    {
        if (pixel == end[-1])
        {
            return end - 1;
        }

        *end = (int)pixel;
        return end + 1;
    }
}
