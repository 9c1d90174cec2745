using System.Numerics;
using System.Runtime.InteropServices;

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

    /// <summary>Gives each word one more digit, in a radix of its own.</summary>
    public static void Append(Span<short> words, short radix, ReadOnlySpan<short> digits, bool usesVectors)
    {
        int i = 0;
        for (; usesVectors && i + Vector<short>.Count <= words.Length; i += Vector<short>.Count)
        {
            ((new Vector<short>(words[i..]) * radix) + new Vector<short>(digits[i..])).CopyTo(words[i..]);
        }

        for (; i < words.Length; i++)
        {
            words[i] = (short)((words[i] * radix) + digits[i]);
        }
    }

    /// <summary>Updates the frame memory, within its range.</summary>
    public static void Accumulate(Span<short> memory, ReadOnlySpan<short> steps, bool usesVectors)
    {
        int i = 0;
        for (; usesVectors && i + Vector<short>.Count <= memory.Length; i += Vector<short>.Count)
        {
            Vector
                .Clamp(
                    new Vector<short>(memory[i..]) + new Vector<short>(steps[i..]),
                    new(-Components.MostStored),
                    new(Components.MostStored)
                )
                .CopyTo(memory[i..]);
        }

        for (; i < memory.Length; i++)
        {
            memory[i] = (short)Math.Clamp(memory[i] + steps[i], -Components.MostStored, Components.MostStored);
        }
    }

    /// <summary>Moves values some 64ths of the way to others.</summary>
    public static void Blend(Span<short> values, ReadOnlySpan<short> others, short share, bool usesVectors)
    {
        int whole = usesVectors ? values.Length - (values.Length % Vector<short>.Count) : 0;
        Span<Vector<short>> from = MemoryMarshal.Cast<short, Vector<short>>(values[..whole]);
        ReadOnlySpan<Vector<short>> to = MemoryMarshal.Cast<short, Vector<short>>(others);
        for (int i = 0; i < from.Length; i++)
        {
            from[i] += (((to[i] - from[i]) * share) + new Vector<short>(32)) >> 6;
        }

        for (int i = whole; i < values.Length; i++)
        {
            values[i] += (short)((((others[i] - values[i]) * share) + 32) >> 6);
        }
    }
}
