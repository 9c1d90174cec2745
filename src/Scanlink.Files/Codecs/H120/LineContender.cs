using Scanlink.Conference;
using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Conditional replenishment with error correction. That is part of H.130's frames, so it takes the fastest line that
/// fits the link, sound channel and all.
/// </summary>
internal sealed class LineContender() : Contender("h120-fec", "H.120 sections 1, 2, FEC", 768_000, E1Rate)
{
    private const int E1Rate = 2_048_000,
        T1Rate = 1_544_000;

    private static readonly (int Rate, H130Structure Structure, H130Mode Mode)[] Lines =
    [
        (E1Rate, H130Structure.E1, H130Mode.None),
        (T1Rate, H130Structure.ScrambledT1, H130Mode.FourTimes384),
        (1_536_000, H130Structure.E1, H130Mode.FourTimes384),
        (1_152_000, H130Structure.E1, H130Mode.ThreeTimes384),
        (768_000, H130Structure.E1, H130Mode.TwoTimes384),
    ];

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        var (lineRate, structure, mode) = Array.Find(Lines, line => line.Rate <= rate);
        mode |= H130Mode.Corrected;
        var options = new H120EncoderOptions
        {
            Rate = H130Sender.VideoRate(structure, mode),
            Is525Lines = H120Contender.Suits525Lines(sample),
        };
        var (encoder, camera) = H120Contender.Prepare(sample, options, stop);
        using var stream = new MemoryStream();
        var sender = new H130Sender(structure, mode, encoder.Coder.Output, encoder.Coder);
        var writer = new H130Writer(structure, stream);
        var block = H130Block.Idle(0, mode);
        encoder.Encode(camera, null, () => SendWhile(() => sender.IsReady));
        SendWhile(() => sender.WaitingBits > 0);
        string description = $"{H120Contender.Describe(encoder)}, BCH (4095,4035), video at {Words.Rate(encoder.Rate)}";
        yield return new Transmission(
            Transmission.Written(stream),
            sender.Blocks * H130Block.Seconds,
            description,
            (reception, screen) => Decode(mode, camera, reception, screen)
        )
        {
            Share = structure == H130Structure.E1 ? (double)lineRate / E1Rate : 1,
        };

        void SendWhile(Func<bool> isDue)
        {
            while (isDue())
            {
                sender.Fill(block);
                writer.Write(block);
            }
        }
    }

    private static void Decode(H130Mode mode, Camera camera, Reception reception, Screen screen)
    {
        IVideoDecoder decoder = H120Contender.Decoder(isPredictive: false, camera, reception, screen);
        var video = new byte[H130Block.Frames * H130Block.Slots];
        reception.IsFramed = true;
        foreach (H130Block block in new H130Reader().Blocks(reception))
        {
            int count = block.Gather(SlotPlan.Of(mode).Video, video);
            reception.Deliver(count);
            decoder.Write(video.AsSpan(0, count));
        }

        decoder.Flush();
    }
}
