using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.H120;

/// <summary>Where a stream of conditional replenishment has its colour.</summary>
public enum H120ColourLayout
{
    /// <summary>The standard one, unless the stream shows that it is old.</summary>
    Detected,

    /// <summary>Each line has the colour of its own place and field (1.4.2.1).</summary>
    Standard,

    /// <summary>As Scanlink 1.0 wrote it: half a row off, and with R-Y from the other field.</summary>
    Old,
}

/// <summary>How to decode H.120.</summary>
public sealed record H120DecoderOptions
{
    /// <summary>
    /// Whether conditional replenishment gives its store as it is: colour at its coded levels, and 128 in the last
    /// column.
    /// </summary>
    public bool IsAsCoded { get; init; }

    /// <summary>
    /// Whether lost lines are made up from their neighbours. If not, what came of a broken line is used.
    /// </summary>
    public bool Conceals { get; init; } = true;

    /// <summary>
    /// Whether to be a 525-line terminal: frames come at 29.67 a second, and 625-line graphics lose their edges.
    /// </summary>
    public bool Is525Lines { get; init; }

    /// <summary>Where conditional replenishment has its colour.</summary>
    public H120ColourLayout ColourLayout { get; init; }

    internal bool UsesVectors { get; init; } = System.Runtime.Intrinsics.Vector128.IsHardwareAccelerated;
}

/// <summary>What a stream is, down to its framing.</summary>
internal enum H120Stream
{
    Replenishment,
    Predictive,
    BarePredictive,
    Graphics,
}

/// <summary>Decodes any H.120 stream, which it recognises by its content.</summary>
/// <remarks>
/// The stream's synchronization words show whether it is conditional replenishment (sections 1 and 2), the predictive
/// codec of section 3, or a graphics mode, and it is handed to that decoder. Each keeps a frame store, which the stream
/// updates in parts and which is shown once for each frame.
/// </remarks>
public sealed class H120Decoder
{
    private const int HeadBytes = 1 << 16;

    private readonly Action<H120Picture> _take;
    private readonly H120DecoderOptions _options;
    private readonly List<byte> _head = [];
    private IVideoDecoder? _decoder;

    /// <param name="take">Gets each picture, which is lent for the call only.</param>
    /// <param name="options">How to decode.</param>
    public H120Decoder(Action<H120Picture> take, H120DecoderOptions? options = null)
    {
        _take = take;
        _options = options ?? new();
    }

    internal H120Decoder(Action<H120Picture> take, H120DecoderOptions options, H120Stream kind)
        : this(take, options) => Start(kind);

    internal InterleavedFrames? Frames { get; private set; }

    internal ReplenishmentDecoder? Replenishment => _decoder as ReplenishmentDecoder;

    /// <summary>The pictures of a whole stream.</summary>
    public static IEnumerable<H120Picture> Decode(Stream input, H120DecoderOptions? options = null) =>
        CallbackDecoding.Results<H120Picture>(input, 1 << 12, keep =>
        {
            var decoder = new H120Decoder(
                picture => keep(picture with { Picture = picture.Picture.Clone(), Memory = null, Rows = null }),
                options
            );
            return (decoder.Write, decoder.Complete);
        });

    /// <summary>Takes the next bytes.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (_decoder is null && !bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, HeadBytes - _head.Count);
            _head.AddRange(bytes[..count]);
            bytes = bytes[count..];
            if (_head.Count == HeadBytes)
            {
                Examine();
            }
        }

        if (Frames is not null)
        {
            ((PredictiveDecoder)_decoder!).Write(Frames, bytes);
        }
        else
        {
            _decoder?.Write(bytes);
        }
    }

    /// <summary>Says that the stream has ended, or that data is lost here.</summary>
    public void Complete()
    {
        Examine();
        _decoder?.Flush();
    }

    internal static H120Stream? Recognise(ReadOnlySpan<byte> head) =>
        head switch
        {
            _ when FieldReader.Recognises(head) => H120Stream.Replenishment,
            _ when GraphicsDecoder.Recognises(head) => H120Stream.Graphics,
            _ when InterleavedFrames.Recognises(head) => H120Stream.Predictive,
            _ when PredictiveDecoder.Recognises(head) => H120Stream.BarePredictive,
            _ => null,
        };

    private void TakeReplenished(H120Picture picture) =>
        _take(
            _options.Is525Lines
                ? picture with
                {
                    Format = picture.Format with { Rate = StoreConverter.Rate525 },
                }
                : picture
        );

    private void Examine()
    {
        byte[] head = [.. _head];
        _head.RemoveRange(0, _head.Count / 2);
        if (_decoder is null && Recognise(head) is { } kind)
        {
            Start(kind);
            Write(head);
        }
    }

    private void Start(H120Stream kind)
    {
        Frames = kind == H120Stream.Predictive ? new InterleavedFrames() : null;
        _decoder = kind switch
        {
            H120Stream.Replenishment => new ReplenishmentDecoder(
                TakeReplenished,
                _options.IsAsCoded,
                _options.Conceals,
                _options.UsesVectors
            )
            {
                ColourLayout = _options.ColourLayout,
            },
            H120Stream.Graphics => new GraphicsDecoder(_take, _options.Conceals, _options.Is525Lines),
            _ => new PredictiveDecoder(_take, _options.Conceals),
        };
    }
}
