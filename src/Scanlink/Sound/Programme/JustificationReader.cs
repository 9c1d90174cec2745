namespace Scanlink.Sound;

/// <summary>Takes 316 kbit/s out of 320 kbit/s (J.43, 4.3). Commands alternate, and a repeated one justifies.</summary>
internal sealed class JustificationReader(FrameLock inner) : CarrierLock(inner, Length, ToGain, 4, 10)
{
    public const int Length = 320;

    private const int ToGain = 10;

    private int? _previous;

    protected override bool IsGood(int position) => Command(position) is { } command && Command(position + Length) != command;

    protected override bool Gains(int position)
    {
        int frames = 0;
        while (frames < ToGain && Command(position + (frames * Length)) is { } command && command == (Command(position) ^ (frames & 1)))
        {
            frames++;
        }

        return frames == ToGain;
    }

    protected override void Skip(long bits)
    {
        AddZeros(FramesIn(bits) * (Length - 4));
        _previous = null;
    }

    protected override void Take(int position)
    {
        int? command = Command(position);
        for (int group = 0; group < 4; group++)
        {
            Payload.Append(Bits.Bytes, position + (80 * group), group < 3 || command is null || command != _previous ? 79 : command == 1 ? 78 : 80);
        }

        _previous = command;
    }

    /// <summary>Null if its three bits disagree.</summary>
    private int? Command(int position) => (Bits.Read(position + 79, 1) + Bits.Read(position + 159, 1) + Bits.Read(position + 239, 1)) switch { 0 => 0, 3 => 1, _ => null };
}
