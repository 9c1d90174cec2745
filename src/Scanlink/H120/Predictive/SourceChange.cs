using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>Compares each source frame with the one before, to find cuts and still pictures.</summary>
internal sealed unsafe class SourceChange(bool usesVectors)
{
    private const int BlockPels = Rows * BlockWidth;

    /// <summary>A cut changes a pel by this much on average, beyond twice the largest recent change.</summary>
    private const double LeastCut = 3;

    /// <summary>Slow enough to span the repeats of a source with a low frame rate.</summary>
    private const double Forgetting = 0.9;

    private readonly byte[] _last = NewFrame();
    private double _recent;

    /// <summary>The frames in a row in which no block has changed by more than a level a pel.</summary>
    public int StillFrames { get; private set; }

    public bool IsCut { get; private set; }

    /// <param name="source">The next frame.</param>
    /// <param name="restarts">Whether to take it as new, whatever it shows.</param>
    public void Note(byte[] source, bool restarts)
    {
        int total = 0;
        int most = 0;
        fixed (
            byte* now = source,
                before = _last
        )
        {
            for (int number = 0; number < BlockLines; number++)
            {
                for (int block = 1; block < Blocks; block++)
                {
                    int at = Start(FirstLine(number)) + Left(block);
                    int change = BlockErrors.Absolute(now + at, before + at, usesVectors);
                    total += change;
                    most = Math.Max(most, change);
                }
            }
        }

        double mean = (double)total / (BlockLines * MostPels);
        IsCut = restarts || mean > (2 * _recent) + LeastCut;
        StillFrames = restarts || most > BlockPels ? 0 : StillFrames + 1;

        // A cut counts for half, so that the start of fast motion is one cut and not many.
        _recent = Math.Max(Forgetting * _recent, IsCut ? mean / 2 : mean);
        source.CopyTo(_last, 0);
    }
}
