namespace Scanlink.Fax;

/// <summary>
/// Makes a signal of a burst's symbols. The bits show whether they are frames, so the DCS is not needed.
/// </summary>
internal static class BurstContent
{
    /// <param name="modem">What sent them.</param>
    /// <param name="labels">From the first of the opening ones.</param>
    /// <param name="doubts">Those that could have been others.</param>
    /// <param name="gaps">How often the lock was lost and found again.</param>
    public static T30Signal Read(PageModem modem, byte[] labels, DoubtfulSymbols doubts, int gaps)
    {
        byte[] bits = modem.Decode([.. labels], modem.OpeningOnes);
        var repair = new BurstRepair(bits, labels, doubts);
        List<byte[]?> frames = Hdlc.Decode(bits.AsSpan());
        if (!frames.Exists(frame => T30Frame.IsFrame(frame)) && !OpensWithFlags(bits))
        {
            var plain = new T30Signal(T30SignalKind.Data, modem.Kind) { Data = bits, Losses = gaps };
            if (!doubts.IsEmpty && !IsMostlyZeros(bits))
            {
                repair.MendRows();
            }

            return plain with
            {
                Guesses = repair.Guesses,
                IsCutShort = !PageBits.IsFinished(bits),
            };
        }

        if (!doubts.IsEmpty)
        {
            repair.MendFrames();
            frames = Hdlc.Decode(bits.AsSpan());
        }

        // What follows the last RCP is the modem stopping.
        byte[][] good = [.. frames.Where(frame => T30Frame.IsFrame(frame)).OfType<byte[]>()];
        bool hasEnd = good.Length > 0 && T30Frame.Parse(good[^1])!.Function == T30Function.Rcp;
        return new T30Signal(T30SignalKind.Frames, modem.Kind)
        {
            Frames = good,
            Losses = frames.Take(hasEnd ? frames.IndexOf(good[^1]) : frames.Count).Count(frame => frame is null),
            Guesses = repair.Guesses,
        };
    }

    /// <summary>As a training check is.</summary>
    private static bool IsMostlyZeros(ReadOnlySpan<byte> bits) => bits.Count((byte)0) > 0.95 * bits.Length;

    /// <summary>Frames follow 200 ms of flags, which repeat one byte however they lie in the bytes.</summary>
    private static bool OpensWithFlags(ReadOnlySpan<byte> bits)
    {
        const int LeastFlags = 24;
        const int Opening = 1024;
        Span<byte> flags = stackalloc byte[LeastFlags];
        for (int shift = 0; shift < 8; shift++)
        {
            flags.Fill(byte.RotateLeft(Hdlc.Flag, shift));
            if (bits[..Math.Min(bits.Length, Opening)].IndexOf(flags) >= 0)
            {
                return true;
            }
        }

        return false;
    }
}
