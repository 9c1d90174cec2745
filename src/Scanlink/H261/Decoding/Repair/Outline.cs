namespace Scanlink.H261;

/// <summary>The samples along each side of a macroblock: 16 of luma and 8 of each colour difference.</summary>
internal unsafe struct Outline
{
    public const int Top = 0;
    public const int Left = 1;
    public const int Bottom = 2;
    public const int Right = 3;

    private const int Length = 32;

    private const float StepWeight = 0.4f;
    private const float MotionWeight = 1f;

    private fixed short _edge[4 * Length];

    /// <summary>Twice the value that the slope inside leads to at the border.</summary>
    private fixed short _border[4 * Length];

    /// <summary>What the picture before suggests for the samples just outside.</summary>
    private fixed short _beyond[4 * Length];

    /// <summary>The cost of the seam between one side of a macroblock and the neighbour there.</summary>
    /// <param name="inside">The macroblock.</param>
    /// <param name="side">Its side.</param>
    /// <param name="outside">The neighbour.</param>
    /// <param name="noise">The mismatch over eight samples that coding alone leaves.</param>
    public static float Seam(in Outline inside, int side, in Outline outside, float noise)
    {
        int here = Length * side;
        int there = Length * (side ^ 2);
        float steps = 1;
        float misses = 1;
        for (int block = 0; block < Length / 8; block++)
        {
            int step = 0;
            int miss = 0;
            for (int i = 0; i < 8; i++, here++, there++)
            {
                step += Distance(inside._border[here], outside._border[there]);
                miss += Distance(inside._beyond[here], outside._edge[there]);
                miss += Distance(outside._beyond[there], inside._edge[here]);
            }

            steps *= 1 + (step / noise);
            misses *= 1 + (miss / noise);
        }

        return (StepWeight * MathF.Log(steps)) + (MotionWeight * MathF.Log(misses));
    }

    /// <summary>Without a branch, which these differences would defeat.</summary>
    public static int Distance(int first, int second)
    {
        int difference = first - second;
        int sign = difference >> 31;
        return (difference ^ sign) - sign;
    }

    /// <summary>Takes the outline of some samples.</summary>
    /// <param name="samples">The macroblock.</param>
    /// <param name="reference">What it comes from, in the picture before or, if nothing there, itself.</param>
    /// <param name="openSides">A bit for each side on which the reference has samples outside it.</param>
    public void Trace(in Macroblock samples, in Macroblock reference, int openSides)
    {
        for (int side = 0; side < 4; side++)
        {
            int reach = (openSides >> side) & 1;
            int at = Length * side;
            Trace(at, 16, side, reach, samples.Luma, samples.Stride, reference.Luma, reference.Stride);
            Trace(at + 16, 8, side, reach, samples.Cb, samples.ChromaStride, reference.Cb, reference.ChromaStride);
            Trace(at + 24, 8, side, reach, samples.Cr, samples.ChromaStride, reference.Cr, reference.ChromaStride);
        }
    }

    private static (nint First, nint Along, nint Outward) Walk(int side, int size, nint stride) =>
        side switch
        {
            Top => (0, 1, -stride),
            Left => (0, stride, -1),
            Bottom => ((size - 1) * stride, 1, stride),
            _ => (size - 1, stride, 1),
        };

    private void Trace(int at, int size, int side, int reach, byte* samples, nint stride, byte* old, nint oldStride)
    {
        var walk = Walk(side, size, stride);
        var oldWalk = Walk(side, size, oldStride);
        nint outward = reach * oldWalk.Outward;
        samples += walk.First;
        old += oldWalk.First;
        for (int end = at + size; at < end; at++, samples += walk.Along, old += oldWalk.Along)
        {
            int edge = *samples;
            _edge[at] = (short)edge;
            _border[at] = (short)((3 * edge) - samples[-walk.Outward]);
            _beyond[at] = (short)(old[outward] + ((edge - *old) >> 1));
        }
    }
}
