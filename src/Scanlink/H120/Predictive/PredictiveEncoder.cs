using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>The coder of H.120 section 3. It starts with a demand refresh, and then refreshes cyclically, since a file has no backward path.</summary>
internal sealed unsafe class PredictiveEncoder : VideoCoder
{
    public const int BufferBits = 180_000;

    private const int PairsInField = 4 * BlockLines / 2,
        BackgroundPeriod = 8,
        FirstOmittingStep = 4,
        DemandStep = 5;

    /// <summary>No block-line is longer: every pel with the longest code, and the vectors.</summary>
    private const int MostBlockLineBits = (10 * MostPels) + 600;

    // csharpier-ignore
    /// <summary>From the finest to the coarsest, by the buffer's fullness: the quantizer, a dead zone that is wider than its own, and whether to subsample.</summary>
    private static readonly (int Quantizer, int DeadZone, bool IsSubsampled)[] Ladder =
    [
        (0, 0, false), (0, 0, false), (0, 3, false), (1, 0, false), (1, 0, true), (1, 5, true), (2, 0, true),
        (2, 6, true), (3, 0, true), (3, 9, true), (3, 12, true), (3, 18, true), (3, 30, true),
    ];

    /// <summary>By step and error, for luminance and then for colour; the last is the stop mode. Colour's signal is half the size, so it takes the nearest level.</summary>
    private static readonly sbyte[][] LevelTables =
    [
        .. Ladder.Select(step =>
            (sbyte[])
                [
                    .. Levels(ErrorCodes.Quantizers[step.Quantizer].From, step.DeadZone),
                    .. Levels(Nearest(step.Quantizer), 2 * step.DeadZone / 3),
                ]
        ),
        new sbyte[2 * 511],
    ];

    private readonly TdmConverter _converter = new();
    private readonly MotionSearch _search;
    private readonly BlockLine _line = new();
    private readonly BitWriter _frame = new(),
        _vectors = new(),
        _unframed = new();
    private readonly byte[] _source;
    private readonly bool _hasColour,
        _isFramed;
    private long _lastDemand = int.MinValue;
    private bool _isDemanded = true,
        _omits;

    /// <summary>The pairs of lines of field 1 that the refresh cycle has passed. Field 2 is a block-line behind, since it may be interpolated from field 1.</summary>
    private int _refreshed;

    /// <summary>The modes and length of the run of skipped block-lines that has not yet been written.</summary>
    private (byte Modes, int Count) _skipped;

    /// <summary>The rate is the channel's, with the error-correction frames if there are any.</summary>
    public PredictiveEncoder(int rate, bool hasColour, bool isFramed, bool isBestEffort, bool usesVectors)
        : base(isFramed ? rate * 8.0 * InterleavedFrames.DataBytes / InterleavedFrames.FrameBits : rate) =>
        (_hasColour, _isFramed, _source, _search) = (
            hasColour,
            isFramed,
            TdmConverter.Blank(hasColour),
            new MotionSearch(isBestEffort, usesVectors)
        );

    public PredictionLoop Loop { get; } = new();

    private double BlockLineDrain => Rate * FrameSeconds / BlockLines;

    /// <summary>3.6.2.4: requests are disregarded for a second after one.</summary>
    public override void RequestUpdate() => _isDemanded |= Frames - _lastDemand >= 30;

    public override void Complete()
    {
        _unframed.Append(
            new byte[InterleavedFrames.DataBytes],
            _isFramed && _unframed.Length > 0 ? (8 * InterleavedFrames.DataBytes) - _unframed.Length : 0
        );
        Send();
        base.Complete();
    }

    protected override void CodeFrame(ColourPicture frame, int? remaining)
    {
        _converter.ToFrame(frame, _source, _hasColour);
        bool isDemand = _isDemanded && Fullness < BufferBits / 3;
        (_isDemanded, _lastDemand) = isDemand ? (false, Frames) : (_isDemanded, _lastDemand);

        // What the picture leaves over speeds the cycle up, by whole block-lines.
        int whole =
            _refreshed % 4 == 0 && Fullness < 12 * BlockLineDrain && Frames > 0
                ? Math.Min(2, (PairsInField - _refreshed) / 4)
                : 0;

        // A refresh that met the stop mode would leave grey lines, so the cycle waits while the buffer is nearly full.
        int pairs =
            whole > 0 ? 4 * whole
            : Step(Fullness) < Ladder.Length - 2 ? 1
            : 0;
        var modes = new FrameModes
        {
            Parity = Loop.Parity,
            IsSubsampled = isDemand,
            UpdatesBackground = Frames % BackgroundPeriod == BackgroundPeriod - 1,
            IsDemandRefresh = isDemand || whole > 0,
            Delay = byte.CreateSaturating(Fullness / Rate / (16 * FrameSeconds / Lines)),
            IsMonochrome = !_hasColour,
            RefreshPair = _refreshed % 4,
        };
        _frame.Clear();
        modes.Write(_frame);
        Generated += _frame.Length;
        Loop.Begin(modes);
        _omits = isDemand || Step(Fullness) >= FirstOmittingStep - (_omits ? 1 : 0);
        for (int field = 0; field < 2; field++)
        {
            _omits &= field == 0 || Fullness > (BlockLines / 2 + 1) * BlockLineDrain;
            int first = (_refreshed + (field * (PairsInField - 4))) % PairsInField;
            for (int i = 0; i < BlockLines / 2; i++)
            {
                bool isForced = isDemand || (i - (first / 4) + (BlockLines / 2)) % (BlockLines / 2) < (pairs + 3) / 4;
                Code(
                    (field * BlockLines / 2) + i,
                    modes,
                    isForced,
                    field == 1 && _omits,
                    Start(FirstLine(field * BlockLines / 2) + (2 * first)),
                    isDemand ? DemandStep : 0
                );
            }

            Loop.EndField(field);
        }

        EndSkip();
        _refreshed = isDemand ? 0 : (_refreshed + pairs) % PairsInField;
        _unframed.Append(_frame.Bytes, _frame.Length);
        Send();
    }

    private static IEnumerable<sbyte> Levels(int[] lowestInputs, int deadZone) =>
        Enumerable
            .Range(-255, 511)
            .Select(error =>
                (sbyte)(
                    Math.Abs(error) < deadZone
                        ? 0
                        : Math.Sign(error) * Array.FindLastIndex(lowestInputs, from => from <= Math.Abs(error))
                )
            );

    private static int[] Nearest(int quantizer) =>
        ErrorCodes.Quantizers[quantizer] is var (from, output) ? [0, (output[1] / 2) + 1, .. from[2..]] : [];

    private static int Step(double fullness) =>
        (int)Math.Clamp(fullness / (BufferBits - MostBlockLineBits) * Ladder.Length, 0, Ladder.Length - 1);

    private void Code(int number, FrameModes frame, bool isForced, bool isOmitted, int cleanEnd, int leastStep)
    {
        // A first field that has both fields' bits is expected to fill the buffer as it goes.
        bool stops = Fullness + MostBlockLineBits > BufferBits;
        int step = Math.Max(
            leastStep,
            Step(Fullness - (_omits && number < BlockLines / 2 ? (number - (BlockLines / 4)) * BlockLineDrain : 0))
        );

        // An interpolated pel takes in the line below, so neither the frame's last line nor the last that has been refreshed is subsampled.
        int start = Start(FirstLine(number));
        bool isAtEdge =
            isForced || number == BlockLines - 1 || (cleanEnd > start && cleanEnd <= start + (Rows * Width));
        _line.Reset(
            isOmitted ? 0 : Ladder[step].Quantizer,
            isForced,
            isOmitted,
            frame.IsSubsampled || (Ladder[step].IsSubsampled && !isAtEdge && !stops) ? BlockLine.AllBlocks : 0
        );
        if (!isOmitted && !stops && !(isForced && frame.IsDemandRefresh) && number % (BlockLines / 2) > 0)
        {
            _search.Search(_source, Loop.Previous, number, cleanEnd, step / 2, _line.Vectors);
        }

        fixed (byte* source = _source)
        fixed (sbyte* levels = LevelTables[stops ? Ladder.Length : step])
        fixed (int* outputs = PredictiveDecoder.Outputs[_line.Quantizer])
        {
            Loop.Run(number, _line, new Quantizing(source, levels + 255, outputs + ErrorCodes.MostLevel));
        }

        long before = _frame.Length + (_skipped.Count > 0 ? 32 : 0);
        Write(frame, isOmitted ? 0 : (int)(1.5 * BlockLineDrain) - Fullness);
        Generated += _frame.Length + (_skipped.Count > 0 ? 32 : 0) - before;
        Pass(FrameSeconds / BlockLines);
    }

    private void Write(FrameModes frame, int leastBits)
    {
        ReadOnlySpan<sbyte> levels = _line.Levels.AsSpan(0, _line.Pels);
        _vectors.Clear();
        if (
            _line.IsOmitted
            || (
                leastBits <= 0
                && !levels.ContainsAnyExcept((sbyte)0)
                && !_line.Vectors.AsSpan().ContainsAnyExcept(default(Motion))
                && (frame.IsSubsampled || _line.Subsampled == 0)
            )
        )
        {
            if (_skipped.Modes != _line.Modes(isSkipped: true))
            {
                EndSkip();
            }

            _skipped = (_line.Modes(isSkipped: true), _skipped.Count + 1);
            return;
        }

        EndSkip();
        long start = _frame.Length;
        VectorCodes.Write(_line.Vectors, frame.IsSubsampled ? 0 : _line.Subsampled, _vectors);
        _frame.Append(
            [0, FrameModes.LineSync, _line.Modes(isSkipped: false), BlockLine.Count(_vectors.Bytes.Length)],
            32
        );
        _frame.Append(_vectors.Bytes, _vectors.Length);
        ErrorCodes.Write(levels, _frame, start + leastBits);
        _frame.Write(0, (int)(-_frame.Length & 7));
    }

    private void EndSkip()
    {
        _frame.Append(
            [0, FrameModes.LineSync, _skipped.Modes, BlockLine.Count(_skipped.Count - 1)],
            _skipped.Count > 0 ? 32 : 0
        );
        _skipped = default;
    }

    private void Send()
    {
        ReadOnlySpan<byte> waiting = _unframed.Bytes;
        for (
            ;
            _isFramed && waiting.Length >= InterleavedFrames.DataBytes;
            waiting = waiting[InterleavedFrames.DataBytes..]
        )
        {
            InterleavedFrames.Pack(waiting, Output);
        }

        byte[] rest = waiting.ToArray();
        _unframed.Clear();
        (_isFramed ? _unframed : Output).Append(rest, 8L * rest.Length);
    }

    private readonly struct Quantizing(byte* source, sbyte* levels, int* outputs) : IErrors
    {
        public int Next(sbyte* level, int start, int x, int prediction) =>
            outputs[*level = (x < LumaStart ? levels + 511 : levels)[source[start + x] - prediction]];
    }
}
