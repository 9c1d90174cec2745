using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Guesses a line from sound lines above and below it and from an earlier page. Each block of it is interpolated along
/// the best edge direction, and fetched along the best motion; the two are mixed by how well each explains those lines.
/// </summary>
internal sealed class LinePredictor
{
    private const int Block = 16,
        Margin = 32,
        MostSlant = 3,
        MostMotionAcross = 8,
        MostMotionDown = 2;

    /// <summary>The doubt of a guess that nothing supports, in levels.</summary>
    private const float NoSupport = 24;

    private const int Stride = Syntax.MaxWidth + (3 * Margin);

    // Rows with their edge pixels repeated: above, below, and three of the earlier page for each vertical motion.
    private readonly byte[] _rows = new byte[(2 + (3 * ((2 * MostMotionDown) + 1))) * Stride];
    private readonly byte[] _guess = new byte[Syntax.MaxWidth + Block];
    private readonly float[] _doubt = new float[Syntax.MaxWidth + Block];
    private int _width,
        _motionDown;

    /// <summary>The line as it most likely was.</summary>
    public ReadOnlySpan<byte> Guess => _guess.AsSpan(0, _width);

    /// <summary>About how many levels each pixel of the guess is out.</summary>
    public ReadOnlySpan<float> Doubt => _doubt.AsSpan(0, _width);

    /// <param name="picture">The page.</param>
    /// <param name="row">The line to guess.</param>
    /// <param name="above">A sound row above it, or -1.</param>
    /// <param name="below">A sound row below it, or -1.</param>
    /// <param name="earlier">An earlier page of the same size and field, or null.</param>
    public void Predict(Picture picture, int row, int above, int below, Picture? earlier)
    {
        const byte Grey = 128;
        _width = picture.Width;
        if (above < 0 && below < 0)
        {
            _guess.AsSpan().Fill(Grey);
            earlier?.Row(row).CopyTo(_guess);
            _doubt.AsSpan().Fill(NoSupport);
            return;
        }

        (above, below) = (above < 0 ? below : above, below < 0 ? above : below);
        Load(0, picture, above);
        Load(1, picture, below);

        // The rows at a picture's edge are often blanking, which stays where it is.
        _motionDown = Math.Clamp(Math.Min(row, picture.Height - 1 - row) - 2, 0, MostMotionDown);
        for (int down = -_motionDown; earlier is not null && down <= _motionDown; down++)
        {
            Load(Slot(down), earlier, above + down);
            Load(Slot(down) + 1, earlier, below + down);
            Load(Slot(down) + 2, earlier, row + down);
        }

        for (int left = 0; left < _width; left += Block)
        {
            PredictBlock(left, Math.Abs(row - above), Math.Abs(row - below), above != below, earlier is not null);
        }
    }

    private static int Slot(int down) => 2 + (3 * (down + MostMotionDown));

    private static int At(int slot, int x) => (slot * Stride) + Margin + x;

    private void Load(int slot, Picture picture, int row)
    {
        ReadOnlySpan<byte> pixels = picture.Row(Math.Clamp(row, 0, picture.Height - 1));
        _rows.AsSpan(At(slot, -Margin), Margin).Fill(pixels[0]);
        pixels.CopyTo(_rows.AsSpan(At(slot, 0)));
        _rows.AsSpan(At(slot, _width), 2 * Margin).Fill(pixels[^1]);
    }

    private void PredictBlock(int left, int up, int down, bool hasBothSides, bool hasEarlier)
    {
        var (slant, slantCost) = hasBothSides ? BestSlant(left, up, down) : (0, 0);
        var (across, slot, motionCost) = hasEarlier ? BestMotion(left) : (0, Slot(0), 0);
        int aboveAt = At(0, left + (slant * up)),
            belowAt = At(1, left - (slant * down));

        // Both costs are sums over two blocks' width; interpolation also misses whatever lies between its two lines.
        float reach = (float)up * down / (up + down);
        float spatialDoubt =
            hasBothSides ? (0.6f * slantCost / (2 * Block)) + (3 * reach)
            : hasEarlier ? 4 + (3 * up)
            : NoSupport;
        if (hasEarlier)
        {
            // Where the earlier page's line was unlike both its neighbours, interpolation would miss it here too.
            int own = At(slot + 2, left + across);
            spatialDoubt = Math.Max(
                spatialDoubt,
                (float)
                    Math.Min(
                        Difference(own, At(slot, left + across + (slant * up))),
                        Difference(own, At(slot + 1, left + across - (slant * down)))
                    ) / (2 * Block)
            );
        }

        float temporalDoubt = 0.5f + ((0.8f + (0.4f * reach)) * motionCost / (4 * Block));
        float temporal = hasEarlier
            ? spatialDoubt * spatialDoubt / ((spatialDoubt * spatialDoubt) + (temporalDoubt * temporalDoubt))
            : 0;
        float upper = (float)down / (up + down),
            carried = 0.7f / (0.5f + reach);
        float doubt = hasEarlier ? Math.Min(spatialDoubt, temporalDoubt) : spatialDoubt;
        for (int i = 0; i < Block; i++)
        {
            float value = (upper * _rows[aboveAt + i]) + ((1 - upper) * _rows[belowAt + i]);
            if (hasEarlier)
            {
                int x = left + i;
                float change =
                    (upper * (_rows[At(0, x)] - _rows[At(slot, x + across)]))
                    + ((1 - upper) * (_rows[At(1, x)] - _rows[At(slot + 1, x + across)]));
                value += temporal * (_rows[At(slot + 2, x + across)] + (carried * change) - value);
            }

            _guess[left + i] = (byte)Math.Clamp((int)(value + 0.5f), 0, 255);
            _doubt[left + i] = doubt;
        }
    }

    private (int Slant, int Cost) BestSlant(int left, int up, int down)
    {
        const int BiasToVertical = 12;
        int most = Math.Min(MostSlant, 6 / Math.Max(up, down));
        (int Slant, int Cost) best = (0, int.MaxValue);
        for (int slant = -most; slant <= most; slant++)
        {
            int cost =
                Difference(At(0, left + (slant * up)), At(1, left - (slant * down)))
                + (BiasToVertical * Math.Abs(slant));
            best = cost < best.Cost ? (slant, cost) : best;
        }

        return best;
    }

    private (int Across, int Slot, int Cost) BestMotion(int left)
    {
        const int BiasToStill = 4;
        ReadOnlySpan<byte> above = _rows.AsSpan(At(0, left - (Block / 2)), 2 * Block),
            below = _rows.AsSpan(At(1, left - (Block / 2)), 2 * Block);

        // The cost leads a number that also holds the motion, so the least is found without a branch.
        int best = int.MaxValue;
        for (int down = -_motionDown; down <= _motionDown; down++)
        {
            int slot = Slot(down),
                first = left - (Block / 2) - MostMotionAcross,
                reach = 2 * (Block + MostMotionAcross);
            ReadOnlySpan<byte> earlierAbove = _rows.AsSpan(At(slot, first), reach),
                earlierBelow = _rows.AsSpan(At(slot + 1, first), reach);
            for (int shift = 0; shift <= 2 * MostMotionAcross; shift += down == 0 ? 1 : 2)
            {
                int across = shift - MostMotionAcross,
                    cost =
                        Differences.Sum32(above, earlierAbove[shift..], below, earlierBelow[shift..])
                        + (BiasToStill * (Math.Abs(across) + (4 * Math.Abs(down))));
                best = Math.Min(best, (cost << 16) | (slot << 8) | shift);
            }
        }

        return ((best & 0xFF) - MostMotionAcross, (best >> 8) & 0xFF, best >> 16);
    }

    /// <summary>The sum of absolute differences over a block and half a block on each side.</summary>
    private int Difference(int a, int b) =>
        Differences.Sum32(_rows.AsSpan(a - (Block / 2), 2 * Block), _rows.AsSpan(b - (Block / 2), 2 * Block));
}
