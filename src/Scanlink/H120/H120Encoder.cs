using Scanlink.Media;

namespace Scanlink.H120;

/// <summary>How to code H.120 video.</summary>
public sealed record H120EncoderOptions
{
    /// <summary><see cref="H120Codec.Replenishment"/> or <see cref="H120Codec.Predictive"/>.</summary>
    public H120Codec Codec { get; init; }

    /// <summary>
    /// The video channel's bits a second. By default it is the most that H.130 gives the codec: 1888 kbit/s in section
    /// 1, and otherwise 1440.
    /// </summary>
    public int? Rate { get; init; }

    /// <summary>Whether conditional replenishment has section 2's 29.67 frames a second, and not 25.</summary>
    public bool Is525Lines { get; init; }

    /// <summary>Whether to leave colour out.</summary>
    public bool IsMonochrome { get; init; }

    /// <summary>Whether section 3 tries every vector.</summary>
    public bool BestEffort { get; init; }

    /// <summary>What happens to a source that is not 4:3.</summary>
    public Fit Fit { get; init; }

    internal bool UsesVectors { get; init; } = System.Runtime.Intrinsics.Vector128.IsHardwareAccelerated;

    /// <summary>Whether section 3 has its error-correction frames.</summary>
    internal bool IsFramed { get; init; } = true;
}

/// <summary>Codes video as H.120, at a constant rate.</summary>
/// <remarks>
/// The source is scaled and put on the codec's frame clock, and each frame goes to one of two coders. Conditional
/// replenishment (sections 1 and 2) sends only the clusters of samples that differ from the decoder's store.
/// Section 3 predicts each sample, with motion compensation, and sends the errors. Both hold the rate by coding more
/// coarsely as their buffer fills.
/// </remarks>
public sealed class H120Encoder
{
    private readonly H120EncoderOptions _options;

    /// <param name="source">
    /// The format of the pictures to come. For conditional replenishment, 256 x 286 is taken as coded samples.
    /// </param>
    /// <param name="options">How to code them.</param>
    /// <exception cref="ScanlinkException">The options cannot be used.</exception>
    public H120Encoder(VideoFormat source, H120EncoderOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(source);
        options ??= new();
        _options = options;
        bool isPredictive = options.Codec == H120Codec.Predictive;
        Rate = options.Rate ?? (isPredictive || options.Is525Lines ? 1_440_000 : 1_888_000);
        ScanlinkException.RequireSetting(
            isPredictive || options.Codec == H120Codec.Replenishment,
            "graphics are coded by H120Graphics"
        );
        ScanlinkException.RequireSetting(Rate is >= 320_000 and <= 8_000_000, "H.120's video rate is from 320k to 8M");
        VideoFormat replenished = options.Is525Lines
            ? StoreConverter.Format with
            {
                Rate = StoreConverter.Rate525,
            }
            : StoreConverter.Format;
        Format = isPredictive ? TdmConverter.Format : replenished;
        Coder = isPredictive
            ? new PredictiveEncoder(
                Rate,
                !options.IsMonochrome,
                options.IsFramed,
                options.BestEffort,
                options.UsesVectors
            )
            : new ReplenishmentEncoder(
                Rate,
                Format.Rate!.Value,
                !options.IsMonochrome,
                (source.Width, source.Height) == (Format.Width, Format.Height),
                options.UsesVectors
            );
    }

    /// <summary>The size and rate of the coded frames.</summary>
    public VideoFormat Format { get; }

    /// <summary>The channel's bits a second.</summary>
    public int Rate { get; }

    /// <summary>The frames coded so far.</summary>
    public long Frames => Coder.Frames;

    internal VideoCoder Coder { get; }

    internal long SourcePictures { get; private set; }

    /// <summary>
    /// Asks for a fast update, or in section 3 a demand refresh, as a far end would. It may be called from the source's
    /// <c>TryRead</c>.
    /// </summary>
    public void RequestUpdate() => Coder.RequestUpdate();

    /// <summary>Codes all of a source. An encoder does this once.</summary>
    public void Encode(IColourSource source, Stream output)
    {
        ArgumentNullException.ThrowIfNull(output);
        Encode(source, null, () =>
        {
            output.Write(Coder.Output.WholeBytes);
            Coder.Output.DropWholeBytes();
        });
    }

    /// <param name="source">The pictures.</param>
    /// <param name="goesOn">Once the source has ended: whether to code its last picture again.</param>
    /// <param name="drain">Is called after each frame, and after the end.</param>
    internal void Encode(IColourSource source, Func<bool>? goesOn, Action drain)
    {
        var schedule = new FrameSchedule(source, Format, _options.Fit);
        (Coder as ReplenishmentEncoder)?.HasFields = schedule.HasFields;
        foreach (var (frame, remaining) in schedule.Frames(goesOn))
        {
            Coder.Code(frame, remaining);
            drain();
        }

        SourcePictures = schedule.SourcePictures;
        Coder.Complete();
        drain();
    }
}
