using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Hadamard;

/// <summary>A decoded Hadamard frame.</summary>
/// <param name="Picture">Its samples.</param>
/// <param name="Format">Their shape and timing.</param>
/// <param name="Options">The stream's schedule.</param>
/// <param name="Phase">The frames since the last reference frame.</param>
public sealed record HadamardFrame(Picture Picture, VideoFormat Format, HadamardOptions Options, int Phase)
{
    /// <summary>Its length in the stream, with its framing.</summary>
    public int Bits { get; init; }

    /// <summary>
    /// The rows of subpictures that are cut off or have a word that is never sent. Most wrong bits cannot be seen.
    /// </summary>
    public int DamagedRows { get; init; }

    /// <summary>Whether its header was spoilt, or bits were lost or gained in it.</summary>
    public bool IsFramingDamaged { get; init; }

    /// <summary>Whether it lacks detail because its reference frame did not come.</summary>
    public bool LacksReference { get; init; }

    /// <summary>For each row of subpictures, whether it is damaged; lent with the frame.</summary>
    internal bool[] IsRowDamaged { get; init; } = [];

    internal IFrameMemory? Memory { get; init; }
}

/// <summary>Decodes Linkabit's Hadamard video, from any place in a stream.</summary>
/// <remarks>
/// Frames are found by their headers, and every word in one has a fixed length and place. A reference frame replaces
/// the stored components of each 4 x 4 subpicture, a differencing frame adds to some of them, and the inverse
/// transform of the store gives the picture. To interpolate, frames are held until the next reference frame has come.
/// </remarks>
public sealed class HadamardDecoder : IFrameMemory
{
    /// <summary>
    /// Interpolation holds frames until the next reference frame, and gives up beyond this many bytes of them.
    /// </summary>
    private const int MostHeldBytes = 1 << 25;

    private const int Unreferenced = -1;

    private readonly Action<HadamardFrame> _take;
    private readonly FrameFinder _finder;
    private readonly List<(FrameHeader Header, byte[] Bytes, int Position, int Count, bool IsDamaged)> _held = [];
    private Components[] _memory = [],
        _ahead = [];
    private Components _scratch = new(0);
    private Picture? _picture;
    private bool[] _isRowDamaged = [];
    private int _phase = Unreferenced;

    /// <param name="take">Gets each frame, which is lent for the call only.</param>
    public HadamardDecoder(Action<HadamardFrame> take)
    {
        _take = take;
        _finder = new FrameFinder(Take);
    }

    /// <summary>Whether to interpolate between reference frames even if the stream does not ask for it.</summary>
    public bool Interpolates { get; init; }

    internal bool UsesVectors { get; init; } = Vector.IsHardwareAccelerated;

    /// <summary>The frames of a whole stream.</summary>
    public static IEnumerable<HadamardFrame> Decode(Stream input) =>
        CallbackDecoding.Results<HadamardFrame>(input, 1 << 14, keep =>
        {
            var decoder = new HadamardDecoder(frame =>
                keep(frame with { Picture = frame.Picture.Clone(), IsRowDamaged = [], Memory = null })
            );
            return (decoder.Write, decoder.Complete);
        });

    /// <summary>Takes the next bytes.</summary>
    /// <exception cref="ScanlinkException">The stream is of a later version, or over the limits.</exception>
    public void Write(ReadOnlySpan<byte> bytes) => _finder.Write(bytes, isLast: false);

    /// <summary>Says that the stream has ended.</summary>
    public void Complete()
    {
        _finder.Write([], isLast: true);
        Release(hasNext: false);
    }

    void IFrameMemory.Visit(Action<Span<byte>> visit)
    {
        visit(MemoryMarshal.AsBytes(new Span<int>(ref _phase)));
        Array.ForEach(_memory, row => visit(row.Bytes));
    }

    private void Take(FrameHeader header, BitSpan bits, int position, int count, bool isDamaged)
    {
        if (
            header.Phase > 0
            && (Interpolates || header.Options.Interpolates)
            && (long)_held.Count * (count / 8) < MostHeldBytes
        )
        {
            ReadOnlySpan<byte> coded = bits.Bytes.Slice(position >> 3, (count >> 3) + 16);
            byte[] copy = ArrayPool<byte>.Shared.Rent(coded.Length);
            coded.CopyTo(copy);
            _held.Add((header, copy, position & 7, count, isDamaged));
            return;
        }

        bool isNext =
            _held.Count > 0
            && header == _held[^1].Header.Step(1)
            && header.Phase == 0
            && _picture?.Width == header.Format.Width
            && _picture.Height == header.Format.Height
            && count >= header.Rows * header.RowBits;
        _ahead = isNext && _ahead.Length == 0 ? NewMemory(header) : _ahead;
        for (int row = 0; isNext && row < header.Rows; row++)
        {
            RowReader.Read(bits, position + (row * header.RowBits), header, _ahead[row], _scratch, UsesVectors);
        }

        Release(isNext);
        Show(header, bits, position, count, isDamaged, hasNext: false);
    }

    private static Components[] NewMemory(FrameHeader header) =>
        [.. Enumerable.Range(0, header.Rows).Select(_ => new Components(header.Blocks))];

    private void Release(bool hasNext)
    {
        _held.ForEach(frame =>
            Show(
                frame.Header,
                new BitSpan(frame.Bytes),
                frame.Position,
                frame.Count,
                frame.IsDamaged,
                hasNext && _ahead.Length > 0
            )
        );
        _held.ForEach(frame => ArrayPool<byte>.Shared.Return(frame.Bytes));
        _held.Clear();
    }

    private void Show(FrameHeader header, BitSpan bits, int position, int count, bool isDamaged, bool hasNext)
    {
        if (_picture?.Width != header.Format.Width || _picture.Height != header.Format.Height)
        {
            _picture = new Picture(header.Format.Width, header.Format.Height);
            _memory = NewMemory(header);
            _ahead = [];
            _scratch = new(header.Blocks);
            _phase = Unreferenced;
            hasNext = false;
            _isRowDamaged = new bool[header.Rows];
        }

        int rows = Math.Min(header.Rows, count / header.RowBits);
        _isRowDamaged.AsSpan(rows).Fill(true);
        for (int row = 0; row < rows; row++)
        {
            _isRowDamaged[row] = !RowReader.Read(
                bits,
                position + (row * header.RowBits),
                header,
                _memory[row],
                _scratch,
                UsesVectors
            );
            if (hasNext)
            {
                _memory[row].CopyTo(_scratch);
                for (int plane = header.Options.IsTimeShared ? 6 : 2; plane < Components.Ac; plane++)
                {
                    Spans.Blend(
                        _scratch[plane],
                        _ahead[row][plane],
                        (short)(64 * header.Phase / header.Options.Period),
                        UsesVectors
                    );
                }
            }

            (hasNext ? _scratch : _memory[row]).Inverse(_picture, row, UsesVectors);
        }

        _phase = header.Phase == 0 || (_phase != Unreferenced && header.Phase > _phase) ? header.Phase : Unreferenced;
        _take(
            new HadamardFrame(_picture, header.Format, header.Options, header.Phase)
            {
                Bits = FrameHeader.HeaderBits + count,
                DamagedRows = _isRowDamaged.AsSpan().Count(true),
                IsRowDamaged = _isRowDamaged,
                IsFramingDamaged = isDamaged,
                LacksReference = _phase == Unreferenced,
                Memory = this,
            }
        );
    }
}
