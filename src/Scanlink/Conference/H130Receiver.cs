using Scanlink.Bits;
using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Conference;

/// <summary>
/// Takes blocks apart as a codec does: decodes their video, obeys a freeze, and puts each picture on the line's own
/// time.
/// </summary>
/// <param name="structure">The frame structure.</param>
/// <param name="options">How to decode.</param>
/// <param name="take">Gets each picture, with the frame at which it is due.</param>
internal sealed class H130Receiver(H130Structure structure, H120DecoderOptions options, Action<H120Picture, long> take)
{
    /// <summary>A freeze ends by itself after 2 s (H.120 1.6.3.2).</summary>
    private const int LongestFreeze = 125;

    private readonly BitWriter _video = new(),
        _data = new();
    private readonly byte[] _octets = new byte[H130Block.Frames * H130Block.Slots];
    private H120Decoder? _moving,
        _graphics;
    private (bool HasData, bool IsGraphics)? _flags;
    private H130Mode _mode;
    private long _frozenAt,
        _nextTick,
        _systemM;
    private Ratio? _rate;
    private bool? _isSplitScreen;

    /// <summary>Whether bit 3.15 has been zero, as it never is from a codec.</summary>
    private bool _isFromMultipointUnit;

    /// <summary>If set, gets the video channel in place of the decoder.</summary>
    public Stream? Video { get; init; }

    public Stream? Data { get; init; }

    /// <summary>The time so far, lost blocks included.</summary>
    public long Blocks { get; private set; }

    public long StuffedGroups { get; private set; }

    public InterleavedFrames? Frames => _moving?.Frames;

    public ReplenishmentDecoder? Replenishment => _moving?.Replenishment;

    /// <summary>Frames a second. It is settled by the first picture.</summary>
    public Ratio Rate =>
        _rate ?? (structure == H130Structure.StuffedT1 ? TdmConverter.Format.Rate!.Value : SignalledRate);

    /// <summary>The last frame whose picture must have come by now.</summary>
    public long DueTick => (long)Math.Floor(Now - LongestDelay);

    private Ratio SignalledRate => _systemM > 0 ? StoreConverter.Rate525 : StoreConverter.Format.Rate!.Value;

    /// <summary>The buffer, and what the decoder reads ahead.</summary>
    private double DelayBits =>
        structure == H130Structure.StuffedT1
            ? 1.15 * PredictiveEncoder.BufferBits
            : ReplenishmentEncoder.BufferBits + 20_000;

    private double Now => Blocks * H130Block.Seconds * Rate.Value;

    /// <summary>
    /// In frames: a picture's own time, a field that may follow it, the buffer, and what the decoder reads ahead.
    /// </summary>
    private double LongestDelay =>
        1.5 + (Rate.Value * (H130Block.Seconds + (DelayBits / H130Sender.VideoRate(structure, _mode))));

    public void Take(H130Block block)
    {
        // The decoders find their own way past a short gap.
        if (block.Index > Blocks + 3 || (block.Mode ^ _mode).HasFlag(H130Mode.Graphics))
        {
            Complete();
        }

        Blocks = block.Index + 1;
        _mode = block.Mode;
        if (structure == H130Structure.StuffedT1)
        {
            StuffedGroups += StuffedFrames.Unpack(block, ref _flags, _video, _data);
            Data?.Write(_data.WholeBytes);
            Decode(_video.WholeBytes);
            _data.DropWholeBytes();
            _video.DropWholeBytes();
            return;
        }

        if (_rate is null)
        {
            _systemM += block.Facilities.HasFlag(H130Facilities.SystemM) ? 1 : -1;
        }
        NoteSplitScreen(block);
        Data?.Write(_octets, 0, block.Gather(SlotPlan.Of(_mode).Data, _octets));
        int count = block.Gather(SlotPlan.Of(_mode).Video, _octets);
        Decode(_octets.AsSpan(0, count));
        if (block.Signals.HasFlag(H130Signals.Freeze))
        {
            _frozenAt = Blocks;
            Moving().Replenishment!.Freeze();
        }

        Replenishment?.IsFrozen &= Blocks - _frozenAt < LongestFreeze;
    }

    public void Complete() => (_mode.HasFlag(H130Mode.Graphics) ? _graphics : _moving)?.Complete();

    /// <summary>A multipoint unit may have its own use for bit 5 (H.140 8.1).</summary>
    private void NoteSplitScreen(H130Block block)
    {
        if (block.Length < H130Block.Frames)
        {
            return;
        }

        H130Signals signals = block.Signals;
        _isFromMultipointUnit |= !signals.HasFlag(H130Signals.Codec);
        _isSplitScreen = signals.HasFlag(H130Signals.SplitScreen) || (!_isFromMultipointUnit && block.HasBit5);
    }

    private H120Decoder Moving() =>
        _moving ??= new H120Decoder(
            Show,
            options,
            structure == H130Structure.StuffedT1 ? H120Stream.Predictive : H120Stream.Replenishment
        );

    private void Decode(ReadOnlySpan<byte> bytes)
    {
        if (Video is not null)
        {
            Video.Write(bytes);
        }
        else if (_mode.HasFlag(H130Mode.Graphics))
        {
            _graphics ??= new H120Decoder(Show, options, H120Stream.Graphics);
            _graphics.Write(bytes);
        }
        else
        {
            Moving().Write(bytes);
        }
    }

    /// <summary>
    /// Pictures follow each other frame by frame. Only one that comes later or sooner than any buffer explains is
    /// placed by its arrival.
    /// </summary>
    private void Show(H120Picture picture)
    {
        _rate ??= Rate;
        double delay = Now - _nextTick;
        long tick =
            delay >= -1 && delay <= LongestDelay
                ? _nextTick
                : (long)Math.Max(0, Math.Round(Now - ((1 + LongestDelay) / 2)));
        _nextTick = picture.IsFrozen ? _nextTick : tick + 1;
        take(picture with { Format = picture.Format with { Rate = _rate }, IsSplitScreen = _isSplitScreen }, tick);
    }
}
