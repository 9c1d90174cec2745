using Scanlink.H261;
using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.Files;

/// <summary>
/// H.261 at a constant rate. Without its error-correction frames it shows what they cost and what they save.
/// </summary>
internal sealed class H261Contender(bool isFramed)
    : Contender(isFramed ? "h261" : "h261-bare", isFramed ? "H.261" : "H.261, no BCH", 6000, 1_920_000)
{
    /// <summary>Between these rates either format may be the better.</summary>
    private const long LeastForCif = 32_000,
        MostForQcif = 128_000;

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        bool isSmall = sample.Format.Width <= Layout.Qcif.Width && sample.Format.Height <= Layout.Qcif.Height;
        if (isSmall || rate <= MostForQcif)
        {
            yield return Encode(sample, rate, Layout.Qcif, stop);
        }

        if (!isSmall && rate >= LeastForCif)
        {
            yield return Encode(sample, rate, Layout.Cif, stop);
        }
    }

    private Transmission Encode(Sample sample, long rate, Layout layout, CancellationToken stop)
    {
        // The encoder leaves ticks out for a slow source, which costs less than coding a picture again.
        bool isSlow = sample.Clock.Value < Layout.Clock.Value;
        bool goesOneForOne = Math.Abs((sample.Clock.Value / Layout.Clock.Value) - 1) < 0.002;
        var camera = new Camera(sample, isSlow || goesOneForOne ? sample.Clock : Layout.Clock, stop);
        using var stream = new MemoryStream();
        var options = new H261EncoderOptions
        {
            Rate = rate,
            Size = layout.Size,
            IsFramed = isFramed,
            KeepsTime = isSlow,
        };
        H261Summary summary = new H261Encoder(camera.Format, options).Encode(camera, stream);
        long ShotAt(long tick) =>
            isSlow
                ? (long)Math.Ceiling(((tick + 0.5) * sample.Clock.Value / Layout.Clock.Value) - 1e-9) - 1
                : camera.ShotAt(tick);
        return new Transmission(
            Transmission.Written(stream),
            summary.Seconds,
            $"{layout.Width} x {layout.Height} colour{(isFramed ? ", BCH (511,493)" : "")}",
            (reception, screen) => Decode(reception, screen, ShotAt)
        )
        {
            // The reference decoder's buffer, and the fill that ends the last multiframe.
            BufferBits =
                (long)(ReferenceDecoder.BufferTicks * rate / Layout.Clock.Value)
                + (BchFramer.MostClosingFrames * BchFramer.FrameBits),
        };
    }

    private void Decode(Reception reception, Screen screen, Func<long, long> shotAt)
    {
        var decoder = new H261Decoder(conceals: true, isFramed: false, Simd.Best);
        var deframer = new BchDeframer(
            video =>
            {
                reception.Deliver(video.Length);
                decoder.Write(video);
            },
            () => decoder.Break()
        );
        reception.IsFramed = isFramed;
        reception.Feed(bytes =>
        {
            (isFramed ? deframer.Write : (Action<ReadOnlySpan<byte>>)decoder.Write)(bytes);
            ShowReady();
        });
        deframer.Complete();
        decoder.Complete();
        ShowReady();

        void ShowReady()
        {
            while (decoder.Read() is { } picture)
            {
                screen.Show(picture.Picture, reception.TimeOf(picture.BitOffset), shotAt(picture.Tick));
            }
        }
    }
}
