using Scanlink.Links;
using Scanlink.Media;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>
/// The coder of H.120 sections 1 and 2. <see cref="FramePlanner"/> fits a frame's threshold and subsampling to the
/// buffer, and each line then goes as clusters where it differs from the store, or as PCM to refresh it or to keep the
/// buffer from running dry. It starts with a fast update, so that it assumes nothing of the decoder's store.
/// </summary>
internal sealed class ReplenishmentEncoder : VideoCoder
{
    public const int BufferBits = 96 * 1024;

    private const int UpdateBits = 6 * 1024;

    /// <summary>
    /// Where the buffer is kept between frames: high enough to last through an omitted field, with room for a field
    /// that has both fields' bits.
    /// </summary>
    private const int Target = 46_000;

    private readonly FieldStore[] _source = [new(), new()];
    private readonly StoreConverter _converter;
    private readonly LineEncoder _lines;
    private readonly FramePlanner _planner;
    private readonly RefreshCycle _refresh = new();
    private readonly double _lineSeconds;

    /// <summary>For each field, the first line that a fast update has yet to renew.</summary>
    private readonly int[] _owed = [Lines, Lines];

    private bool _awaitsUpdate = true;

    public ReplenishmentEncoder(int rate, Ratio frameRate, bool hasColour, bool isAsCoded, bool usesVectors)
        : base(rate)
    {
        var detector = new MovementDetector(usesVectors);
        Store = new FrameStore(usesVectors);
        _converter = new StoreConverter(isAsCoded);
        _lines = new LineEncoder(detector, Output, hasColour);
        _planner = new FramePlanner(detector, hasColour);
        _lineSeconds = 1 / (frameRate.Value * 2 * (Lines + 1));
    }

    public FrameStore Store { get; }

    /// <summary>Set for video that may cross a scrambled 1544 kbit/s line.</summary>
    public ZeroRunPredictor? ZeroRuns { get; set; }

    /// <summary>Is called after each field that is sent.</summary>
    public Action? FieldSent { get; set; }

    /// <summary>Whether a frame's two fields show different moments.</summary>
    public bool HasFields { get; set; }

    /// <summary>Whether a fast update has been asked for, and has yet to renew every line.</summary>
    public bool IsUpdating => _awaitsUpdate || _owed.Min() < Lines;

    private double FieldDrain => Rate * _lineSeconds * (Lines + 1);

    public override void RequestUpdate() => _awaitsUpdate = true;

    /// <summary>Codes a frame that is already in coded samples.</summary>
    public void Code(FieldStore[] source, int? remaining = null)
    {
        // Towards the end the buffer is run down, so that the stream is as long as the channel's time.
        double spare =
            (2 * FieldDrain) + (remaining is { } left ? -Fullness / (double)left : 0.6 * (Target - Fullness));
        int refreshes = remaining == 1 ? 0 : _refresh.Begin(2 * FieldDrain / _lines.PcmBits);
        var (plan, omits, surplus) = _planner.Plan(
            source,
            Store,
            spare - (refreshes * _lines.PcmBits) - (2 * Lines * LineStartBits)
        );
        _refresh.Extend(remaining == 1 ? 0 : (int)(surplus / _lines.PcmBits));
        bool isUpdating = IsUpdating;
        long clusterBits = CodeField(source[0], 0, plan);
        omits &=
            !isUpdating
            && remaining != 1
            && !_refresh.NeedsSecondField
            && Fullness > FieldDrain + (4 * Rate * _lineSeconds);
        if (omits)
        {
            Pass(_lineSeconds * (Lines + 1));
        }
        else
        {
            clusterBits += CodeField(source[1], 1, plan);
        }

        _planner.Learn(isUpdating ? null : clusterBits, omits);
    }

    protected override void CodeFrame(ColourPicture frame, int? remaining)
    {
        _converter.ToFields(frame, _source, HasFields);
        Code(_source, remaining);
    }

    /// <summary>Gives the bits that went into clusters.</summary>
    private long CodeField(FieldStore source, int parity, LinePlan plan)
    {
        // 1.6.3.2: nothing is coded until the buffer is nearly empty.
        bool startsUpdate = _awaitsUpdate && Fullness < UpdateBits;
        FieldStore store = Store.Begin(parity);
        if (startsUpdate)
        {
            _awaitsUpdate = false;
            _owed[0] = 0;
            _owed[1] = 0;
        }

        long clusterBits = 0;
        long before = Output.Length;
        Output.Write(FieldStart(parity, startsUpdate), FieldStartBits);
        for (int line = 0; line < Lines; line++)
        {
            bool isOwed = line == _owed[parity] && !_awaitsUpdate;
            bool hasRoom =
                Fullness + (Output.Length - before) + LineEncoder.MostBits + FieldStartBits + LineStartBits
                <= BufferBits;
            LinePlan linePlan = isOwed
                ? new LinePlan(0, IsSubsampled: (4 * FieldDrain) + BufferBits < 3.6 * 2 * Lines * Stride)
                : Guarded(plan);
            bool isCoded = hasRoom && !_awaitsUpdate && line <= _owed[parity];
            bool isPcm =
                Fullness < (3 * Rate * _lineSeconds) + 64 || (isCoded && !isOwed && _refresh.Take(parity, line));
            long start = Output.Length;
            WriteLine(source, store, line, isCoded && !isPcm ? linePlan : null, isPcm, Generated - before);
            _owed[parity] += isOwed && (isCoded || isPcm) ? 1 : 0;
            clusterBits += isPcm ? 0 : Output.Length - start - LineStartBits;
            Generated += Output.Length - before;
            before = Output.Length;
            Pass(line == Lines - 1 ? 2 * _lineSeconds : _lineSeconds);
        }

        Store.End();
        FieldSent?.Invoke();
        return clusterBits;
    }

    /// <summary>
    /// Clusters that the scrambler might spoil are coded again in another way. <paramref name="dropped"/> is the
    /// stream's bits that the output no longer holds.
    /// </summary>
    private void WriteLine(FieldStore source, FieldStore store, int line, LinePlan? plan, bool isPcm, long dropped)
    {
        const int MostAttempts = 4;
        Span<byte> kept = stackalloc byte[Stride];
        store.Row(line).CopyTo(kept);
        long start = Output.Length;
        for (int attempt = 1; ; attempt++)
        {
            // S means nothing on a PCM line (1.5.5). It is set there for the sake of OldColourDetector.
            int subsampling = isPcm || plan?.IsSubsampled == true ? 8 : 0;
            Output.Write((ulong)((Sync << 4) | subsampling | (line & 7)), LineStartBits);
            if (isPcm)
            {
                _lines.WritePcm(source, store, line);
            }
            else if (plan is not null)
            {
                _lines.WriteClusters(source, store, line, plan.Value);
            }

            if (ZeroRuns is not { } zeroRuns)
            {
                return;
            }

            if (
                zeroRuns.Add(Output.WholeBytes[(int)(zeroRuns.Octets - (dropped / 8))..])
                || plan is not { } tried
                || attempt == MostAttempts
            )
            {
                ZeroRuns = zeroRuns;
                return;
            }

            Output.Truncate(start);
            kept.CopyTo(store.Row(line));
            store.Marks.AsSpan(Start(line), Stride).Clear();
            plan = new LinePlan(
                Math.Min(tried.Threshold * 3 / 2, MovementDetector.MostScore),
                tried.IsSubsampled ^ (attempt == 2)
            );
        }
    }

    /// <summary>If the plan was too hopeful, the threshold rises as the buffer nears its top.</summary>
    private LinePlan Guarded(LinePlan plan) =>
        (Fullness - (BufferBits - 14_000)) / 1500 is > 0 and int steps
            ? new LinePlan(Math.Min(plan.Threshold * (1 + steps), MovementDetector.MostScore), IsSubsampled: true)
            : plan;
}
