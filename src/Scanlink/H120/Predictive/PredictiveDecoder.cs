using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>
/// The decoder of H.120 section 3. Its sync words lie on whole bytes and no data imitates them, so it cuts the stream
/// at them, reads each block-line alone, places those that are whole, and runs <see cref="PredictionLoop"/> on them.
/// </summary>
internal sealed unsafe class PredictiveDecoder(Action<H120Picture> take, bool conceals) : IVideoDecoder
{
    /// <summary>No frame is nearly this long, so a longer stretch is not kept.</summary>
    private const int MostFrameBytes = 1 << 19,
        MostSegments = 4 * BlockLines,
        HeaderBytes = 7;

    private readonly ByteWindow _window = new();
    private readonly TdmConverter _converter = new();
    private readonly ColourPicture _picture = new(TdmConverter.Format.Width, TdmConverter.Format.Height);
    private readonly List<(BlockLine Line, int Count)> _segments = [];
    private readonly List<BlockLine> _pool = [];
    private readonly BlockLine?[] _placed = new BlockLine?[BlockLines];
    private readonly Motion[] _still = new Motion[Blocks];
    private readonly H120Row[] _rows = new H120Row[TdmConverter.Format.Height];
    private long _scanned;
    private bool _isInFrame;
    private FrameModes _modes;

    public PredictionLoop Loop { get; } = new();

    /// <summary>Whether the stream has the layout of Scanlink 1.0, as its error-correction frames show.</summary>
    private bool IsLegacy { get; set; }

    private static ReadOnlySpan<byte> FrameSync => [0, FrameModes.FrameSync];

    private static ReadOnlySpan<byte> LineSync => [0, FrameModes.LineSync];

    private ReadOnlySpan<byte> Unscanned => _window.Span[(int)(_scanned - _window.Start)..];

    /// <summary>Whether the bytes hold a frame whose block-lines all read, and are 64.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        var decoder = new PredictiveDecoder(_ => { }, conceals: false);
        byte[] padded = [.. head, .. new byte[BitSpan.Padding]];
        int at = 0;
        for (int tries = 0; tries < 8; tries++)
        {
            at += LengthBefore(FrameSync, head[at..]) + FrameSync.Length;
            if (at > head.Length)
            {
                break;
            }

            if (
                decoder.Parse(padded.AsSpan(at), LengthBefore(FrameSync, head[at..]))
                && decoder._segments.TrueForAll(segment => segment.Count > 0)
                && decoder._segments.Sum(segment => segment.Count) == BlockLines
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes the channel's next bytes, through their error-correction frames.</summary>
    public void Write(InterleavedFrames frames, ReadOnlySpan<byte> bytes)
    {
        frames.Write(bytes, Take, NoteLoss);

        void Take(ReadOnlySpan<byte> data)
        {
            IsLegacy = frames.IsLegacy;
            Write(data);
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _window.Append(bytes);
        while (true)
        {
            long sync = _scanned + LengthBefore(FrameSync, Unscanned);
            if (sync + HeaderBytes > _window.End)
            {
                break;
            }

            _scanned = sync + FrameSync.Length;
            if (FrameModes.Read(Unscanned) is var (next, _))
            {
                EndFrame(sync, next.Parity);
                _isInFrame = true;
                _window.DropBefore(_scanned);
                _scanned++;
            }
        }

        _scanned = Math.Max(_scanned, _window.End - HeaderBytes);
        if (!_isInFrame || _window.Length > MostFrameBytes)
        {
            EndFrame(_scanned, null);
            _window.DropBefore(_scanned);
        }
    }

    /// <summary>Data is lost here. It is taken as a broken block-line, so later ones count from the bottom.</summary>
    public void NoteLoss() => Write([.. LineSync, 0, 0]);

    public void Flush()
    {
        _scanned = _window.End;
        EndFrame(_scanned, null);
        _window.DropBefore(_scanned);
    }

    /// <summary>All the bytes, if they have no such word.</summary>
    private static int LengthBefore(ReadOnlySpan<byte> sync, ReadOnlySpan<byte> bytes)
    {
        int at = bytes.IndexOf(sync);
        return at < 0 ? bytes.Length : at;
    }

    private void EndFrame(long end, byte? parity)
    {
        if (!_isInFrame)
        {
            return;
        }

        // Two frames run together if the sync between them is lost. Both are then decoded with the first's modes.
        _isInFrame = false;
        Parse(_window.Padded, (int)(end - _window.Start));
        int left = _segments.Sum(segment => Math.Max(segment.Count, 1));

        int frames = Math.Clamp((left + (BlockLines / 4)) / BlockLines, 1, 3);
        if (frames == 1 && _segments.Exists(segment => segment.Count == 0))
        {
            // A burst over a frame sync may take a field's skipped run too. A longer run may have a spoilt count.
            int sure = _segments.Sum(segment => segment.Count <= BlockLines / 2 ? segment.Count : 0);
            frames = sure >= BlockLines + (BlockLines / 4) ? 2 : 1;
        }
        int first = 0;
        for (int later = frames - 1; later >= 0; later--)
        {
            int last = later == 0 ? _segments.Count : FindFrameEnd(first, later, ref left);
            Place(first, last, isCut: parity is null);
            Decode(8 * (_window.Start - 2), 8 * (end - _window.Start + 2) / frames, later == 0 ? parity : null);

            // If the break has taken the top of the next frame too, that frame starts with it.
            bool sharesBreak = last > first && _segments[last - 1].Count == 0 && left < later * BlockLines;
            first = sharesBreak ? last - 1 : last;
            left += sharesBreak ? 1 : 0;
        }
    }

    /// <summary>A frame ends after 64 block-lines, or at a break after which the later frames have room.</summary>
    private int FindFrameEnd(int first, int laterFrames, ref int left)
    {
        int last = first;
        int count = 0;
        while (last < _segments.Count && count < BlockLines)
        {
            int lines = _segments[last++].Count;
            count += Math.Max(lines, 1);
            left -= Math.Max(lines, 1);
            if (lines == 0 && left <= laterFrames * BlockLines)
            {
                break;
            }
        }

        return last;
    }

    /// <summary>Reads a frame's modes and its block-lines, of which the first may come without its line sync.</summary>
    private bool Parse(ReadOnlySpan<byte> padded, int length)
    {
        _segments.Clear();
        if (FrameModes.Read(padded[..length]) is not var (modes, at))
        {
            return false;
        }

        _modes = modes;
        at += padded[at..].StartsWith(LineSync) ? LineSync.Length : 0;
        while (at < length && _segments.Count < MostSegments)
        {
            int size = LengthBefore(LineSync, padded[at..length]);
            if (_pool.Count == _segments.Count)
            {
                _pool.Add(new BlockLine());
            }

            BlockLine line = _pool[_segments.Count];
            _segments.Add((line, line.Read(padded[at..], size, modes, IsLegacy)));
            at += size + 2;
        }

        return true;
    }

    /// <summary>
    /// Block-lines have no numbers. If they do not come to 64, those before the first broken one are counted from the
    /// top, and those after the last from the bottom.
    /// </summary>
    private void Place(int first, int last, bool isCut)
    {
        Array.Clear(_placed);
        List<(BlockLine Line, int Count)> segments = _segments[first..last];
        bool isWhole = segments.Sum(segment => Math.Max(segment.Count, 1)) == BlockLines;
        int top = 0;
        foreach (var (line, count) in segments.TakeWhile(segment => isWhole || segment.Count > 0))
        {
            _placed.AsSpan(top, Math.Min(count, BlockLines - top)).Fill(line);
            top = Math.Min(top + Math.Max(count, 1), BlockLines);
        }

        if (isWhole || isCut || segments.TrueForAll(segment => segment.Count > 0))
        {
            return;
        }

        int bottom = BlockLines;
        for (int i = segments.Count - 1; segments[i].Count > 0 && bottom - segments[i].Count >= top; i--)
        {
            bottom -= segments[i].Count;
            _placed.AsSpan(bottom, segments[i].Count).Fill(segments[i].Line);
        }
    }

    private void Decode(long bitOffset, long bits, byte? parity)
    {
        Loop.Begin(_modes);
        for (int number = 0; number < BlockLines; number++)
        {
            if (_placed[number] is { } line)
            {
                fixed (int* outputs = Quantizers.Outputs[line.Quantizer])
                {
                    Loop.Run(number, line, new Dequantizing(outputs + Quantizers.MostLevel));
                }
            }
            else
            {
                Loop.Conceal(number, (conceals && number > 0 ? _placed[number - 1]?.Vectors : null) ?? _still);
            }

            if (number % (BlockLines / 2) == (BlockLines / 2) - 1)
            {
                Loop.EndField(number / (BlockLines / 2));
            }
        }

        _converter.ToPicture(Loop.Current, _picture, !_modes.IsMonochrome, IsLegacy);
        take(
            new H120Picture(_picture, TdmConverter.Format, H120Codec.Predictive)
            {
                Rows = DescribeRows(),
                Memory = Loop,
                BitOffset = bitOffset,
                Bits = bits,
                DamagedLines = Rows * _placed.Count(line => line is null),
                RefreshedLines =
                    (_modes.IsDemandRefresh ? Rows : 2) * _placed.Count(line => line is { IsForced: true }),
                SubsampledLines = Rows * _placed.Count(line => line is { IsOmitted: false, Subsampled: not 0 }),
                OmittedLines = Rows * _placed.Count(line => line is { IsOmitted: true }),
                IsUpdate = _modes.IsDemandRefresh && Array.TrueForAll(_placed, line => line is { IsForced: true }),
                HasWrongParity = parity is not null && parity != Loop.Parity,
                RequestsRefresh = _modes.RequestsRefresh,
            }
        );
    }

    private H120Row[] DescribeRows()
    {
        for (int y = 0; y < _rows.Length; y++)
        {
            var (number, row) = Locate(TdmConverter.LineOf(y));
            _rows[y] = _placed[number] switch
            {
                null => H120Row.Lost,
                { IsOmitted: true } => H120Row.Omitted,
                _ when Loop.IsForced(number, row) => H120Row.Refreshed,
                { Subsampled: not 0 } => H120Row.Subsampled,
                _ => H120Row.Predicted,
            };
        }

        return _rows;
    }

    internal readonly struct Dequantizing(int* outputs) : IErrors
    {
        public int Next(sbyte* level, int start, int x, int prediction) => outputs[*level];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool AreZero(
            sbyte* levels,
            int count,
            int start,
            int x,
            Vector128<byte> predictions,
            Vector128<byte> isCoded
        ) => (Unsafe.ReadUnaligned<ulong>(levels) | Unsafe.ReadUnaligned<ulong>(levels + count - 8)) == 0;
    }
}
