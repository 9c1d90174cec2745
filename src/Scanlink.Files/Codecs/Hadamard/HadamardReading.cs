using System.Text.Json.Nodes;
using Scanlink.Hadamard;

namespace Scanlink.Files;

/// <summary>Shows, reports and sums up Hadamard frames.</summary>
internal sealed class HadamardReading(DecodeContext context, PictureOutput? output)
{
    private readonly Report? _report = context.Report;
    private HadamardFrame? _first;
    private long _frames,
        _references,
        _bits,
        _pixels,
        _damagedFrames,
        _damagedRows,
        _misframed,
        _unreferenced;

    public void Add(HadamardFrame frame)
    {
        context.Viewer?.Invoke(HadamardFrameInfo.Of(frame, _frames));
        output?.Write(frame.Picture, frame.Format, isRepeat: false);
        _report?.Add(
            new JsonObject
            {
                ["frame"] = _frames,
                ["phase"] = frame.Phase,
                ["bits"] = frame.Bits,
                ["damaged_rows"] = frame.DamagedRows,
                ["framing_damaged"] = frame.IsFramingDamaged,
                ["lacks_reference"] = frame.LacksReference,
            }
        );
        _first ??= frame;
        _frames++;
        _references += frame.Phase == 0 ? 1 : 0;
        _bits += frame.Bits;
        _pixels += frame.Picture.Samples.Length;
        _damagedFrames += Math.Min(frame.DamagedRows, 1);
        _damagedRows += frame.DamagedRows;
        _misframed += frame.IsFramingDamaged ? 1 : 0;
        _unreferenced += frame.LacksReference ? 1 : 0;
    }

    /// <summary>Ends the output and gives the stream's facts; null if there was no frame.</summary>
    public JsonObject? Conclude()
    {
        if (_first is not { Format: var format, Options: var options })
        {
            return null;
        }

        output?.Complete();
        context.Log.Damage(
            _damagedRows,
            DamageKind.Errors,
            Remedy.None,
            $"damage in {_damagedFrames} of {Words.Count(_frames, "frame")}: "
                + $"{Words.Count(_damagedRows, "row")} of subpictures spoilt or cut off; --report says where"
        );
        context.Log.Damage(
            _misframed,
            DamageKind.LostLock,
            Remedy.None,
            $"a spoilt header, or bits lost or gained, in {Words.Count(_misframed, "frame")}"
        );
        context.Log.Damage(
            _unreferenced,
            DamageKind.Loss,
            Remedy.None,
            $"detail is missing from {Words.Count(_unreferenced, "frame")} whose reference frame did not come"
        );
        var facts = new JsonObject
        {
            ["format"] = "hadamard",
            ["width"] = format.Width,
            ["height"] = format.Height,
            ["frames"] = _frames,
            ["reference_frames"] = _references,
            ["seconds"] = format.Rate is null ? null : Math.Round(_frames / format.Rate.Value.Value, 3),
            ["differences"] = options.Period - 1,
            ["time_shared"] = options.IsTimeShared,
            ["range_bound"] = options.BoundsRange,
            ["interpolated"] = options.Interpolates,
            ["bits_per_pixel"] = Math.Round((double)_bits / _pixels, 4),
            ["bit_rate"] = format.Rate is { } rate ? (long)Math.Round(_bits * rate.Value / _frames) : null,
            ["damaged_rows"] = _damagedRows,
            ["frames_with_damaged_framing"] = _misframed,
            ["frames_without_reference"] = _unreferenced,
        };
        return context.Conclude(facts);
    }
}
