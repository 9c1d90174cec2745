using Scanlink.Vectors;

namespace Scanlink.Fax;

/// <summary>Some of a burst's symbols as the equalizer gave them, before any decision.</summary>
/// <param name="Modem">The modem, in the units of whose signal points they are.</param>
/// <param name="Coordinates">The in-phase and the quadrature part of each.</param>
internal sealed record ReceivedSymbols(PageModem Modem, Half[] Coordinates);

/// <summary>
/// Keeps a bounded number of blocks of symbols, spread evenly over a burst of any length: when it is full, every other
/// block is dropped, and they are taken half as often.
/// </summary>
internal sealed class SymbolSampler
{
    private const int MostBlocks = 96;

    private readonly List<(long Number, Half[] Coordinates)> _blocks = [];
    private long _count;
    private long _interval = 1;
    private long _confirmed = long.MaxValue;

    public void Add(ComplexRun symbols)
    {
        long number = _count++;
        if (number % _interval != 0)
        {
            return;
        }

        var coordinates = new Half[2 * symbols.Length];
        for (int i = 0; i < symbols.Length; i++)
        {
            coordinates[2 * i] = (Half)symbols.Real[i];
            coordinates[(2 * i) + 1] = (Half)symbols.Imaginary[i];
        }

        _blocks.Add((number, coordinates));
        if (_blocks.Count == MostBlocks)
        {
            _interval *= 2;
            _blocks.RemoveAll(block => block.Number % _interval != 0);
        }
    }

    /// <summary>
    /// Says that the burst has lasted until now. What follows the last such call is some other sound.
    /// </summary>
    public void Confirm() => _confirmed = _count;

    public ReceivedSymbols Finish(PageModem modem) =>
        new(modem, [.. _blocks.Where(block => block.Number < _confirmed).SelectMany(block => block.Coordinates)]);
}
