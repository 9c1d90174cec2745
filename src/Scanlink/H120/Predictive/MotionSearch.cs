using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>Block matching for section 3 (3.6.3.4).</summary>
/// <param name="isExhaustive">Whether to try every vector, and not only walk from likely ones.</param>
/// <param name="usesVectors">Whether to use vector instructions.</param>
internal sealed unsafe class MotionSearch(bool isExhaustive, bool usesVectors)
{
    private const int MostX = 15,
        MostY = 7;

    private static readonly byte[] Lengths =
    [
        .. Enumerable
            .Range(0, 512)
            .Select(i => (byte)VectorCodes.Differences.GetValueOrDefault(default(Motion).Plus(i >> 4, i)).Length),
    ];

    private readonly Motion[] _found = new Motion[(BlockLines + 1) * Blocks];

    /// <summary>The sum of absolute differences over a block.</summary>
    public static int Difference(byte* first, byte* second, bool usesVectors)
    {
        if (usesVectors && Sse2.IsSupported)
        {
            Vector128<ushort> sums = default;
            for (int row = 0; row < Rows * Width; row += Width)
            {
                sums += Sse2.SumAbsoluteDifferences(Vector128.Load(first + row), Vector128.Load(second + row));
            }

            return sums[0] + sums[4];
        }

        int sum = 0;
        for (int i = 0; i < Rows * BlockWidth; i++)
        {
            sum += Math.Abs(
                first[(i / BlockWidth * Width) + (i % BlockWidth)] - second[(i / BlockWidth * Width) + (i % BlockWidth)]
            );
        }

        return sum;
    }

    /// <param name="source">The frame to code.</param>
    /// <param name="previous">The frame memory.</param>
    /// <param name="number">The block-line.</param>
    /// <param name="cleanEnd">The place up to which cyclic refresh has renewed the field. Pels before it may only be predicted from pels before it.</param>
    /// <param name="bitWeight">The difference that a bit of vector must save.</param>
    /// <param name="vectors">Gets the vectors.</param>
    public void Search(byte[] source, byte[] previous, int number, int cleanEnd, int bitWeight, Span<Motion> vectors)
    {
        int start = Start(FirstLine(number)),
            cleanRows = Math.Min(Rows, (cleanEnd - start) / Width);
        Span<Motion> found = _found.AsSpan((number + 1) * Blocks, Blocks),
            above = _found.AsSpan(number * Blocks, Blocks);
        fixed (
            byte* wanted = &source[start],
                stored = &previous[start]
        )
        {
            for (int block = 1; block < Blocks; block++)
            {
                int leastDelay =
                    cleanRows <= 0 ? int.MinValue : start + ((cleanRows - 1) * Width) + Left(block + 1) - cleanEnd;
                var match = new Match(
                    wanted + Left(block),
                    stored + Left(block),
                    vectors[block - 1],
                    leastDelay,
                    bitWeight,
                    usesVectors
                );
                foreach (
                    Motion likely in (ReadOnlySpan<Motion>)
                        [
                            vectors[block - 1],
                            default,
                            found[block],
                            above[block],
                            above[Math.Min(block + 1, Blocks - 1)],
                        ]
                )
                {
                    match.Try(likely);
                }

                for (int i = 0; isExhaustive && i < 512; i++)
                {
                    match.Try(default(Motion).Plus(i >> 4, i));
                }

                for (Motion centre = new(MostX + 1, 0); centre != match.Best; )
                {
                    centre = match.Best;
                    foreach (
                        Motion step in (ReadOnlySpan<Motion>)
                            [
                                new(1, 0),
                                new(-1, 0),
                                new(0, 1),
                                new(0, -1),
                                new(3, 0),
                                new(-3, 0),
                                new(2, 1),
                                new(-2, -1),
                                new(2, -1),
                                new(-2, 1),
                            ]
                    )
                    {
                        match.Try(new Motion(centre.X + step.X, centre.Y + step.Y));
                    }
                }

                vectors[block] = found[block] = match.Best;
            }
        }
    }

    private struct Match(byte* wanted, byte* stored, Motion before, int leastDelay, int bitWeight, bool usesVectors)
    {
        private int _cost = int.MaxValue;

        public Motion Best { get; private set; }

        public void Try(Motion vector)
        {
            if (
                Math.Abs(vector.X) <= MostX
                && Math.Abs(vector.Y) <= MostY
                && vector.Delay >= leastDelay
                && Difference(wanted, stored - vector.Delay, usesVectors)
                    + (bitWeight * Lengths[(((vector.X - before.X) & 31) << 4) | ((vector.Y - before.Y) & 15)])
                    is var cost
                && cost < _cost
            )
            {
                (Best, _cost) = (vector, cost);
            }
        }
    }
}
