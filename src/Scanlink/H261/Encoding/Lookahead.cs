using System.Numerics;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Follows each macroblock into the pictures to come. Its error lives on for as long as they are predicted from it
/// with nothing added, so such a macroblock is worth a finer quantizer, and is best made like all that it will stand
/// for rather than like its own source alone.
/// </summary>
internal sealed unsafe class Lookahead(Layout layout, VectorLevel level)
{
    /// <summary>How many pictures are looked at after the one being coded.</summary>
    public const int Depth = 30;

    private const int BlendDepth = 8;

    /// <summary>The share of an error that outlives a picture which repeats the one before.</summary>
    private const double Survival = 0.95;

    /// <summary>A change of this squared error a sample, over the squared quantizer, halves that share.</summary>
    private const double Tolerance = 0.28;

    /// <summary>The worth of a macroblock that gets the picture's own quantizer.</summary>
    private const double UsualWorth = 2;

    private readonly MotionSearch _search = new(layout, level) { Weight = 4 };
    private readonly Predictor _predictor = new(level);
    private readonly Measures _measures = new(level);
    private readonly AlignedBuffer _memory = new(2 * Macroblock.PackedBytes);
    private readonly int _count = layout.Columns * layout.Rows;

    /// <summary>For each picture in sight but the last, by its number, where its macroblocks go in the next.</summary>
    private readonly Dictionary<long, Track[]> _tracks = [];
    private double[] _worth = new double[layout.Columns * layout.Rows],
        _laterWorth = new double[layout.Columns * layout.Rows];

    /// <summary>The picture to be coded in place of the source.</summary>
    public ColourPicture Target { get; } = new(layout.Width, layout.Height);

    /// <summary>Each macroblock's quantizer as a multiple of the picture's.</summary>
    public double[] Coarseness { get; } = new double[layout.Columns * layout.Rows];

    private byte* Own => _memory.Pointer;

    private byte* Later => _memory.Pointer + Macroblock.PackedBytes;

    /// <param name="pictures">The picture to be coded, and those that will be predicted from it.</param>
    /// <param name="number">The first one's number; they count on from it.</param>
    /// <param name="scale">About the quantizer that they will have.</param>
    /// <param name="isLevelled">Whether the picture as a whole is to take no more bits for its worth.</param>
    public void Plan(IReadOnlyList<ColourPicture> pictures, long number, double scale, bool isLevelled)
    {
        foreach (long past in _tracks.Keys.Where(key => key < number).ToList())
        {
            _tracks.Remove(past);
        }

        var tracks = new Track[pictures.Count - 1][];
        for (int i = 0; i < tracks.Length; i++)
        {
            if (!_tracks.ContainsKey(number + i))
            {
                _tracks[number + i] = Follow(pictures[i], pictures[i + 1], i > 0 ? tracks[i - 1] : null);
            }

            tracks[i] = _tracks[number + i];
        }

        double tolerance = Tolerance * Macroblock.PackedBytes * scale * scale;
        double usual = Math.Min(UsualWorth, pictures.Count);
        Weigh(tracks, tolerance);
        for (int i = 0; i < _count; i++)
        {
            Coarseness[i] = Math.Sqrt(usual / _worth[i]);
            Blend(pictures, tracks, i, tolerance);
        }

        if (isLevelled)
        {
            double mean = Coarseness.Average();
            for (int i = 0; i < _count; i++)
            {
                Coarseness[i] /= mean;
            }
        }
    }

    private Track[] Follow(ColourPicture picture, ColourPicture next, Track[]? earlier)
    {
        var tracks = new Track[_count];
        int* errors = stackalloc int[6];
        for (int i = 0; i < _count; i++)
        {
            var (row, column) = Math.DivRem(i, layout.Columns);
            MotionVector left = column > 0 ? tracks[i - 1].Vector : default;
            _predictor.Pack(new Macroblock(picture, column, row), Own);
            _search.Start(Own, new Macroblock(next, column, row).Luma, column, row, left);
            _search.Try(default);
            _search.Try(left);
            _search.Try(row > 0 ? tracks[i - layout.Columns].Vector : default);
            _search.Try(earlier?[i].Vector ?? default);
            _search.Try(earlier?[Math.Min(i + layout.Columns + 1, _count - 1)].Vector ?? default);
            _search.Descend();
            _predictor.Pack(new Macroblock(next, column, row, _search.Best), Later);
            tracks[i] = new Track(_search.Best, _measures.SquaredErrors(Own, Later, errors));
        }

        return tracks;
    }

    /// <summary>Works back from the last picture. A macroblock is worth itself and a share of where it goes.</summary>
    private void Weigh(Track[][] tracks, double tolerance)
    {
        Array.Fill(_worth, 1);
        for (int picture = tracks.Length - 1; picture >= 0; picture--)
        {
            (_worth, _laterWorth) = (_laterWorth, _worth);
            for (int i = 0; i < _count; i++)
            {
                Track track = tracks[picture][i];
                double surviving = Survival * tolerance / (tolerance + track.Error);
                _worth[i] = 1 + (surviving * LaterWorth(i, track.Vector));
            }
        }
    }

    /// <summary>The mean over the macroblocks that one lands on, by area.</summary>
    private double LaterWorth(int index, MotionVector vector)
    {
        int first = index + ((vector.Y >> 4) * layout.Columns) + (vector.X >> 4);
        int across = vector.X & 15;
        int down = vector.Y & 15;
        int right = Math.Sign(across);
        int below = Math.Sign(down) * layout.Columns;
        double upper = ((16 - across) * _laterWorth[first]) + (across * _laterWorth[first + right]);
        double lower = ((16 - across) * _laterWorth[first + below]) + (across * _laterWorth[first + below + right]);
        return (((16 - down) * upper) + (down * lower)) / 256;
    }

    /// <summary>
    /// Makes a macroblock of the target: a mean along its path, each picture counting as it resembles it.
    /// </summary>
    private void Blend(IReadOnlyList<ColourPicture> pictures, Track[][] tracks, int index, double tolerance)
    {
        const int Whole = 256;
        var (row, column) = Math.DivRem(index, layout.Columns);
        int depth = Math.Min(tracks.Length, BlendDepth);
        Span<MotionVector> path = stackalloc MotionVector[BlendDepth];
        Span<double> shares = stackalloc double[BlendDepth];
        int* errors = stackalloc int[6];
        _predictor.Pack(new Macroblock(pictures[0], column, row), Own);
        int x = 16 * column;
        int y = 16 * row;
        double share = 1;
        double total = 1;
        for (int i = 0; i < depth; i++)
        {
            MotionVector step = tracks[i][(((y + 8) >> 4) * layout.Columns) + ((x + 8) >> 4)].Vector;
            x = Math.Clamp(x + step.X, 0, layout.Width - 16);
            y = Math.Clamp(y + step.Y, 0, layout.Height - 16);
            path[i] = new MotionVector(x - (16 * column), y - (16 * row));
            _predictor.Pack(new Macroblock(pictures[i + 1], column, row, path[i]), Later);
            share *= Survival * tolerance / (tolerance + _measures.SquaredErrors(Own, Later, errors));
            shares[i] = share;
            total += share;
        }

        Span<ushort> sums = stackalloc ushort[Macroblock.PackedBytes];
        sums.Fill(Whole / 2);
        int rest = Whole;
        for (int i = 0; i < depth; i++)
        {
            int part = (int)(Whole * shares[i] / total);
            _predictor.Pack(new Macroblock(pictures[i + 1], column, row, path[i]), Later);
            AddScaled(sums, Later, part);
            rest -= part;
        }

        AddScaled(sums, Own, rest);
        for (int i = 0; i < sums.Length; i++)
        {
            Own[i] = (byte)(sums[i] >> 8);
        }

        Predictor.Copy(new Macroblock(Own), new Macroblock(Target, column, row));
    }

    private static void AddScaled(Span<ushort> sums, byte* samples, int part)
    {
        for (int i = 0; i < sums.Length; i += Vector<byte>.Count)
        {
            Vector.Widen(Vector.Load(samples + i), out Vector<ushort> low, out Vector<ushort> high);
            Span<ushort> upper = sums[(i + Vector<ushort>.Count)..];
            (new Vector<ushort>(sums[i..]) + (low * (ushort)part)).CopyTo(sums[i..]);
            (new Vector<ushort>(upper) + (high * (ushort)part)).CopyTo(upper);
        }
    }

    /// <summary>Where a macroblock is in the next picture, and the squared error that is left there.</summary>
    private readonly record struct Track(MotionVector Vector, int Error);
}
