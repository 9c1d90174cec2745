using System.Text.Json.Nodes;
using Scanlink.H261;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Shows, reports and sums up H.261 pictures, whatever carried them.</summary>
internal sealed class H261Reading
{
    private readonly DecodeContext _context;
    private readonly PictureOutput? _output;
    private readonly SplitScreenOutput? _halves;
    private readonly H261Presenter _presenter;
    private readonly Report? _report;
    private H261Picture? _first;
    private H261Picture? _last;
    private long _bits;
    private long _stuffing;
    private long _damaged;

    /// <summary>The damaged pictures that repair does not account for.</summary>
    private long _spoilt;
    private long _repairedPictures;
    private long _repairedBits;
    private long _lost;
    private long _incomplete;
    private long _oversized;
    private long _coded;
    private long _intra;
    private long _split;
    private double _quantizers;
    private StampedPictures? _stamps;

    public H261Reading(DecodeContext context, PictureOutput? output)
    {
        _context = context;
        _halves = SplitScreenOutput.For(output, context);
        _output = _halves ?? output;
        _report = context.Report;
        _presenter = new H261Presenter(_output ?? PictureOutput.Nowhere, context.Options.AsCoded);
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

        // A damaged picture's header may be wrong too.
        if (!picture.IsDamaged || _first is null)
        {
            _halves?.IsSplit = picture.IsSplitScreen;
        }

        _split += picture.IsSplitScreen ? 1 : 0;
        _presenter.Write(picture);
        Count(picture);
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
                ["repairs"] = new JsonArray([.. picture.RepairedBits.Select(place => (JsonNode)place)]),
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
            string corrected = Words.Count(counts.CorrectedBits, "bit");
            string failed = Words.Count(counts.UncorrectableFrames, "frame");
            _context.Log.Damage(
                counts.CorrectedBits + counts.UncorrectableFrames,
                DamageKind.Errors,
                Remedy.Corrected,
                $"error correction put {corrected} right, and failed in {failed}"
            );
        }

        _context.Log.Damage(
            _repairedBits,
            DamageKind.Errors,
            Remedy.Concealed,
            $"{Words.Count(_repairedBits, "flipped bit")} repaired in {Words.Count(_repairedPictures, "picture")}"
        );
        string lost = $"{Words.Count(_lost, "macroblock")} {(Conceals ? "concealed" : "left as they were")}";
        _context.Log.Damage(
            _spoilt,
            DamageKind.Errors,
            _context.Options.Remedy,
            $"damage in {_spoilt} of {Words.Count(Pictures, "picture")}: {lost}; --report says where"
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

    private void Count(H261Picture picture)
    {
        _first ??= picture;
        _last = picture;
        Pictures++;
        _bits += picture.Bits;
        _stuffing += picture.StuffingBits;

        int repairs = picture.RepairOffsets.Length;
        _repairedBits += repairs;
        _repairedPictures += repairs > 0 ? 1 : 0;
        _damaged += picture.IsDamaged ? 1 : 0;
        _spoilt += picture.IsDamaged && (repairs == 0 || picture.LostMacroblocks > 0) ? 1 : 0;
        _lost += picture.LostMacroblocks;
        _incomplete += Math.Min(picture.AbsentGroups, 1);

        // The last byte of a file may be padding.
        _oversized += !picture.IsDamaged && picture.Bits - 7 > LayoutOf(picture).MostPictureBits ? 1 : 0;
        int coded = picture.IntraMacroblocks + picture.InterMacroblocks;
        _coded += coded;
        _intra += picture.IntraMacroblocks;
        _quantizers += picture.Quantizer * coded;
    }

    private void Describe(JsonObject facts, H261Picture first, H261Picture last)
    {
        long ticks = last.Tick - first.Tick + 1;
        facts["size"] = LayoutOf(first).Size.ToString().ToUpperInvariant();
        facts["width"] = first.Picture.Width;
        facts["height"] = first.Picture.Height;
        facts["pictures"] = Pictures;
        facts["skipped_pictures"] = _presenter.Stills > 0 ? null : ticks - Pictures;
        facts["stills"] = _presenter.Stills > 0 ? _presenter.Stills : null;
        facts.TryAdd("seconds", Seconds(ticks));
        facts["split_screen_pictures"] = _split > 0 ? _split : null;
        facts["video_bit_rate"] = (long)Math.Round(_bits * Layout.Clock.Value / ticks);
        facts["stuffing_bits"] = _stuffing;
        facts["mean_quantizer"] = Math.Round(_quantizers / Math.Max(_coded, 1), 2);
        facts["intra_macroblocks"] = _intra;
        facts["inter_macroblocks"] = _coded - _intra;
        facts["damaged_pictures"] = _damaged;
        facts["lost_macroblocks"] = _lost;
        facts["repaired_bits"] = _repairedBits;
    }
}
