using System.Numerics;
using Scanlink.Media;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>
/// One field's samples. A row is 256 of luminance and then colour difference by its address, and there is a row of
/// blanking above and below.
/// </summary>
internal sealed class FieldStore
{
    public const int Lines = 143,
        Width = 256,
        Stride = 320,
        ColourStart = Width + 4,
        ColourWidth = 52,
        ColourEnd = ColourStart + ColourWidth;

    /// <summary>What <see cref="Marks"/> holds for an element of a cluster.</summary>
    public const byte Sent = 1,
        Interpolated = 2;

    public FieldStore() => Array.Fill(Samples, (byte)Blanking);

    public byte[] Samples { get; } = new byte[(Lines + 2) * Stride];

    /// <summary>Nonzero where the field moved when it was last sent.</summary>
    public byte[] Marks { get; } = new byte[(Lines + 2) * Stride];

    public static int Start(int line) => (line + 1) * Stride;

    public Span<byte> Row(int line) => Samples.AsSpan(Start(line), Stride);

    public void CopyTo(FieldStore other)
    {
        Samples.CopyTo(other.Samples, 0);
        Marks.CopyTo(other.Marks, 0);
    }

    /// <summary>
    /// Fills in this field, which was omitted, wherever the fields before and after it moved (1.4.1.4.2, 1.4.2.4).
    /// </summary>
    public void Interpolate(int parity, FieldStore past, FieldStore future, bool usesVectors)
    {
        int step = usesVectors && Stride % Vector<byte>.Count == 0 ? Vector<byte>.Count : 1;
        for (int line = 0; line < Lines; line++)
        {
            int above = Start(line - 1 + parity);
            int below = above + Stride;
            int start = Start(line);

            // The colour difference of the same kind is on the line above in field 1, and below in field 2.
            int colour = parity == 0 ? above : below;
            for (int x = 0; x < Stride; x += step)
            {
                int upper = x + (x < Width ? above : colour);
                int lower = x + (x < Width ? below : colour);
                if (step > 1)
                {
                    Vector<byte> moved = At(past.Marks, above + x) | At(past.Marks, below + x);
                    moved |= At(future.Marks, above + x) | At(future.Marks, below + x);
                    Vector<byte> before = Mean(At(past.Samples, upper), At(past.Samples, lower));
                    Vector<byte> after = Mean(At(future.Samples, upper), At(future.Samples, lower));
                    Vector<byte> isStill = Vector.Equals(moved, Vector<byte>.Zero);
                    Vector<byte> result = Vector.ConditionalSelect(
                        isStill,
                        At(Samples, start + x),
                        Mean(before, after)
                    );
                    result.CopyTo(Samples, start + x);
                }
                else if (past.MovedBetween(above + x) || future.MovedBetween(above + x))
                {
                    int before = (past.Samples[upper] + past.Samples[lower]) >> 1;
                    int after = (future.Samples[upper] + future.Samples[lower]) >> 1;
                    Samples[start + x] = (byte)((before + after) >> 1);
                }
            }
        }

        static Vector<byte> At(byte[] bytes, int index) => new(bytes, index);

        static Vector<byte> Mean(Vector<byte> a, Vector<byte> b) => (a & b) + ((a ^ b) >>> 1);
    }

    /// <summary>Whether an element or the one below it moved.</summary>
    private bool MovedBetween(int above) => (Marks[above] | Marks[above + Stride]) != 0;
}

/// <summary>The frame memory, which the encoder and the decoder keep alike.</summary>
internal sealed class FrameStore(bool usesVectors) : IFrameMemory
{
    private int? _lastParity;

    public FieldStore[] Fields { get; } = [new(), new()];

    /// <summary>While the field between them is omitted: what the field that is being sent held before.</summary>
    public FieldStore Past { get; } = new();

    public bool FollowsOmission { get; private set; }

    /// <summary>Two fields of one number in a row show that the other was omitted (1.5.2.2).</summary>
    public FieldStore Begin(int parity)
    {
        FollowsOmission = parity == _lastParity;
        _lastParity = parity;
        if (FollowsOmission)
        {
            Fields[parity].CopyTo(Past);
        }

        Array.Clear(Fields[parity].Marks);
        return Fields[parity];
    }

    public void End()
    {
        if (FollowsOmission && _lastParity is { } parity)
        {
            Fields[1 - parity].Interpolate(1 - parity, Past, Fields[parity], usesVectors);
        }
    }

    public void Visit(Action<Span<byte>> visit)
    {
        foreach (FieldStore field in Fields)
        {
            visit(field.Samples);
            visit(field.Marks);
        }
    }

    /// <summary>Says that the next field comes from another source.</summary>
    public void Forget() => _lastParity = null;
}
