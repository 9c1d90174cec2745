using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Hadamard;

/// <summary>
/// 3.5: each component of a row is quantized in proportion to the room that black, white and those before it leave.
/// </summary>
internal readonly ref struct RangeBound
{
    /// <summary>Some room is always kept, since the d.c. component is not exact.</summary>
    private const short Least = 64,
        Whole = Quantizer.White / 2;

    private readonly Span<short> _rooms;
    private readonly bool _usesVectors;

    /// <param name="dc">The row's d.c. components, as decoded.</param>
    /// <param name="scratch">As many values, to work in.</param>
    /// <param name="usesVectors">Whether to use vectors.</param>
    public RangeBound(ReadOnlySpan<short> dc, Span<short> scratch, bool usesVectors)
    {
        _rooms = scratch;
        _usesVectors = usesVectors;
        for (int i = 0; i < dc.Length; i++)
        {
            scratch[i] = (short)Math.Max(Math.Min(dc[i], Quantizer.White - dc[i]), Least);
        }
    }

    /// <summary>Brings the next plane's values to the quantizer's scale.</summary>
    public void Stretch(Span<short> values)
    {
        int i = 0;
        for (; _usesVectors && i + Vector<short>.Count <= values.Length; i += Vector<short>.Count)
        {
            Scale(new(values[i..]), new(Whole), new(_rooms[i..])).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] = (short)(values[i] * Whole / _rooms[i]);
        }
    }

    /// <summary>Brings its levels back, and takes them from the room.</summary>
    public void Shrink(Span<short> levels)
    {
        int i = 0;
        for (; _usesVectors && i + Vector<short>.Count <= levels.Length; i += Vector<short>.Count)
        {
            Vector<short> room = new(_rooms[i..]);
            Vector<short> level = Scale(new(levels[i..]), room, new(Whole));
            level.CopyTo(levels[i..]);
            Vector.Max(room - Vector.Abs(level), new(Least)).CopyTo(_rooms[i..]);
        }

        for (; i < levels.Length; i++)
        {
            levels[i] = (short)(levels[i] * _rooms[i] / Whole);
            _rooms[i] = (short)Math.Max(_rooms[i] - Math.Abs(levels[i]), Least);
        }
    }

    /// <summary>
    /// The products are under 2^18, so single precision truncates to just what integer division gives.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<short> Scale(Vector<short> values, Vector<short> times, Vector<short> over)
    {
        return Vector.Narrow(
            Half(Vector.WidenLower(values), Vector.WidenLower(times), Vector.WidenLower(over)),
            Half(Vector.WidenUpper(values), Vector.WidenUpper(times), Vector.WidenUpper(over))
        );

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector<int> Half(Vector<int> values, Vector<int> times, Vector<int> over) =>
            Vector.ConvertToInt32Native(Vector.ConvertToSingle(values * times) / Vector.ConvertToSingle(over));
    }
}
