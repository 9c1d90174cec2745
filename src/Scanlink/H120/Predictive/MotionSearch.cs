using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>Block matching for section 3 (3.6.3.4).</summary>
/// <param name="isExhaustive">Whether to try every vector, and not only walk from likely ones.</param>
/// <param name="usesVectors">Whether to use vector instructions.</param>
internal sealed unsafe class MotionSearch(bool isExhaustive, bool usesVectors)
{
    private const int MostX = 15,
        MostY = 7,
        VectorCount = 512;

    private static readonly byte[] Lengths =
    [
        .. Enumerable
            .Range(0, VectorCount)
            .Select(i => (byte)VectorCodes.Differences.GetValueOrDefault(Motion.FromBits(i)).Length),
    ];

    // csharpier-ignore
    private static readonly Motion[] Steps =
    [
        new(1, 0), new(-1, 0), new(0, 1), new(0, -1),
        new(3, 0), new(-3, 0), new(2, 1), new(-2, -1), new(2, -1), new(-2, 1),
    ];

    private readonly Motion[] _found = new Motion[(BlockLines + 1) * Blocks];

    /// <summary>The vectors that were last found for a block-line.</summary>
    public Span<Motion> Found(int number) => _found.AsSpan((number + 1) * Blocks, Blocks);

    /// <param name="source">The frame to code.</param>
    /// <param name="previous">The frame memory.</param>
    /// <param name="number">The block-line.</param>
    /// <param name="cleanEnd">How far refresh has renewed the field. Pels before it predict only from such.</param>
    /// <param name="bitWeight">The difference that a bit of vector must save.</param>
    /// <param name="vectors">Gets the vectors.</param>
    public void Search(byte[] source, byte[] previous, int number, int cleanEnd, int bitWeight, Span<Motion> vectors)
    {
        int start = Start(FirstLine(number));
        int cleanRows = Math.Min(Rows, (cleanEnd - start) / Width);
        int lastClean = start + ((cleanRows - 1) * Width);
        Span<Motion> found = Found(number);
        Span<Motion> above = Found(number - 1);
        Span<Motion> firstField = Found(number % (BlockLines / 2));
        fixed (
            byte* wanted = &source[start],
                stored = &previous[start]
        )
        {
            for (int block = 1; block < Blocks; block++)
            {
                int x = Left(block);
                int leastDelay = cleanRows <= 0 ? int.MinValue : lastClean + x + BlockWidth - cleanEnd;
                var match = new Match(wanted + x, stored + x, vectors[block - 1], leastDelay, bitWeight, usesVectors);
                match.Try(vectors[block - 1]);
                match.Try(default);
                match.Try(found[block]);
                match.Try(firstField[block]);
                match.Try(above[block]);
                match.Try(above[Math.Min(block + 1, Blocks - 1)]);
                for (int i = 0; isExhaustive && i < VectorCount; i++)
                {
                    match.Try(Motion.FromBits(i));
                }

                match.Walk();
                vectors[block] = match.Best;
                found[block] = match.Best;
            }
        }
    }

    private struct Match(byte* wanted, byte* stored, Motion before, int leastDelay, int bitWeight, bool usesVectors)
    {
        private int _cost = int.MaxValue;

        public Motion Best { get; private set; }

        public void Walk()
        {
            Motion centre;
            do
            {
                centre = Best;
                foreach (Motion step in Steps)
                {
                    Try(new Motion(centre.X + step.X, centre.Y + step.Y));
                }
            } while (centre != Best);
        }

        public void Try(Motion vector)
        {
            if (Math.Abs(vector.X) > MostX || Math.Abs(vector.Y) > MostY || vector.Delay < leastDelay)
            {
                return;
            }

            int cost = bitWeight * Lengths[(((vector.X - before.X) & 31) << 4) | ((vector.Y - before.Y) & 15)];
            if (cost >= _cost || (vector == Best && _cost != int.MaxValue))
            {
                return;
            }

            cost += BlockErrors.Absolute(wanted, stored - vector.Delay, usesVectors);
            if (cost < _cost)
            {
                Best = vector;
                _cost = cost;
            }
        }
    }
}
