using System.Numerics;

namespace Scanlink.Bits;

/// <summary>
/// A primitive binary BCH code with up to 63 parity bits, which corrects several errors or one burst.
/// </summary>
internal sealed class BchCode
{
    private readonly int[] _powers,
        _logarithms;
    private readonly int _errors;

    /// <param name="field">The primitive polynomial of its field.</param>
    /// <param name="errors">How many errors it corrects.</param>
    public BchCode(int field, int errors)
    {
        Length = (1 << BitOperations.Log2((uint)field)) - 1;
        _powers = new int[2 * Length];
        _logarithms = new int[Length + 1];
        _errors = errors;
        for (int i = 0, value = 1; i < _powers.Length; i++, value = (value << 1) ^ (2 * value > Length ? field : 0))
        {
            _powers[i] = value;
            _logarithms[value] = i % Length;
        }

        // The generator's roots are the first 2t powers and their conjugates.
        int[] product = [1];
        foreach (
            int root in Enumerable
                .Range(1, 2 * errors)
                .SelectMany(power =>
                    Enumerable
                        .Range(0, BitOperations.Log2((uint)field))
                        .Select(doubling => (power << doubling) % Length)
                )
                .Distinct()
        )
        {
            product =
            [
                .. product.Append(0).Zip(product.Prepend(0), (same, lower) => Times(same, _powers[root]) ^ lower),
            ];
        }

        Generator = product.Reverse().Aggregate(0UL, (bits, term) => (bits << 1) | (uint)term);
        Divider = new CyclicCode(Generator);
    }

    public int Length { get; }

    public ulong Generator { get; }

    public CyclicCode Divider { get; }

    /// <summary>
    /// The wrong bits, counted from the first of the code word, that explain a difference between computed and received
    /// parity; null if none do.
    /// </summary>
    public int[]? Locate(ulong remainder, int longestBurst = 0) =>
        Scattered(remainder) ?? Burst(remainder, longestBurst);

    private static IEnumerable<int> Ones(ulong bits) => Enumerable.Range(0, 64).Where(bit => ((bits >> bit) & 1) != 0);

    /// <summary>Berlekamp and Massey's method gives the polynomial whose roots are the errors.</summary>
    private int[]? Scattered(ulong remainder)
    {
        int[] syndromes =
        [
            .. Enumerable
                .Range(1, 2 * _errors)
                .Select(power => Ones(remainder).Aggregate(0, (sum, bit) => sum ^ _powers[bit * power % Length])),
        ];
        int[] locator = new int[(2 * _errors) + 2];
        int[] spare = new int[locator.Length];
        locator[0] = 1;
        spare[0] = 1;
        int count = 0;
        for (int step = 0; step < syndromes.Length; step++)
        {
            spare = [0, .. spare[..^1]];
            int miss = Enumerable
                .Range(0, Math.Min(count, step) + 1)
                .Aggregate(0, (sum, i) => sum ^ Times(locator[i], syndromes[step - i]));
            int[] before = locator;
            locator = [.. locator.Zip(spare, (term, other) => term ^ Times(miss, other))];
            if (miss != 0 && 2 * count <= step)
            {
                count = step + 1 - count;
                spare = Array.ConvertAll(before, term => Times(term, _powers[Length - _logarithms[miss]]));
            }
        }

        int[] places = count > _errors ? [] : Roots(locator.AsSpan(0, count + 1));
        return places.Length == count ? places : null;
    }

    private int[] Roots(Span<int> locator)
    {
        List<int> places = [];
        if (locator is [_, not 0 and var only])
        {
            return [Length - 1 - _logarithms[only]];
        }

        for (int place = 0; place < Length && places.Count < locator.Length - 1; place++)
        {
            int sum = 0;
            for (int i = 0; i < locator.Length; i++)
            {
                int term = Times(locator[i], _powers[i]);
                locator[i] = term;
                sum ^= term;
            }

            if (sum == 0)
            {
                places.Add(place);
            }
        }

        return [.. places];
    }

    /// <summary>Dividing the remainder by x moves a burst down, until it stands alone in the lowest bits.</summary>
    private int[]? Burst(ulong remainder, int longest)
    {
        for (
            int shift = 0;
            shift < Length && longest > 0;
            shift++, remainder = (remainder ^ ((remainder & 1) * Generator)) >> 1
        )
        {
            if (remainder >> longest == 0 && shift + BitOperations.Log2(remainder) < Length)
            {
                return [.. Ones(remainder).Select(bit => Length - 1 - shift - bit)];
            }
        }

        return null;
    }

    private int Times(int left, int right) =>
        left == 0 || right == 0 ? 0 : _powers[_logarithms[left] + _logarithms[right]];
}
