using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Threading;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Codes a picture against the last one kept. It may be coded again, more or less coarsely, until it is kept.
/// </summary>
internal sealed class PictureEncoder : IDisposable
{
    public const int CoarsestQuantizer = 31;

    private readonly PictureWork _work;
    private readonly GroupEncoder[] _workers;
    private readonly WorkerGroup _threads;
    private readonly BitWriter[] _groups;
    private PictureHeader _header = null!;
    private long _pictures;
    private int _lastTaken;

    public PictureEncoder(Layout layout, bool isBest, int threads, VectorLevel level)
    {
        _work = new PictureWork(layout);
        _workers = new GroupEncoder[Math.Clamp(threads, 1, layout.Groups.Length)];
        for (int i = 0; i < _workers.Length; i++)
        {
            _workers[i] = isBest ? new BestGroupEncoder(_work, level) : new FastGroupEncoder(_work, level);
        }

        _threads = new WorkerGroup(_workers.Length);
        _groups = [.. layout.Groups.Select(_ => new BitWriter())];
    }

    /// <summary>The last picture kept, as a decoder has it.</summary>
    public ColourPicture Reference => _work.Reference;

    public BitWriter Bits { get; } = new();

    /// <summary>The quantizer of the last <see cref="Encode"/>.</summary>
    public double Scale => _work.Scale;

    /// <param name="source">The picture.</param>
    /// <param name="coarseness">Each macroblock's quantizer as a multiple of the picture's, or null.</param>
    /// <param name="header">Its temporal reference and type.</param>
    /// <param name="isIntra">Whether every macroblock is to be intra.</param>
    public void Begin(ColourPicture source, double[]? coarseness, PictureHeader header, bool isIntra)
    {
        _work.Source = source;
        _work.Coarseness = coarseness;
        _work.IsIntra = isIntra;
        _header = header;
    }

    /// <summary>Codes the picture, and gives its bits. A quantizer's fraction is shared out among the groups.</summary>
    public long Encode(double scale)
    {
        _work.Scale = scale;
        _lastTaken = -1;
        _threads.Run(EncodeGroups);
        Bits.Clear();
        Bits.Write((1 << 16) | ((ulong)_header.Reference << 7) | ((ulong)_header.Type << 1), Segment.HeadBits + 12);
        foreach (BitWriter group in _groups)
        {
            Bits.Append(group.Bytes, group.Length);
        }

        return Bits.Length;
    }

    public void Keep()
    {
        _work.Keep();
        _pictures++;
    }

    public void Dispose() => _threads.Dispose();

    private void EncodeGroups(int worker)
    {
        for (
            int i = Interlocked.Increment(ref _lastTaken);
            i < _groups.Length;
            i = Interlocked.Increment(ref _lastTaken)
        )
        {
            double dither = (((5 * i) + _pictures) % 12) / 12.0;
            _workers[worker].Encode(_work.Layout.Groups[i], dither, _groups[i]);
        }
    }
}
