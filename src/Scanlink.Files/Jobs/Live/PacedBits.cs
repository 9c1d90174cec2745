namespace Scanlink.Files;

/// <summary>Sends bare bits at an even rate.</summary>
/// <param name="link">Where they go.</param>
/// <param name="pacer">The clock.</param>
/// <param name="settings">The job's settings.</param>
/// <param name="rate">Gives the bits a second, once the first are written.</param>
/// <param name="isPrompt">
/// Whether the next write may be long in coming, so that the end of this one must not wait for it.
/// </param>
internal sealed class PacedBits(Transmitter link, Pacer pacer, Settings settings, Func<long> rate, bool isPrompt)
    : PacedOutput
{
    /// <summary>A datagram lasts 4 ms, a quarter of the shortest HORACE page, and holds whole 32-bit words.</summary>
    private const int DatagramsPerSecond = 250;
    private const int Word = 4;

    private readonly int? _chosen = ChosenDatagram(settings, 1);
    private byte[] _datagram = [];
    private long _rate;
    private long _sent;
    private int _held;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (_rate == 0)
        {
            _rate = rate();
            _datagram = new byte[_chosen ?? (Math.Clamp(_rate / 8 / DatagramsPerSecond, Word, UsualDatagram) & -Word)];
        }

        bool sendsRest = isPrompt && _chosen is null && buffer.Length >= _datagram.Length;
        while (!buffer.IsEmpty && _held < _datagram.Length)
        {
            int count = Math.Min(buffer.Length, _datagram.Length - _held);
            buffer[..count].CopyTo(_datagram.AsSpan(_held));
            buffer = buffer[count..];
            _held += count;
            if (_held == _datagram.Length || (sendsRest && buffer.IsEmpty))
            {
                EndRound();
            }
        }
    }

    public override void EndRound()
    {
        if (_held > 0)
        {
            pacer.WaitUntil(8.0 * _sent / _rate);
            link.Send(_datagram.AsSpan(0, _held));
            _sent += _held;
            _held = 0;
        }
    }
}
