namespace Scanlink.Fax;

/// <summary>
/// Cuts a signal into packets, each with the time that a modem would take before the next. A gateway has to play them
/// out at that pace.
/// </summary>
internal static class SignalPacer
{
    private const int PacketMilliseconds = 40,
        CommandPacketBytes = 40,
        PauseMilliseconds = 75,
        FlagMilliseconds = 200;

    /// <summary>A null packet is a pause.</summary>
    public static IEnumerable<(byte[]? Packet, TimeSpan Duration)> Cut(T30Signal signal, bool isSyntax2002)
    {
        var modem = Modem.Of(signal.Modem);
        yield return (null, TimeSpan.FromMilliseconds(PauseMilliseconds));
        if (signal.Kind is T30SignalKind.CallingTone or T30SignalKind.AnswerTone)
        {
            yield return signal.Kind == T30SignalKind.CallingTone
                ? (IfpPacket.Indicator(IfpPacket.CallingTone), TimeSpan.FromSeconds(0.5))
                : (IfpPacket.Indicator(IfpPacket.AnswerTone), TimeSpan.FromSeconds(2.7));
        }
        else
        {
            bool isLong = signal.HasLongTraining && modem.HasLongTraining,
                hasFlags = signal.Kind == T30SignalKind.Frames && modem != Modem.V21;
            yield return (
                IfpPacket.Indicator(modem.Indicator + (isLong ? 1 : 0)),
                TimeSpan.FromMilliseconds(
                    (isLong ? Modem.LongTraining : modem.Training) + (hasFlags ? FlagMilliseconds : 0)
                )
            );
            foreach (
                var (field, bits) in Fields(
                    signal,
                    modem == Modem.V21 ? CommandPacketBytes : modem.Rate * PacketMilliseconds / 8000
                )
            )
            {
                yield return (IfpPacket.Data(modem.Kind, field, isSyntax2002), modem.TimeOf(bits));
            }
        }

        yield return (IfpPacket.Indicator(IfpPacket.NoSignal), default);
    }

    private static IEnumerable<(IfpField Field, int Bits)> Fields(T30Signal signal, int packetBytes)
    {
        foreach (byte[] frame in signal.Frames)
        {
            foreach (byte[] part in frame.Chunk(packetBytes))
            {
                yield return (new IfpField(IfpFieldType.HdlcData, part), 8 * part.Length);
            }

            yield return (new IfpField(IfpFieldType.HdlcFcsOk), Hdlc.Length(frame) - (8 * frame.Length));
        }

        for (int start = 0; start < signal.Data.Length; start += packetBytes)
        {
            ReadOnlyMemory<byte> part = signal.Data.Slice(start, Math.Min(packetBytes, signal.Data.Length - start));
            yield return (new IfpField(IfpFieldType.NonEcmData, part), 8 * part.Length);
        }

        yield return (
            new IfpField(signal.Kind == T30SignalKind.Data ? IfpFieldType.NonEcmSigEnd : IfpFieldType.HdlcSigEnd),
            0
        );
    }
}
