using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>A stretch of a recording with one wiring undone, for reading it again apart from the scanner.</summary>
internal sealed class UnwiredBits(HoraceDecoderOptions options)
{
    /// <summary>The bytes before a place that any wiring may need, for a header that ends there.</summary>
    public const int RunUp = 128;

    private readonly ByteWindow _window = new();
    private LinkDecoder _link = new(default);
    private long _origin;
    private long _fed;
    private bool _isFinal;

    public Wiring Wiring { get; private set; }

    public bool IsInverted { get; set; }

    /// <summary>The place in the stream of a view's first bit.</summary>
    public long Start => _origin + (8 * _window.Start);

    public BitView View() =>
        new(new BitSpan(_window.Padded, IsInverted), 8 * _window.Length, _isFinal, options.Dialect.Counter);

    /// <summary>The byte of the recording from which a derandomizer has settled by a bit of the stream.</summary>
    public static long ByteBefore(long bit, Wiring wiring, HoraceDecoderOptions options) =>
        Math.Max(options.Origin, (((bit >> 3) - 4) * wiring.Spread) & ~7);

    public void Open(Wiring wiring, long bit)
    {
        Wiring = wiring;
        _link = new LinkDecoder(wiring);
        _fed = ByteBefore(bit, wiring, options);
        _isFinal = false;
        _window.DropBefore(_window.End);
        _origin = 8 * ((_fed / wiring.Spread) - _window.Start);
    }

    /// <summary>Takes the recording up to a byte.</summary>
    public void Fill(ByteWindow input, long end)
    {
        if (end > _fed)
        {
            _link.Decode(input.Span[(int)(_fed - input.Start)..(int)(end - input.Start)], _window);
            _fed = end;
        }
    }

    /// <summary>Takes some more of the recording, or notes its end; false if there is nothing new.</summary>
    public bool TryFill(ByteWindow input, bool isComplete)
    {
        const int Portion = 1 << 14;
        if (_fed < input.End)
        {
            Fill(input, Math.Min(input.End, _fed + Portion));
            return true;
        }

        if (!isComplete || _isFinal)
        {
            return false;
        }

        _link.Complete(_window);
        _isFinal = true;
        return true;
    }

    public void DropBefore(long bit) => _window.DropBefore((bit - _origin) >> 3);
}
