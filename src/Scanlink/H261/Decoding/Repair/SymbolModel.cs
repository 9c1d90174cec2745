using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>How often an encoder has chosen each symbol in each context, as a cost: minus the log of that.</summary>
internal sealed class SymbolModel
{
    /// <summary>How many sightings the guess made without a context is worth.</summary>
    private const float GuessWeight = 12;

    /// <summary>A context's counts are halved on reaching this, so that they follow a change of scene.</summary>
    private const float Memory = 3000;

    /// <summary>The share that the prior always keeps, so that nothing is ruled out.</summary>
    private const float PriorShare = 0.05f;

    private readonly int _symbols;
    private readonly float[] _prior;
    private readonly float[] _members;
    private readonly float[] _counts;
    private readonly float[] _costs;
    private readonly float[] _pooled;
    private readonly float[] _pooledCosts;

    /// <param name="contexts">The number of contexts.</param>
    /// <param name="prior">The symbols' weights before any has been seen.</param>
    /// <param name="members">How many equally likely values each symbol stands for, if not one.</param>
    public SymbolModel(int contexts, float[] prior, float[]? members = null)
    {
        float sum = prior.Sum();
        _symbols = prior.Length;
        _prior = Array.ConvertAll(prior, weight => weight / sum);
        _members = members ?? Array.ConvertAll(prior, _ => 1f);
        _counts = new float[contexts * _symbols];
        _costs = new float[contexts * _symbols];
        _pooled = new float[_symbols];
        _pooledCosts = new float[_symbols];
        Update();
    }

    public float Cost(int context, int symbol) => _costs[(context * _symbols) + symbol];

    /// <summary>What the context adds to the cost of a symbol that has been paid for without it.</summary>
    public float Surprise(int context, int symbol) => Cost(context, symbol) - _pooledCosts[symbol];

    public void Count(int context, int symbol) => _counts[(context * _symbols) + symbol]++;

    public void Visit(Action<Span<byte>> visit)
    {
        visit.Lend(_counts);
        visit.Lend(_costs);
        visit.Lend(_pooledCosts);
    }

    /// <summary>Brings the costs up to date with the counts.</summary>
    public void Update()
    {
        Pool();
        for (int first = 0; first < _counts.Length; first += _symbols)
        {
            Span<float> counts = _counts.AsSpan(first, _symbols);
            float total = Sum(counts);
            for (int symbol = 0; symbol < _symbols; symbol++)
            {
                float share = (counts[symbol] + (GuessWeight * _pooled[symbol])) / (total + GuessWeight);
                _costs[first + symbol] = MathF.Log(_members[symbol] / share);
                counts[symbol] *= total > Memory ? 0.5f : 1;
            }
        }
    }

    private static float Sum(ReadOnlySpan<float> counts)
    {
        float sum = 0;
        foreach (float count in counts)
        {
            sum += count;
        }

        return sum;
    }

    private void Pool()
    {
        float total = Sum(_counts);
        float priorWeight = GuessWeight + (PriorShare * total);
        for (int symbol = 0; symbol < _symbols; symbol++)
        {
            float count = priorWeight * _prior[symbol];
            for (int at = symbol; at < _counts.Length; at += _symbols)
            {
                count += _counts[at];
            }

            _pooled[symbol] = count / (total + priorWeight);
            _pooledCosts[symbol] = MathF.Log(_members[symbol] / _pooled[symbol]);
        }
    }
}
