using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Decodes H.261 that may start at any bit and may be in error-correction frames (5.4). It takes the stream in pieces
/// of any size, and gives the same pictures however it is cut.
/// </summary>
/// <remarks>
/// The stream is cut at its start codes, the pieces are sorted into pictures, and each group of blocks is decoded over
/// a copy of the picture before. Where there is damage it searches for flipped bits, and conceals what is still lost.
/// </remarks>
public sealed class H261Decoder
{
    /// <summary>Whether a stream is framed is judged at multiples of this many bytes.</summary>
    private const int Block = 4096;
    private const int MostUndecided = 64 * Block;

    private readonly SegmentScanner _scanner = new();
    private readonly PictureGatherer _gatherer;
    private readonly PictureDecoder _pictures;
    private ByteWindow? _undecided = new();
    private BchDeframer? _deframer;

    /// <summary>Makes a decoder.</summary>
    /// <param name="conceals">
    /// Whether to repair flipped bits and fill lost macroblocks by their neighbours' motion, or leave them as they are.
    /// </param>
    public H261Decoder(bool conceals = true)
        : this(conceals, null, Simd.Best) { }

    internal H261Decoder(bool conceals, bool? isFramed, VectorLevel level)
    {
        _gatherer = new PictureGatherer(_scanner);
        _pictures = new PictureDecoder(conceals, level);
        if (isFramed is { } known)
        {
            Decide(known);
        }
    }

    /// <summary>What the error-correction frames have shown so far, or null if there are none.</summary>
    public BchCounts? Framing => _deframer?.Counts;

    /// <summary>Decodes a whole stream. Each picture is the caller's to keep.</summary>
    public static IEnumerable<H261Picture> Decode(Stream input) =>
        new H261Decoder()
            .Lend(input ?? throw new ArgumentNullException(nameof(input)))
            .Select(lent => lent with { Picture = lent.Picture.Clone(), Store = null, Memory = null });

    /// <summary>Takes more of the stream.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (_undecided is not null && !bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, Block - (_undecided.Length % Block));
            _undecided.Append(bytes[..count]);
            bytes = bytes[count..];
            if (_undecided.Length % Block == 0)
            {
                Judge(_undecided, isFinal: false);
            }
        }

        if (_deframer is not null)
        {
            _deframer.Write(bytes);
        }
        else if (_undecided is null)
        {
            _scanner.Write(bytes);
        }
    }

    /// <summary>Says that the stream has ended, so that its last picture can be read.</summary>
    public void Complete()
    {
        if (_undecided is not null)
        {
            Judge(_undecided, isFinal: true);
        }

        _deframer?.Complete();
        _scanner.Complete();
    }

    /// <summary>The next picture, whose samples are lent until the next call; null if more must be written.</summary>
    public H261Picture? Read() => _gatherer.Take() is { } gathered ? _pictures.Decode(gathered, _scanner) : null;

    internal static bool Recognises(ReadOnlySpan<byte> head)
    {
        for (int length = Block; length < 8 * head.Length; length *= 8)
        {
            var scanner = new SegmentScanner();
            ReadOnlySpan<byte> part = head[..Math.Min(length, head.Length)];
            var deframer = new BchDeframer(scanner.Write, () => { });
            deframer.Write(part);
            deframer.Complete();
            scanner.Write(deframer.Counts.Frames > 0 ? [] : part);
            scanner.Complete();
            if (PictureGatherer.FindOpening(scanner) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    internal IEnumerable<H261Picture> Lend(Stream input)
    {
        var buffer = new byte[16 * Block];
        for (int count = -1; count != 0; )
        {
            count = input.Read(buffer);
            Write(buffer.AsSpan(0, count));
            if (count == 0)
            {
                Complete();
            }

            while (Read() is { } picture)
            {
                yield return picture;
            }
        }
    }

    /// <summary>Notes a loss, and how the next bytes go on.</summary>
    internal void Break(bool isCut = true, int group = 0, GroupState? state = null, int? ticks = null) =>
        _scanner.Break(isCut, group, state, ticks);

    /// <summary>Start codes show through framing too, so they count only if the next block has no frames.</summary>
    private void Judge(ByteWindow held, bool isFinal)
    {
        const int Overlap = 4 * Block;
        ReadOnlySpan<byte> recent = held.Span[^Math.Min(held.Length, Overlap)..];
        var trial = new BchDeframer(_ => { }, () => { });
        trial.Write(recent);
        trial.Complete();
        if (trial.Counts.Frames > 0 || isFinal || (held.Length > Block && Recognises(held.Span[..^Block])))
        {
            Decide(trial.Counts.Frames > 0);
            Write(held.Span);
        }
        else if (held.Length >= MostUndecided)
        {
            held.DropBefore(held.End - (MostUndecided / 4));
        }
    }

    private void Decide(bool isFramed)
    {
        _undecided = null;
        _deframer = isFramed ? new BchDeframer(_scanner.Write, () => Break()) : null;
    }
}
