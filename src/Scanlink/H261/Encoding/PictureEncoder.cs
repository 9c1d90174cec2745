using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Threading;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Codes a picture against the last one kept. It may be coded again, more or less coarsely, until it is kept.</summary>
internal sealed class PictureEncoder(Layout layout, bool isBest, int threads, VectorLevel level) : IDisposable
{
    public const int CoarsestQuantizer = 31;

    private readonly GroupEncoder[] _workers =
    [
        .. Enumerable
            .Range(0, Math.Clamp(threads, 1, layout.Groups.Length))
            .Select(_ => new GroupEncoder(isBest, level)),
    ];
    private readonly Crew _crew = new(Math.Clamp(threads, 1, layout.Groups.Length));
    private readonly BitWriter[] _groups = [.. layout.Groups.Select(_ => new BitWriter())];
    private ColourPicture _reconstruction = new(layout.Width, layout.Height);
    private MacroblockHistory[] _before = new MacroblockHistory[layout.Columns * layout.Rows],
        _after = new MacroblockHistory[layout.Columns * layout.Rows];
    private long _pictures;

    /// <summary>The last picture kept, as a decoder has it.</summary>
    public ColourPicture Reference { get; private set; } = new(layout.Width, layout.Height);

    public BitWriter Bits { get; } = new();

    /// <param name="source">The picture.</param>
    /// <param name="header">Its temporal reference and type.</param>
    /// <param name="scale">The quantizer. A fraction is shared out among the groups, and past 31 only the price of a bit rises.</param>
    /// <param name="isIntra">Whether every macroblock is to be intra.</param>
    public void Encode(ColourPicture source, PictureHeader header, double scale, bool isIntra)
    {
        // What an intra picture loses stays lost in the pictures after it, so its bits are cheaper.
        var work = new PictureWork(layout, source, Reference, _reconstruction, _before, _after, isIntra);
        int lambda =
                (int)Math.Clamp(Math.Round(scale * scale * (isBest ? 0.85 : 0.7) * (isIntra ? 0.4 : 1)), 1, 1 << 20),
            next = -1;
        _crew.Run(worker =>
        {
            for (int i; (i = Interlocked.Increment(ref next)) < _groups.Length; )
            {
                int quantizer = (int)Math.Clamp(scale + ((((5 * i) + _pictures) % 12) / 12.0), 1, CoarsestQuantizer);
                _workers[worker].Encode(work, layout.Groups[i], quantizer, lambda, _groups[i]);
            }
        });
        Bits.Clear();
        Bits.Write((1 << 16) | ((ulong)header.Reference << 7) | ((ulong)header.Type << 1), Segment.HeadBits + 12);
        Array.ForEach(_groups, group => Bits.Append(group.Bytes, group.Length));
    }

    public void Keep()
    {
        (Reference, _reconstruction, _before, _after) = (_reconstruction, Reference, _after, _before);
        _pictures++;
    }

    public void Dispose() => _crew.Dispose();
}
