using System.Text.Json.Nodes;
using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Shows, reports and sums up H.120 pictures, whatever carried them.</summary>
internal sealed class H120Reading(DecodeContext context, PictureOutput? pictures)
{
    private readonly SplitScreenOutput? _halves = SplitScreenOutput.For(pictures, context);
    private readonly Report? _report = context.Report;
    private readonly bool _isAsCoded = context.Options.AsCoded;
    private H120Picture? _first;
    private (ColourPicture Picture, VideoFormat Format)? _shown;
    private long _bits,
        _damaged,
        _damagedLines,
        _wrongParity,
        _frozen,
        _updates,
        _refreshed,
        _subsampled,
        _omitted,
        _split,
        _oldColour;

    public long Pictures { get; private set; }

    private PictureOutput? Output => _halves ?? pictures;

    private Timeline Timeline =>
        field ??= new Timeline(() => Output!.Write(_shown!.Value.Picture, _shown.Value.Format, isRepeat: true));

    /// <param name="picture">The picture.</param>
    /// <param name="tick">On a line, the frame at which it is due.</param>
    public void Add(H120Picture picture, long? tick)
    {
        _report?.Add(Row(picture, tick));
        _frozen += picture.IsFrozen ? 1 : 0;
        if (picture.IsFrozen)
        {
            return;
        }

        context.Viewer?.Invoke(H120FrameInfo.Of(picture, tick ?? Pictures, conceals: context.Options.Conceal));
        Count(picture);

        // Where a stream cannot say whether it is split, the user who asks for the halves is believed.
        _halves?.IsSplit = picture.Still is null && picture.IsSplitScreen != false;
        if (Output is { } output)
        {
            Show(picture, _isAsCoded ? null : tick, output);
        }
    }

    /// <summary>
    /// Ends the output, holding the last picture up to a frame, and adds the video's facts to the container's.
    /// </summary>
    public JsonObject Conclude(JsonObject facts, Corrections? corrections, long alignmentLosses, long endTick)
    {
        Hold(endTick);
        if (_first is not null)
        {
            Output?.Complete();
            Describe(facts, _first);
        }

        if (corrections is { Words: > 0 })
        {
            facts["error_correction"] = new JsonObject
            {
                ["code_words"] = corrections.Words,
                ["corrected_bits"] = corrections.Bits,
                ["uncorrectable_words"] = corrections.Failures,
            };
            context.Log.Damage(
                corrections.Bits + corrections.Failures,
                DamageKind.Errors,
                Remedy.Corrected,
                $"error correction put {Words.Count(corrections.Bits, "bit")} right, "
                    + $"and failed in {Words.Count(corrections.Failures, "code word")}"
            );
        }

        context.Log.Damage(
            alignmentLosses,
            DamageKind.LostLock,
            Remedy.LeftOut,
            $"frame alignment was lost {Words.Count(alignmentLosses, "time")}"
        );
        context.Log.Damage(
            _damaged,
            DamageKind.Errors,
            context.Options.Remedy,
            $"damage in {_damaged} of {Words.Count(Pictures, "picture")}: {Words.Count(_damagedLines, "line")} "
                + $"{(context.Options.Conceal ? "concealed" : "left as received")}; --report says where"
        );
        context.Log.Damage(
            _wrongParity,
            DamageKind.Errors,
            Remedy.None,
            $"the frame memory's parity is wrong in {Words.Count(_wrongParity, "picture")}, "
                + "so they differ from the encoder's"
        );
        return context.Conclude(facts);
    }

    private void Count(H120Picture picture)
    {
        _first ??= picture;
        Pictures++;
        _bits += picture.Bits;
        _updates += picture.IsUpdate ? 1 : 0;
        _damaged += Math.Min(picture.DamagedLines, 1);
        _damagedLines += picture.DamagedLines;
        _wrongParity += picture.HasWrongParity ? 1 : 0;
        _refreshed += picture.RefreshedLines;
        _subsampled += picture.SubsampledLines;
        _omitted += picture.OmittedLines;
        _split += picture.IsSplitScreen == true ? 1 : 0;
        _oldColour += picture.HasOldColour ? 1 : 0;
    }

    private void Show(H120Picture picture, long? tick, PictureOutput target)
    {
        if (picture.Still is { } still && target.TakesStills)
        {
            // A line repeats its graphics for as long as the sound goes on.
            if (_isAsCoded || tick is null || _shown?.Picture.Samples.SequenceEqual(picture.Picture.Samples) != true)
            {
                target.Write(still);
            }
        }
        else if (tick is null || tick >= Timeline.Next)
        {
            bool isFirst = _shown is null;
            Hold(isFirst ? 0 : tick ?? 0);
            target.Write(picture.Picture, picture.Format, isRepeat: false);
            Timeline.Advance();
        }

        if (tick is not null)
        {
            _shown = (
                ColourPicture.Reuse(_shown?.Picture, picture.Picture.Width, picture.Picture.Height),
                picture.Format
            );
            picture.Picture.Samples.CopyTo(_shown.Value.Picture.Samples);
            Hold(tick.Value + 1);
        }
    }

    private void Hold(long until)
    {
        if (_shown is not null)
        {
            Timeline.HoldUntil(until);
        }
    }

    private JsonObject Row(H120Picture picture, long? tick) =>
        new()
        {
            ["picture"] = Pictures + _frozen,
            ["bit_offset"] = picture.BitOffset,
            ["seconds"] = picture.Format.Rate is { } rate ? Math.Round((tick ?? Pictures) / rate.Value, 3) : null,
            ["bits"] = picture.Bits,
            ["damaged_lines"] = picture.DamagedLines,
            ["refreshed_lines"] = picture.RefreshedLines,
            ["subsampled_lines"] = picture.SubsampledLines,
            ["omitted_lines"] = picture.OmittedLines,
            ["update"] = picture.IsUpdate,
            ["frozen"] = picture.IsFrozen,
            ["wrong_parity"] = picture.HasWrongParity,
            ["split_screen"] = picture.IsSplitScreen == true,
        };

    private void Describe(JsonObject facts, H120Picture first)
    {
        facts["codec"] = first.Codec switch
        {
            H120Codec.Replenishment => "h120",
            H120Codec.Predictive => H120Settings.Predictive,
            H120Codec.Graphics2 => "graphics mode 2",
            H120Codec.Graphics1 => "graphics mode 1",
            _ => "graphics mode 1, 525 lines",
        };
        facts["width"] = first.Format.Width;
        facts["height"] = first.Format.Height;
        facts["pictures"] = Pictures;
        if (first is { Still: null, Format.Rate: { } rate })
        {
            facts.TryAdd("seconds", Math.Round(Pictures / rate.Value, 3));
            facts["pictures_per_second"] = Math.Round(rate.Value, 3);
            facts["video_bit_rate"] = (long)Math.Round(_bits * rate.Value / Pictures);
            facts["refreshed_lines"] = _refreshed;
            facts["subsampled_lines"] = _subsampled;
            facts["omitted_lines"] = _omitted;
            facts["updates"] = _updates;
            facts["frozen_pictures"] = _frozen;
            facts["split_screen_pictures"] = _split > 0 ? _split : null;
            facts["old_colour_pictures"] = _oldColour > 0 ? _oldColour : null;
        }

        facts["damaged_pictures"] = _damaged;
        facts["damaged_lines"] = _damagedLines;
        facts["wrong_parity"] = first.Codec == H120Codec.Predictive ? _wrongParity : null;
    }
}
