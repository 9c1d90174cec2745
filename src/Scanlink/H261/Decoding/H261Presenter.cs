using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>
/// Shows decoded pictures at 29.97 a second, repeating them where others were skipped, and puts the stills of annex D
/// together.
/// </summary>
/// <param name="sink">Where the pictures go.</param>
/// <param name="asCoded">Whether to give just one picture for each coded picture.</param>
public sealed class H261Presenter(IColourSink sink, bool asCoded = false)
{
    private const int MostHeld = 32;

    private readonly List<H261Picture> _held = [];
    private ColourPicture? _shown;
    private VideoFormat _format = Layout.Cif.Format;

    private bool _isOldStream;
    private bool _lastCountedOn;

    /// <summary>The number of stills put together.</summary>
    public int Stills { get; private set; }

    private Timeline Timeline => field ??= new Timeline(() => sink.Write(_shown!, _format, isRepeat: true));

    /// <summary>Takes the next picture.</summary>
    public void Write(H261Picture picture)
    {
        ArgumentNullException.ThrowIfNull(picture);

        // Before 1993 HI_RES was spare and often on, with temporal references that count on past the four sub-images.
        // In a damaged picture that may be a wrong bit, but not in two running.
        bool countsOn = picture is { IsHighResolution: true, TemporalReference: > 3 };
        _isOldStream |= countsOn && (!picture.IsDamaged || _lastCountedOn);
        _lastCountedOn = countsOn;
        bool isPart = !asCoded && !_isOldStream && picture is { IsHighResolution: true, TemporalReference: <= 3 };
        if (
            _held.Count > 0
            && (
                !isPart
                || picture.TemporalReference < _held[^1].TemporalReference
                || picture.Picture.Width != _held[^1].Picture.Width
            )
        )
        {
            Release();
        }

        if (!isPart)
        {
            Show(picture.Picture, picture.Tick);
            return;
        }

        _shown = _held.Count == 0 ? _shown?.Clone() : _shown;
        _held.RemoveAll(earlier => _held.Count >= MostHeld && earlier.TemporalReference == picture.TemporalReference);
        _held.Add(picture with { Picture = picture.Picture.Clone() });
    }

    /// <summary>Says that all pictures have come.</summary>
    public void Complete() => Release();

    /// <summary>Repeats the last picture, or shows black if there is none, up to a tick.</summary>
    internal void HoldUntil(long tick, VideoFormat format)
    {
        if (_shown is null && !asCoded && tick > 0)
        {
            var black = new ColourPicture(format.Width, format.Height);
            black.Luma.Fill(16);
            Show(black, 0);
        }

        if (!asCoded && _shown is not null)
        {
            Timeline.HoldUntil(tick);
        }
    }

    private void Release()
    {
        H261Picture?[] parts =
        [
            .. Enumerable
                .Range(0, StillImage.Parts)
                .Select(part => _held.FindLast(held => held.TemporalReference == part)),
        ];
        if (_isOldStream || parts.Contains(null))
        {
            _held.ForEach(held => Show(held.Picture, held.Tick));
        }
        else
        {
            Show(StillImage.Join([.. parts.Select(part => part!.Picture)]), _shown is null ? 0 : Timeline.Next);
            Stills++;
        }

        _held.Clear();
    }

    private void Show(ColourPicture picture, long tick)
    {
        if (_shown is not null)
        {
            HoldUntil(tick, _format);
        }

        _format =
            _format.Width == picture.Width ? _format : _format with { Width = picture.Width, Height = picture.Height };
        sink.Write(picture, _format, isRepeat: false);

        // The decoder keeps the picture before as its reference, so a lent picture is still whole when the next has
        // come.
        _shown = picture;
        Timeline.Next = tick + 1;
    }
}
