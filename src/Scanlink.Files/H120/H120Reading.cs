using System.Text.Json.Nodes;
using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Shows, reports and sums up H.120 pictures, whatever carried them.</summary>
internal sealed class H120Reading(Job job, PictureOutput? output) : IDisposable
{
    private readonly Report? _report = Report.Open(job);
    private readonly bool _isAsCoded = job.Settings.Has(Setting.AsCoded);
    private H120Picture? _first;
    private (ColourPicture Picture, VideoFormat Format)? _shown;
    private long _nextTick,
        _bits,
        _damaged,
        _damagedLines,
        _wrongParity,
        _frozen,
        _updates,
        _refreshed,
        _subsampled,
        _omitted;

    public long Pictures { get; private set; }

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

        job.Viewer?.Invoke(H120Sightings.Of(picture, tick ?? Pictures, conceals: !job.Settings.Has(Setting.NoConceal)));
        (_first, Pictures, _bits, _updates) = (
            _first ?? picture,
            Pictures + 1,
            _bits + picture.Bits,
            _updates + (picture.IsUpdate ? 1 : 0)
        );
        (_damaged, _damagedLines, _wrongParity) = (
            _damaged + Math.Min(picture.DamagedLines, 1),
            _damagedLines + picture.DamagedLines,
            _wrongParity + (picture.HasWrongParity ? 1 : 0)
        );
        (_refreshed, _subsampled, _omitted) = (
            _refreshed + picture.RefreshedLines,
            _subsampled + picture.SubsampledLines,
            _omitted + picture.OmittedLines
        );
        if (output is not null)
        {
            Show(picture, _isAsCoded ? null : tick, output);
        }
    }

    /// <summary>Ends the output, holding the last picture up to a frame, and adds the video's facts to the container's.</summary>
    public JsonObject Conclude(JsonObject facts, Corrections? corrections, long alignmentLosses, long endTick)
    {
        Hold(endTick);
        if (_first is not null)
        {
            output?.Complete();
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
            job.Damage(
                corrections.Bits + corrections.Failures,
                $"error correction put {Words.Count(corrections.Bits, "bit")} right, and failed in {Words.Count(corrections.Failures, "code word")}"
            );
        }

        job.Damage(alignmentLosses, $"frame alignment was lost {Words.Count(alignmentLosses, "time")}");
        job.Damage(
            _damaged,
            $"damage in {_damaged} of {Words.Count(Pictures, "picture")}: {Words.Count(_damagedLines, "line")} {(job.Settings.Has(Setting.NoConceal) ? "left as received" : "concealed")}; --report says where"
        );
        job.Damage(
            _wrongParity,
            $"the frame memory's parity is wrong in {Words.Count(_wrongParity, "picture")}, so they differ from the encoder's"
        );
        _report?.Complete(facts);
        return facts;
    }

    public void Dispose()
    {
        _report?.Dispose();
        output?.Dispose();
    }

    private void Show(H120Picture picture, long? tick, PictureOutput target)
    {
        if (picture.Still is { } still && target is StillOutput)
        {
            // A line repeats its graphics for as long as the sound goes on.
            if (_isAsCoded || tick is null || _shown?.Picture.Samples.SequenceEqual(picture.Picture.Samples) != true)
            {
                target.Write(still);
            }
        }
        else if (tick is null || tick >= _nextTick)
        {
            bool isFirst = _shown is null;
            Hold(isFirst ? 0 : tick ?? 0);
            target.Write(picture.Picture, picture.Format, isRepeat: false);
            _nextTick++;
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
        for (; _shown is var (picture, format) && _nextTick < until; _nextTick++)
        {
            output!.Write(picture, format, isRepeat: true);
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
        };

    private void Describe(JsonObject facts, H120Picture first)
    {
        facts["codec"] = first.Codec switch
        {
            H120Codec.Replenishment => "h120",
            H120Codec.Predictive => H120Settings.Predictive,
            H120Codec.Graphics2 => "graphics mode 2",
            _ => first.Codec == H120Codec.Graphics1 ? "graphics mode 1" : "graphics mode 1, 525 lines",
        };
        (facts["width"], facts["height"], facts["pictures"]) = (first.Format.Width, first.Format.Height, Pictures);
        if (first is { Still: null, Format.Rate: { } rate })
        {
            facts.TryAdd("seconds", Math.Round(Pictures / rate.Value, 3));
            (facts["pictures_per_second"], facts["video_bit_rate"]) = (
                Math.Round(rate.Value, 3),
                (long)Math.Round(_bits * rate.Value / Pictures)
            );
            (
                facts["refreshed_lines"],
                facts["subsampled_lines"],
                facts["omitted_lines"],
                facts["updates"],
                facts["frozen_pictures"]
            ) = (_refreshed, _subsampled, _omitted, _updates, _frozen);
        }

        (facts["damaged_pictures"], facts["damaged_lines"], facts["wrong_parity"]) = (
            _damaged,
            _damagedLines,
            first.Codec == H120Codec.Predictive ? _wrongParity : null
        );
    }
}
