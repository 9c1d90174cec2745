using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Takes 316 kbit/s out of 320 kbit/s (J.43, 4.3). Commands alternate, and a repeated one justifies.</summary>
internal sealed class JustificationReader(FrameLock inner) : CarrierLock(inner, Length, ToGain, 4, 10)
{
    public const int Length = 320;

    private const int Commands = 8,
        ToGain = 15,
        FramesBetweenChecks = 16;

    private int? _previous;
    private int _taken;

    protected override bool IsGood(int position) =>
        Command(position) is { } command && Command(position + Length) == 1 - command;

    protected override bool Gains(int position)
    {
        int frames = 0;
        while (
            frames < Commands
            && Command(position + (frames * Length)) is { } command
            && command == (Command(position) ^ (frames & 1))
        )
        {
            frames++;
        }

        return frames == Commands && CarriesFrames(position);
    }

    /// <summary>
    /// A steady tone of 1 kHz repeats with the commands, and so imitates them at some other bits for ever.
    /// </summary>
    protected override bool HasSlipped(int position) =>
        _taken % FramesBetweenChecks == 0
        && Repeats(position, 2 * Length, 2 * Length)
        && !CarriesFrames(position)
        && Enumerable.Range(position + 1, Length - 1).Any(Gains);

    protected override void Skip(long bits)
    {
        AddZeros(FramesIn(bits) * (Length - 4));
        _previous = null;
    }

    protected override void Take(int position)
    {
        int? command = IsGood(position) || _previous != Command(position) ? Command(position) : null;
        int lastLength = 79;
        if (command is not null && command == _previous)
        {
            lastLength = command == 1 ? 78 : 80;
        }

        for (int group = 0; group < 4; group++)
        {
            Payload.Append(Bits.Bytes, position + (80 * group), group < 3 ? 79 : lastLength);
        }

        _previous = command;
        _taken++;
    }

    private bool CarriesFrames(int position)
    {
        var payload = new BitWriter();
        for (int group = 0; group < 4 * ToGain; group++)
        {
            payload.Append(Bits.Bytes, position + (80 * group), 79);
        }

        var trial = new DifferenceReader(new Received(), isNarrow: false);
        trial.Write(payload.Bytes, isLast: true);
        return trial.First is not null;
    }

    /// <summary>Null if its three bits disagree.</summary>
    private int? Command(int position) =>
        (Bits.Read(position + 79, 1) + Bits.Read(position + 159, 1) + Bits.Read(position + 239, 1)) switch
        {
            0 => 0,
            3 => 1,
            _ => null,
        };
}
