using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Shows pages as a decoder's monitor does: fields woven into frames, stagger put back (2.1.7), and the last picture
/// repeated until a new one comes (2.1.8).
/// </summary>
/// <param name="sink">Where the pictures go.</param>
/// <param name="asCoded">Whether each page is one picture instead, sample for sample.</param>
public sealed class HoracePresenter(IPictureSink sink, bool asCoded = false)
{
    private static readonly Ratio FieldRate = new(60000, 1001);

    private HoraceParameters? _parameters;
    private VideoFormat _format = new(1, 1);
    private Picture? _shown,
        _frame;
    private HoracePage? _firstField;
    private long _origin,
        _lastField,
        _lastStep;
    private long _end;
    private bool _weaves,
        _startsOnFieldTwo;

    private Timeline Timeline => field ??= new Timeline(() => sink.Write(_shown!, _format, isRepeat: true));

    /// <summary>Takes the next page. The one before it must still be valid, as the decoder's pages are.</summary>
    public void Write(HoracePage page)
    {
        ArgumentNullException.ThrowIfNull(page);
        if (_parameters is null || !ShowsAlike(_parameters, page.Parameters))
        {
            Start(page);
        }

        _parameters = page.Parameters;
        _end =
            page.Field
            + page.Step
            + (page.Parameters.SendsFrames && !page.IsFieldTwo ? (2 * page.Parameters.Skipping.Ratio) - 1 : 0);
        if (asCoded)
        {
            sink.Write(page.Picture, _format, isRepeat: false);
            return;
        }

        bool opensFrame = _weaves && page.IsFieldTwo == _startsOnFieldTwo;
        if (_firstField is { } first && !opensFrame && page.Field - first.Field <= 1)
        {
            _firstField = null;
            Show(first, page, first.Field);
            return;
        }

        ShowLoneField();
        RepeatUntil(_weaves && !opensFrame ? page.Field - 1 : page.Field);
        if (opensFrame)
        {
            _firstField = page;
        }
        else
        {
            Show(page, page, _weaves ? page.Field - 1 : page.Field);
        }
    }

    /// <summary>Shows the last picture for its whole time.</summary>
    public void Complete()
    {
        ShowLoneField();
        if (_shown is not null && _parameters is { Skipping: var skipping })
        {
            RepeatUntil(skipping.IsVariable ? _lastField + _lastStep : _end);
        }

        _shown = null;
    }

    private static bool ShowsAlike(HoraceParameters a, HoraceParameters b) =>
        ReferenceEquals(a, b)
        || (a.Width, a.Lines, a.SendsFrames, a.Stagger, a.Aspect)
            == (b.Width, b.Lines, b.SendsFrames, b.Stagger, b.Aspect);

    private void Start(HoracePage page)
    {
        Complete();
        HoraceParameters parameters = page.Parameters;
        _weaves = parameters.SendsFrames && !asCoded;

        // A source whose bottom field comes first opens with a field two that is numbered as a frame's first field is.
        _startsOnFieldTwo =
            _weaves
            && page is { IsFieldTwo: true, FieldNumber: 0, BitOffset: 0, DamagedLines: 0 }
            && parameters.Skipping.Ratio == 1;
        int width = parameters.Width * (parameters.Stagger == Stagger.None || asCoded ? 1 : 2);
        int height = parameters.Lines * (_weaves ? 2 : 1);
        int fieldsShown = _weaves ? 2 : 1;
        Scan wovenScan = _startsOnFieldTwo ? Scan.BottomFieldFirst : Scan.TopFieldFirst;
        _format = new VideoFormat(width, height)
        {
            Rate = FieldRate.Times(1, asCoded ? Math.Max(1, parameters.Skipping.Ratio) : fieldsShown),
            Scan = _weaves ? wovenScan : Scan.Progressive,
            PixelAspect = parameters.DisplayAspect.Times(height, width),
        };
        _origin = _weaves && page.IsFieldTwo != _startsOnFieldTwo ? page.Field - 1 : page.Field;
        Timeline.Next = _origin;
        Timeline.Step = fieldsShown;
        _lastField = _origin;
        _lastStep = 0;
    }

    /// <summary>A field whose partner was lost is shown with each line twice.</summary>
    private void ShowLoneField()
    {
        if (_firstField is { } lone)
        {
            _firstField = null;
            Show(lone, lone, lone.Field);
        }
    }

    private void Show(HoracePage first, HoracePage second, long field)
    {
        _shown = first.Picture;
        if (_format.Width != _shown.Width || _format.Height != _shown.Height)
        {
            _shown = _frame = Picture.Reuse(_frame, _format.Width, _format.Height);
            for (int y = 0; y < _frame.Height; y++)
            {
                HoracePage page = first.IsFieldTwo == (y % 2 == 1) ? first : second;
                int row = _weaves ? y / 2 : y;
                if (_frame.Width == page.Picture.Width)
                {
                    page.Picture.Row(row).CopyTo(_frame.Row(y));
                }
                else
                {
                    StaggeredLine.Spread(
                        page.Picture.Row(row),
                        _frame.Row(y),
                        page.Parameters.IsDelayed(row, page.IsFieldTwo) ? 1 : 0,
                        Simd.Best
                    );
                }
            }
        }

        sink.Write(_shown, _format, isRepeat: false);
        _lastStep = field - _lastField;
        _lastField = field;
        Timeline.Advance();
    }

    private void RepeatUntil(long field)
    {
        if (_shown is not null)
        {
            Timeline.HoldUntil(field);
        }
    }
}
