using System.Text.Json.Nodes;
using Scanlink.H261;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Shows, reports and sums up H.261 pictures, whatever carried them.</summary>
internal sealed class H261Reading
{
    private readonly DecodeContext _context;
    private readonly PictureOutput? _output;
    private readonly H261Presenter _presenter;
    private readonly Report? _report;
    private H261Picture? _first,
        _last;
    private long _bits,
        _stuffing,
        _damaged,
        _lost,
        _incomplete,
        _oversized,
        _coded,
        _intra;
    private double _quantizers;
    private StampedPictures? _stamps;

    public H261Reading(DecodeContext context, PictureOutput? output)
    {
        _context = context;
        _output = output;
        _report = context.Report;
        _presenter = new H261Presenter(output ?? PictureOutput.Nowhere, context.Options.AsCoded);
    }

    public bool Conceals => _context.Options.Conceal;

    public long Pictures { get; private set; }

    /// <summary>The carrier's marks in the bits that the pictures' offsets count.</summary>
    public CarrierClock? Clock { get; set; }

    public void Add(H261Picture picture)
    {
        // A picture that resumes after a loss is placed as if it had a start code.
        long inside = picture.BitOffset + Segment.HeadBits;
        if (Clock is { IsExact: true })
        {
            _stamps ??= new StampedPictures(Clock);
            picture = picture with { Tick = _stamps.TickOf(picture, inside) };
        }

        if (_first is null)
        {
            _presenter.HoldUntil(picture.Tick, LayoutOf(picture).Format);
        }

        _presenter.Write(picture);
        int coded = picture.IntraMacroblocks + picture.InterMacroblocks;
        (_first, _last, Pictures, _bits, _stuffing) = (
            _first ?? picture,
            picture,
            Pictures + 1,
            _bits + picture.Bits,
            _stuffing + picture.StuffingBits
        );
        (_damaged, _lost, _incomplete) = (
            _damaged + (picture.IsDamaged ? 1 : 0),
            _lost + picture.LostMacroblocks,
            _incomplete + Math.Min(picture.AbsentGroups, 1)
        );

        // The last byte of a file may be padding.
        _oversized += !picture.IsDamaged && picture.Bits - 7 > LayoutOf(picture).MostPictureBits ? 1 : 0;
        (_coded, _intra, _quantizers) = (
            _coded + coded,
            _intra + picture.IntraMacroblocks,
            _quantizers + (picture.Quantizer * coded)
        );
        _context.Viewer?.Invoke(
            H261FrameInfo.Of(picture, LayoutOf(picture), Conceals) with
            {
                Time = Clock is { IsExact: false } ? Clock.TimeOf(inside)?.Label : null,
            }
        );
        _report?.Add(
            new JsonObject
            {
                ["picture"] = Pictures - 1,
                ["bit_offset"] = picture.BitOffset,
                ["seconds"] = Seconds(picture.Tick),
                ["temporal_reference"] = picture.TemporalReference,
                ["width"] = picture.Picture.Width,
                ["bits"] = picture.Bits,
                ["stuffing_bits"] = picture.StuffingBits,
                ["quantizer"] = Math.Round(picture.Quantizer, 2),
                ["intra_macroblocks"] = picture.IntraMacroblocks,
                ["inter_macroblocks"] = picture.InterMacroblocks,
                ["lost_macroblocks"] = picture.LostMacroblocks,
                ["absent_groups"] = picture.AbsentGroups,
                ["damaged"] = picture.IsDamaged,
                ["split_screen"] = picture.IsSplitScreen,
                ["document_camera"] = picture.IsDocumentCamera,
                ["freeze_release"] = picture.ReleasesFreeze,
                ["high_resolution"] = picture.IsHighResolution,
                ["spare"] = Convert.ToHexString([.. picture.Spare]),
            }
        );
    }

    /// <summary>
    /// Ends the output, holding the last picture up to a tick if one is given, and adds the video's facts to the
    /// container's.
    /// </summary>
    public JsonObject Conclude(JsonObject facts, BchCounts? framing, long endTick = 0)
    {
        _presenter.Complete();
        if (_last is not null)
        {
            _presenter.HoldUntil(Math.Max(endTick, _stamps?.EndTick ?? 0), LayoutOf(_last).Format);
            _output?.Complete();
            Describe(facts, _first!, _last);
        }

        if (framing is { Frames: > 0 } counts)
        {
            facts["error_correction"] = new JsonObject
            {
                ["frames"] = counts.Frames,
                ["fill_frames"] = counts.FillFrames,
                ["corrected_bits"] = counts.CorrectedBits,
                ["uncorrectable_frames"] = counts.UncorrectableFrames,
                ["alignment_losses"] = counts.AlignmentLosses,
            };
            _context.Log.Damage(
                counts.CorrectedBits + counts.UncorrectableFrames,
                DamageKind.Errors,
                Remedy.Corrected,
                $"error correction put {Words.Count(counts.CorrectedBits, "bit")} right, and failed in {Words.Count(counts.UncorrectableFrames, "frame")}"
            );
        }

        _context.Log.Damage(
            _damaged,
            DamageKind.Errors,
            _context.Options.Remedy,
            $"damage in {_damaged} of {Words.Count(Pictures, "picture")}: {Words.Count(_lost, "macroblock")} {(Conceals ? "concealed" : "left as they were")}; --report says where"
        );
        _context.Log.Damage(
            _incomplete,
            DamageKind.Departure,
            Remedy.None,
            $"groups of blocks are absent from {Words.Count(_incomplete, "picture")}"
        );
        _context.Log.Damage(
            _context.Options.Strict ? _oversized : 0,
            DamageKind.Departure,
            Remedy.None,
            $"{Words.Count(_oversized, "picture")} with more bits than 5.2 allows"
        );
        return _context.Conclude(facts);
    }

    private static Layout LayoutOf(H261Picture picture) =>
        picture.Picture.Width == Layout.Cif.Width ? Layout.Cif : Layout.Qcif;

    private static double Seconds(long ticks) => Math.Round(ticks / Layout.Clock.Value, 3);

    private void Describe(JsonObject facts, H261Picture first, H261Picture last)
    {
        long ticks = last.Tick - first.Tick + 1;
        (facts["size"], facts["width"], facts["height"]) = (
            LayoutOf(first).Size.ToString().ToUpperInvariant(),
            first.Picture.Width,
            first.Picture.Height
        );
        (facts["pictures"], facts["skipped_pictures"], facts["stills"]) = (
            Pictures,
            _presenter.Stills > 0 ? null : ticks - Pictures,
            _presenter.Stills > 0 ? _presenter.Stills : null
        );
        facts.TryAdd("seconds", Seconds(ticks));
        (facts["video_bit_rate"], facts["stuffing_bits"]) = (
            (long)Math.Round(_bits * Layout.Clock.Value / ticks),
            _stuffing
        );
        (facts["mean_quantizer"], facts["intra_macroblocks"], facts["inter_macroblocks"]) = (
            Math.Round(_quantizers / Math.Max(_coded, 1), 2),
            _intra,
            _coded - _intra
        );
        (facts["damaged_pictures"], facts["lost_macroblocks"]) = (_damaged, _lost);
    }
}
