using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>Sends pages under error correction (T.30 annex A), as partial pages of up to 256 frames.</summary>
internal sealed class BlockSender(T30Line line, ModemFallback modems)
{
    private const int FrameBytes = 256,
        RequestsInARound = 4,
        MostIdleRounds = 3;

    /// <summary>Gives MCF, or ERR if any block was given up.</summary>
    public async Procedure<T30Function> Send(byte[] data, int page, T30Function end)
    {
        byte[][][] blocks = [.. data.Chunk(FrameBytes).Chunk(PartialPage.MostFrames)];
        bool isWhole = true;
        for (int block = 0; block < blocks.Length; block++)
        {
            isWhole &= await SendBlock(blocks[block], page, block, block + 1 == blocks.Length ? end : Null);
        }

        return isWhole ? Mcf : Err;
    }

    private async Procedure<bool> SendBlock(byte[][] frames, int page, int block, T30Function end)
    {
        int[] wanted = [.. Enumerable.Range(0, frames.Length)];
        for (int idleRounds = 0, round = 0; ; round++)
        {
            int before = wanted.Length;
            for (int request = 0; request < RequestsInARound; request++)
            {
                await line.Send(Burst(frames, wanted) with { HasLongTraining = round > 0 && request == 0 });
                T30Frame response = await Conclude(
                    T30Frame.AfterBlock(Pps, end, (byte)page, (byte)block, (byte)(frames.Length - 1)),
                    Mcf,
                    Ppr,
                    Pip,
                    Pin
                );
                if (response.Function != Ppr)
                {
                    return response.Function != Pin;
                }

                var map = new FaxField(response.Information);
                int[] asked = [.. Enumerable.Range(0, frames.Length).Where(number => map[number + 1])];
                wanted = asked.Length > 0 ? asked : wanted;
            }

            // A.1.3: after the fourth request the sender chooses between going on, perhaps more slowly, and giving up.
            bool hasFallenBack = 2 * wanted.Length > before && modems.FallBack();
            idleRounds += hasFallenBack || (wanted.Length < before && round < PartialPage.MostFrames) ? 0 : 1;
            if (idleRounds == MostIdleRounds)
            {
                await Conclude(T30Frame.AfterBlock(Eor, end), Err, Pin);
                return false;
            }

            await line.Ask(
                [new(Ctc, new FaxField { [FaxField.Rate, 4] = modems.Current.Code }.ToOctets()[..2])],
                null,
                Ctr
            );
        }
    }

    /// <summary>
    /// The last frame is filled with zeros, which some receivers need. Three RCPs end the burst (T.4 A.3.8).
    /// </summary>
    private T30Signal Burst(byte[][] frames, int[] numbers) =>
        new(T30SignalKind.Frames, modems.Current.Kind)
        {
            Frames =
            [
                .. numbers
                    .Select(number => new T30Frame(
                        Fcd,
                        [
                            .. T30Frame.Reversed([(byte)number]),
                            .. frames[number],
                            .. new byte[FrameBytes - frames[number].Length],
                        ]
                    ))
                    .Concat(Enumerable.Repeat(new T30Frame(Rcp), 3))
                    .Select(frame => frame.ToOctets(isFinal: false, hasHeardDis: false)),
            ],
        };

    /// <summary>Asks, and waits out a receiver that is not ready (A.5.4).</summary>
    private async Procedure<T30Frame> Conclude(T30Frame command, params T30Function[] expected)
    {
        T30Frame response = await line.Ask([command], null, [.. expected, Rnr]);
        for (TimeSpan deadline = line.Now + T30Line.T5; response.Function == Rnr; )
        {
            response =
                line.Now < deadline
                    ? await line.Ask([new(Rr)], null, [.. expected, Rnr])
                    : throw new CallFailedException("timed out: the far end stayed busy");
        }

        return response;
    }
}
