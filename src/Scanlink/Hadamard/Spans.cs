using System.Numerics;

namespace Scanlink.Hadamard;

/// <summary>Arithmetic on planes of components.</summary>
internal static class Spans
{
    public static void Subtract(Span<short> values, ReadOnlySpan<short> others, bool usesVectors)
    {
        int i = 0;
        for (; usesVectors && i + Vector<short>.Count <= values.Length; i += Vector<short>.Count)
        {
            (new Vector<short>(values[i..]) - new Vector<short>(others[i..])).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] -= others[i];
        }
    }

    /// <summary>Updates the frame memory, within its range.</summary>
    public static void Accumulate(Span<short> memory, ReadOnlySpan<short> steps, bool usesVectors)
    {
        int i = 0;
        for (; usesVectors && i + Vector<short>.Count <= memory.Length; i += Vector<short>.Count)
        {
            Vector.Clamp(new Vector<short>(memory[i..]) + new Vector<short>(steps[i..]), new(-Components.MostStored), new(Components.MostStored)).CopyTo(memory[i..]);
        }

        for (; i < memory.Length; i++)
        {
            memory[i] = (short)Math.Clamp(memory[i] + steps[i], -Components.MostStored, Components.MostStored);
        }
    }

    /// <summary>Moves values some 64ths of the way to others.</summary>
    public static void Blend(Span<short> values, ReadOnlySpan<short> others, short share, bool usesVectors)
    {
        int i = 0;
        for (; usesVectors && i + Vector<short>.Count <= values.Length; i += Vector<short>.Count)
        {
            Vector<short> value = new(values[i..]);
            (value + ((((new Vector<short>(others[i..]) - value) * share) + new Vector<short>(32)) >> 6)).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] += (short)((((others[i] - values[i]) * share) + 32) >> 6);
        }
    }
}
