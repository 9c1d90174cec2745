using System.Text.Json.Nodes;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>
/// Fax and freeze-frame calls as the sound of their modems. To decode, <see cref="FaxSoundReading"/> listens to each
/// channel and makes calls of what it hears. To encode, two terminals hold the call with each other, and each is
/// recorded in a channel of a WAV file.
/// </summary>
internal sealed class T30Format()
    : Codec(CodecName, "Fax and freeze-frame calls as sound: V.21, V.27 ter, V.29 and V.17")
{
    public const string CodecName = "t30";

    /// <summary>The samples that the two ends exchange at a time, which is the line's delay: 10 ms.</summary>
    private const int Packet = SoundTerminal.SampleRate / 100;

    private static readonly Setting EchoProtection = new(
        "echo-protection",
        null,
        "Send the echo protection tone ahead of each page modem's training."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [T38Format.Call];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. FaxSettings.ForTerminals, .. OutgoingPages.Settings, EchoProtection];

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        using var sound = new SoundPieces(input);
        var reading = new FaxSoundReading(sound);
        while (sound.Next())
        {
            reading.Listen();
        }

        List<RecordedCall> calls = reading.Complete();
        if (calls.Count == 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"no fax call was found in {input.Name}");
        }

        sound.Conclude(context.Log);
        return reading.Deliver(calls, input, context);
    }

    /// <summary>Two terminals make the call with each other. The one that calls is the first channel.</summary>
    public override void Encode(Input input, EncodeContext context)
    {
        T30Options sending = FaxSettings.Read(context.Settings, sends: true).Call;
        T30Options receiving = FaxSettings.Read(context.Settings, sends: false).Call with { Identity = "" };
        OutgoingPage[] pages = OutgoingPages.Prepare(context.ReadStills(input), context.Settings);
        var sender = new T30Terminal(sending with { Pages = pages });
        var receiver = new T30Terminal(receiving);
        var modems = new SoundOptions { ProtectsFromEcho = context.Settings.Has(EchoProtection) };
        var caller = new SoundTerminal(sending.IsCalling ? sender : receiver, modems);
        var answerer = new SoundTerminal(sending.IsCalling ? receiver : sender, modems);

        using var wav = new WavOutput(context.Target.Open(), SoundTerminal.SampleRate, channels: 2);
        Record(caller, answerer, wav);
        if (sender.Confirmed.Count < pages.Length)
        {
            throw new ScanlinkException(
                ErrorKind.CallFailed,
                $"page {sender.Confirmed.Count + 1} cannot be sent: {receiver.Failure ?? sender.Failure}"
            );
        }

        wav.Complete();
        foreach (SentPage page in sender.Confirmed)
        {
            OutgoingPages.Tell(page, pages[page.Index], context.Log);
        }
    }

    private static void Record(SoundTerminal caller, SoundTerminal answerer, WavOutput wav)
    {
        var calling = new short[Packet];
        var answering = new short[Packet];
        var both = new short[2 * Packet];
        while (!caller.HasEnded || !answerer.HasEnded)
        {
            caller.Transmit(calling);
            answerer.Transmit(answering);
            caller.Receive(answering);
            answerer.Receive(calling);
            for (int i = 0; i < Packet; i++)
            {
                both[2 * i] = calling[i];
                both[(2 * i) + 1] = answering[i];
            }

            wav.Write(both);
        }
    }
}
