using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// H.120's video channel with the whole link to itself: conditional replenishment, or section 3 in its error-correction
/// frames.
/// </summary>
internal sealed class H120Contender(bool isPredictive)
    : Contender(
        isPredictive ? H120Settings.Predictive : "h120",
        isPredictive ? "H.120 section 3" : "H.120 sections 1, 2",
        320_000,
        8_000_000
    )
{
    /// <summary>
    /// Section 2's 29.67 frames a second suit a source that is nearer to that than to section 1's 25.
    /// </summary>
    public static bool Suits525Lines(Sample sample) => sample.Clock.Value > 27 && Math.Abs(sample.Clock.Value - 50) > 1;

    /// <summary>
    /// Both fields of a frame are given the same picture, as the screen is measured a whole picture at a time.
    /// </summary>
    public static (H120Encoder Encoder, Camera Camera) Prepare(
        Sample sample,
        H120EncoderOptions options,
        CancellationToken stop
    )
    {
        var encoder = new H120Encoder(sample.Format, options);
        return (encoder, new Camera(sample, encoder.Format.Rate, stop));
    }

    public static string Describe(H120Encoder encoder) => $"{encoder.Format.Width} x {encoder.Format.Height} colour";

    /// <summary>Makes a decoder for the video bits alone.</summary>
    public static IVideoDecoder Decoder(bool isPredictive, Camera camera, Reception reception, Screen screen)
    {
        long frames = 0;
        void Show(H120Picture picture) =>
            screen.Show(picture.Picture, reception.TimeOf(picture.BitOffset), camera.ShotAt(frames++));

        // The encoder takes a source of the store's own size as coded samples.
        bool isAsCoded =
            (camera.Format.Width, camera.Format.Height) == (StoreConverter.Format.Width, StoreConverter.Format.Height);
        return isPredictive
            ? new PredictiveDecoder(Show, true)
            : new ReplenishmentDecoder(Show, isAsCoded, true, new H120DecoderOptions().UsesVectors);
    }

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        var options = new H120EncoderOptions
        {
            Codec = isPredictive ? H120Codec.Predictive : H120Codec.Replenishment,
            Rate = (int)rate,
            Is525Lines = Suits525Lines(sample),
        };
        var (encoder, camera) = Prepare(sample, options, stop);
        using var stream = new MemoryStream();
        encoder.Encode(camera, stream);
        yield return new Transmission(
            Transmission.Written(stream),
            encoder.Coder.Seconds,
            Describe(encoder) + (isPredictive ? ", BCH (255,239)" : ""),
            (reception, screen) => Decode(camera, reception, screen)
        )
        {
            BufferBits = isPredictive
                ? PredictiveEncoder.BufferBits + (4 * InterleavedFrames.FrameBits)
                : ReplenishmentEncoder.BufferBits,
        };
    }

    private void Decode(Camera camera, Reception reception, Screen screen)
    {
        IVideoDecoder decoder = Decoder(isPredictive, camera, reception, screen);
        var frames = new InterleavedFrames();
        reception.IsFramed = isPredictive;
        reception.Feed(
            decoder is PredictiveDecoder predictive
                ? bytes => frames.Write(bytes, Deliver, predictive.NoteLoss)
                : decoder.Write
        );
        decoder.Flush();

        void Deliver(ReadOnlySpan<byte> video)
        {
            reception.Deliver(video.Length);
            decoder.Write(video);
        }
    }
}
