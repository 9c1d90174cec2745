namespace Scanlink.Horace;

/// <summary>The mode and length that each row had on the pages before, and how well they foretell the next.</summary>
internal sealed class RowLengths(int height)
{
    private const int FewestCompared = 24;

    private readonly (LineMode Mode, float Length)[] _rows = new (LineMode, float)[height];
    private float _lengthError = 40;

    /// <summary>Whether a row was last seen in this mode. Here and below, a row that is not known is -1.</summary>
    public bool HadMode(int row, LineMode mode) => row >= 0 && _rows[row].Length > 0 && _rows[row].Mode == mode;

    /// <summary>The length that a row has had in this mode, or 0.</summary>
    public float Of(int row, LineMode mode) =>
        row >= 0 && row < height - 1 && _rows[row].Mode == mode ? _rows[row].Length : 0;

    /// <summary>The cost of a line that is so much longer than expected. It is bounded, since scenes change.</summary>
    public float DepartureCost(float? bits) =>
        bits is { } off
            ? Math.Min(0.5f * off * off / (_lengthError * _lengthError), 2.5f + (Math.Abs(off) / (4 * _lengthError)))
                - 1
            : 0;

    public float DriftStep(float? departure) => 0.25f * Math.Clamp(departure ?? 0, -2 * _lengthError, 2 * _lengthError);

    /// <summary>
    /// Lines that were only guessed at move their rows' lengths a little, so that a long fade follows the scene.
    /// </summary>
    public void Learn(ReadOnlySpan<TrackedLine> lines)
    {
        float drift = 0;
        float errors = 0;
        int compared = 0;
        foreach (ref readonly TrackedLine line in lines)
        {
            if (line.IsData)
            {
                continue;
            }

            ref var row = ref _rows[line.Row];
            float usual = Of(line.Row, line.Mode);
            if (usual > 0)
            {
                float departure = line.Length - usual - drift;
                drift += DriftStep(departure);
                errors += Math.Min(Math.Abs(departure), 4 * _lengthError);
                compared++;
            }

            row.Mode = line.Mode;
            row.Length = line.IsLegible || usual == 0 ? line.Length : usual + (0.3f * (line.Length - usual));
        }

        _lengthError = compared < FewestCompared ? _lengthError : Math.Max(8, 1.3f * errors / compared);
    }
}
