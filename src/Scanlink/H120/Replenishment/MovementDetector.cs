using System.Numerics;
using System.Runtime.Intrinsics;
using static Scanlink.H120.FieldStore;

namespace Scanlink.H120;

/// <summary>
/// Finds where a line differs from the store: by the squared difference, summed over five elements so that noise does
/// not count.
/// </summary>
internal sealed class MovementDetector(bool usesVectors)
{
    public const int MostScore = 5 * LargestDifference * LargestDifference;

    private const int LargestDifference = 64,
        Reach = 2;

    private readonly ushort[] _squares = new ushort[Stride + (2 * Reach)];
    private readonly ulong[] _moving = new ulong[(Stride / 64) + 1];

    /// <summary>Of the line that was last measured.</summary>
    public ushort[] Scores { get; } = new ushort[Stride];

    public void Measure(ReadOnlySpan<byte> source, ReadOnlySpan<byte> stored)
    {
        for (int x = 0; x < Stride && usesVectors; x += 16)
        {
            Vector128<byte> a = Vector128.Create(source[x..]);
            Vector128<byte> b = Vector128.Create(stored[x..]);
            var (low, high) = Vector128.Widen(
                Vector128.Min(Vector128.Max(a, b) - Vector128.Min(a, b), Vector128.Create((byte)LargestDifference))
            );
            (low * low).CopyTo(_squares, Reach + x);
            (high * high).CopyTo(_squares, Reach + x + 8);
        }

        for (int x = 0; x < Stride && usesVectors; x += 8)
        {
            (At(x) + At(x + 1) + At(x + 2) + At(x + 3) + At(x + 4)).CopyTo(Scores, x);
        }

        for (int x = 0; x < Stride && !usesVectors; x++)
        {
            int difference = Math.Min(Math.Abs(source[x] - stored[x]), LargestDifference);
            _squares[Reach + x] = (ushort)(difference * difference);
        }

        for (int x = 0; x < Stride && !usesVectors; x++)
        {
            Scores[x] = (ushort)(_squares[x] + _squares[x + 1] + _squares[x + 2] + _squares[x + 3] + _squares[x + 4]);
        }

        Vector128<ushort> At(int index) => Vector128.Create(_squares, index);
    }

    /// <summary>Marks as moving what scores at least this.</summary>
    public void Threshold(int least)
    {
        Array.Clear(_moving);
        for (int x = 0; x < Stride && usesVectors; x += 8)
        {
            var moves = Vector128.GreaterThanOrEqual(Vector128.Create(Scores, x), Vector128.Create((ushort)least));
            _moving[x >> 6] |= (ulong)moves.ExtractMostSignificantBits() << x;
        }

        for (int x = 0; x < Stride && !usesVectors; x++)
        {
            _moving[x >> 6] |= (Scores[x] >= least ? 1UL : 0) << x;
        }
    }

    /// <summary>
    /// The first element from <paramref name="x"/> on that moves, or that does not; <paramref name="end"/> if there is
    /// none before that.
    /// </summary>
    public int Next(int x, int end, bool moves)
    {
        for (; x < end; x = (x | 63) + 1)
        {
            if ((moves ? _moving[x >> 6] : ~_moving[x >> 6]) >> x is not 0 and ulong bits)
            {
                return Math.Min(x + BitOperations.TrailingZeroCount(bits), end);
            }
        }

        return end;
    }
}
