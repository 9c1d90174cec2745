using System.Numerics;
using System.Runtime.Intrinsics;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// How a link spreads each of its channel's errors over a header. NRZ-M repeats it in the next bit, and the
/// derandomizer 14 and 15 bits later, so that four wrong bits may be likelier than one.
/// </summary>
internal sealed class ErrorSpread
{
    /// <summary>The start-of-line code, the type, the counter and the spare bit.</summary>
    private const int TabledBits = 17;
    private const int TabledMask = DueHeader.StartCodeMask | 0b11_0111;

    /// <summary>The cost of errors that did not come through the channel, and so are single.</summary>
    private const float SingleCost = 4;

    private readonly int[] _delays;
    private readonly Lazy<Vector256<float>[]> _headers;
    private readonly Lazy<Vector256<float>[]> _startCodes;

    private ErrorSpread(ErrorPattern pattern)
    {
        _delays = pattern.Delays();
        _headers = new(() => Tabulate(TabledBits, IndexOf));
        _startCodes = new(() => Tabulate(Syntax.StartCodeBits, wrong => wrong >> FormatCode.Bits));
    }

    /// <summary>Of a plain link, a randomized one, NRZ-M, and both.</summary>
    public static IReadOnlyList<ErrorSpread> All { get; } =
        Array.ConvertAll(ErrorPattern.Wired, pattern => new ErrorSpread(pattern));

    /// <summary>The place in <see cref="All"/> of a wiring's own.</summary>
    public static int IndexOf(Wiring wiring) => Array.IndexOf(ErrorPattern.Wired, ErrorPattern.Of(wiring));

    public Vector256<float> Score(DueHeader due, int header)
    {
        int wrong = (header ^ due.Bits) & due.Mask;
        Vector256<float> asSingle = FadeLevels.Known(due.Count, BitOperations.PopCount((uint)wrong));
        if (_delays.Length == 1)
        {
            return asSingle;
        }

        // Tabled bits that are not known count as right, and then their share is taken off again.
        Vector256<float> others = FadeLevels.Known(
            due.Count - TabledBits,
            BitOperations.PopCount((uint)(wrong & ~TabledMask))
        );
        return Vector256.MaxNative(_headers.Value[IndexOf(wrong)] + others, asSingle - Vector256.Create(SingleCost));
    }

    /// <summary>Scores the three mode bits. Where errors are multiplied, those after the first come cheaply.</summary>
    public Vector256<float> ScoreMode(int wrong)
    {
        const int Bits = 3;
        int errors = BitOperations.PopCount((uint)wrong);
        return _delays.Length == 1 || errors <= 1
            ? FadeLevels.Known(Bits, errors)
            : FadeLevels.Known(Bits, 1) - Vector256.Create(errors - 1f);
    }

    /// <summary>How well it explains the wrong bits of a start-of-line code.</summary>
    public float Explains(int wrong, int level) => _startCodes.Value[wrong][level];

    private static int IndexOf(int wrong) =>
        ((wrong >> FormatCode.Bits) << 5) | ((wrong >> 1) & 0b11_000) | (wrong & 0b111);

    /// <summary>The score of every pattern of wrong bits, from one channel bit after another.</summary>
    private Vector256<float>[] Tabulate(int bits, Func<int, int> indexOf)
    {
        Vector256<float> flips = FadeLevels.Each(ratio => (1 - Math.Pow(1 - (2 * ratio), 1.0 / _delays.Length)) / 2);
        var chances = new Vector256<float>[1 << bits];
        chances[0] = Vector256.Create((float)chances.Length);
        for (int source = -_delays[^1]; source < Syntax.HeaderBits; source++)
        {
            int change = indexOf(
                _delays
                    .Select(delay => source + delay)
                    .Where(bit => bit is >= 0 and < Syntax.HeaderBits)
                    .Sum(bit => 1 << (Syntax.HeaderBits - 1 - bit))
            );
            for (int pattern = 0; pattern < chances.Length; pattern++)
            {
                if (pattern < (pattern ^ change))
                {
                    Vector256<float> moved = (chances[pattern] - chances[pattern ^ change]) * flips;
                    chances[pattern] -= moved;
                    chances[pattern ^ change] += moved;
                }
            }
        }

        foreach (ref Vector256<float> chance in chances.AsSpan())
        {
            chance = FadeLevels.Log(chance + Vector256.Create(1e-30f));
        }

        return chances;
    }
}
