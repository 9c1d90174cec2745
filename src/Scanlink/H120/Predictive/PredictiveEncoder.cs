using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>
/// The coder of H.120 section 3. For each block-line, <see cref="BufferControl"/> sets the price of a bit; vectors,
/// field repetition, subsampling and levels are chosen at that price; and the decoder's own loop makes the prediction.
/// It starts with a demand refresh, and then refreshes cyclically, since a file has no backward path.
/// </summary>
internal sealed unsafe class PredictiveEncoder : VideoCoder
{
    public const int BufferBits = 180_000;

    private const int FieldBlockLines = BlockLines / 2,
        PairsInBlockLine = Rows / 2,
        PairsInField = PairsInBlockLine * FieldBlockLines,
        BackgroundPeriod = 8;

    /// <summary>No block-line is longer: a V code of 10 bits and an F code of 6 in turn, and the vectors.</summary>
    private const int MostBlockLineBits = (8 * MostPels) + 800;

    /// <summary>Above this fullness, coding stops (3.6.6.4).</summary>
    private const int Room = BufferBits - MostBlockLineBits;

    /// <summary>A bit of vector must save this much absolute error, for each root of the price.</summary>
    private const double VectorWeight = 0.6;

    private readonly TdmConverter _converter = new();
    private readonly MotionSearch _search;
    private readonly ModeChoice _choice;
    private readonly SourceChange _change;
    private readonly BufferControl _control;
    private readonly BlockLine _line = new();
    private readonly FrameWriter _writer = new();
    private readonly ByteWindow _unframed = new();
    private readonly byte[] _source;
    private readonly bool _hasColour,
        _isFramed;
    private long _lastDemand = int.MinValue;
    private bool _isDemanded = true;

    /// <summary>The pairs of lines of field 1 that the refresh cycle has passed.</summary>
    private int _refreshed;

    /// <summary>The pairs that it passes in this frame.</summary>
    private int _refreshing;

    /// <summary>The rate is the channel's, with the error-correction frames if there are any.</summary>
    public PredictiveEncoder(int rate, bool hasColour, bool isFramed, bool isBestEffort, bool usesVectors)
        : base(isFramed ? rate * 8.0 * InterleavedFrames.DataBytes / InterleavedFrames.FrameBits : rate)
    {
        _hasColour = hasColour;
        _isFramed = isFramed;
        _source = TdmConverter.Blank(hasColour);
        Loop = new PredictionLoop(usesVectors);
        _search = new MotionSearch(isBestEffort, usesVectors);
        _choice = new ModeChoice(_source, Loop, usesVectors);
        _change = new SourceChange(usesVectors);
        _control = new BufferControl(Rate * FrameSeconds, Room);
    }

    public PredictionLoop Loop { get; }

    private double BlockLineDrain => Rate * FrameSeconds / BlockLines;

    /// <summary>3.6.2.4: requests are disregarded for a second after one.</summary>
    public override void RequestUpdate() => _isDemanded |= Frames - _lastDemand >= 30;

    public override void Complete()
    {
        if (_unframed.Length > 0)
        {
            Send(new byte[InterleavedFrames.DataBytes - _unframed.Length]);
        }

        base.Complete();
    }

    protected override void CodeFrame(ColourPicture frame, int? remaining)
    {
        _converter.ToFrame(frame, _source, _hasColour);
        bool isDemand = _isDemanded && Fullness < BufferBits / 2;
        if (isDemand)
        {
            _isDemanded = false;
            _lastDemand = Frames;
        }

        _change.Note(_source, restarts: isDemand);
        _refreshing = PairsToRefresh();
        var modes = new FrameModes
        {
            Parity = Loop.Parity,
            UpdatesBackground = Frames % BackgroundPeriod == BackgroundPeriod - 1,
            IsDemandRefresh = isDemand || _refreshing == PairsInBlockLine,
            Delay = byte.CreateSaturating(Fullness / Rate / (16 * FrameSeconds / Lines)),
            IsMonochrome = !_hasColour,
            RefreshPair = _refreshed % PairsInBlockLine,
        };
        _control.Begin(Fullness, _change);
        _writer.Begin(modes);
        Generated += _writer.Length;
        Loop.Begin(modes);
        for (int field = 0; field < 2; field++)
        {
            for (int i = 0; i < FieldBlockLines; i++)
            {
                Code((field * FieldBlockLines) + i, isDemand);
            }

            Loop.EndField(field);
        }

        _control.End(Fullness);
        _refreshed = isDemand ? 0 : (_refreshed + _refreshing) % PairsInField;
        Send(_writer.End());
    }

    /// <summary>Spare bits speed the cycle up to a block-line a frame, and a nearly full buffer holds it up.</summary>
    private int PairsToRefresh()
    {
        var (place, pair) = Math.DivRem(_refreshed, PairsInBlockLine);
        bool hasSpareBits = pair == 0 && Fullness < 12 * BlockLineDrain;

        // Refreshing a whole block-line of fine detail would show in a picture that has settled.
        if (hasSpareBits && (_change.StillFrames == 0 || _choice.IsSmooth(place)))
        {
            return PairsInBlockLine;
        }

        return Fullness < 0.85 * Room ? 1 : 0;
    }

    private void Code(int number, bool isDemand)
    {
        LevelTable table = LevelTable.Of(_control.Step(number, Fullness));
        bool stops = Fullness > Room;
        if (isDemand)
        {
            _line.Reset(table.Quantizer, isForced: true, MayOmit(number), ModeChoice.InnerBlocks);
        }
        else
        {
            stops = ChooseModes(number, table);
        }

        table = stops ? LevelTable.Stop : table;
        fixed (byte* source = _source)
        fixed (sbyte* levels = &table.Levels[LevelTable.PartLength / 2])
        fixed (int* outputs = &Quantizers.Outputs[table.Quantizer][Quantizers.MostLevel])
        {
            Loop.Run(number, _line, new Quantizing(source, levels, outputs, table));
        }

        long before = _writer.Length;
        _writer.Write(_line, (int)(1.5 * BlockLineDrain) - Fullness);
        Generated += _writer.Length - before;
        Pass(FrameSeconds / BlockLines);
    }

    /// <summary>An omitted block-line has no bits, so the buffer must hold enough for its time.</summary>
    private bool MayOmit(int number) => number >= FieldBlockLines && Fullness > 2 * BlockLineDrain;

    /// <summary>True for the stop mode.</summary>
    private bool ChooseModes(int number, LevelTable table)
    {
        // Field 2's refresh is a block-line behind, since it may be interpolated from field 1.
        var (field, place) = Math.DivRem(number, FieldBlockLines);
        int cleanPairs = (_refreshed + (field * (PairsInField - PairsInBlockLine))) % PairsInField;
        int cleanEnd = Start(FirstLine(field * FieldBlockLines) + (2 * cleanPairs));
        bool isForced = _refreshing > 0 && place == cleanPairs / PairsInBlockLine;
        if (Fullness > Room || (!isForced && _control.Waits(Fullness)))
        {
            // A refresh in the stop mode would leave grey lines, so it is put off to the next frame.
            _refreshing = isForced ? 0 : _refreshing;
            _line.Reset(table.Quantizer, isForced: false, isOmitted: false, 0);
            return true;
        }

        if (MayOmit(number) && _choice.Omits(number, _search.Found(place), table.Price))
        {
            _line.Reset(0, isForced, isOmitted: true, 0);
            return false;
        }

        _line.Reset(table.Quantizer, isForced, isOmitted: false, 0);
        if (place > 0 && !(isForced && _refreshing == PairsInBlockLine))
        {
            int bitWeight = (int)Math.Ceiling(VectorWeight * Math.Sqrt(table.Price));
            _search.Search(_source, Loop.Previous, number, cleanEnd, bitWeight, _line.Vectors);
        }

        // An interpolated pel takes in the line below, so the last line of the frame or of its clean part has none.
        int start = Start(FirstLine(number));
        bool endsCleanPart = cleanEnd > start && cleanEnd <= start + (Rows * Width);
        if (!isForced && !endsCleanPart && number < BlockLines - 1)
        {
            _line.Subsampled = _choice.Subsampled(number, _line.Vectors, table.Price);
        }

        return false;
    }

    private void Send(ReadOnlySpan<byte> bytes)
    {
        if (!_isFramed)
        {
            Output.Append(bytes, 8L * bytes.Length);
            return;
        }

        _unframed.Append(bytes);
        while (_unframed.Length >= InterleavedFrames.DataBytes)
        {
            InterleavedFrames.Pack(_unframed.Span, Output);
            _unframed.DropBefore(_unframed.Start + InterleavedFrames.DataBytes);
        }
    }

    private readonly struct Quantizing(byte* source, sbyte* choices, int* outputs, LevelTable table) : IErrors
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool AreZero(
            sbyte* levels,
            int count,
            int start,
            int x,
            Vector128<byte> predictions,
            Vector128<byte> isCoded
        )
        {
            Vector128<byte> wanted = Vector128.Load(source + start + x);
            Vector128<byte> sizes = Vector128.Max(wanted, predictions) - Vector128.Min(wanted, predictions);
            byte deadZone = x < LumaStart ? table.ColourDeadZone : table.LumaDeadZone;
            return levels[-1] == 0 && Vector128.LessThanOrEqualAll(sizes & isCoded, Vector128.Create(deadZone));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Next(sbyte* level, int start, int x, int prediction)
        {
            int error = source[start + x] - prediction;
            if (x < LumaStart)
            {
                // The burst is first in the scan, so it has no level before it.
                error += x < Burst || level[-1] == 0 ? LevelTable.Colour : LevelTable.Colour + LevelTable.AfterNonZero;
            }
            else
            {
                error += -(byte)level[-1] & LevelTable.AfterNonZero;
            }

            sbyte chosen = choices[error];
            *level = chosen;
            return outputs[chosen];
        }
    }
}
