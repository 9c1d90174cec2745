namespace Scanlink.Bilevel;

/// <summary>The data as it reads with some bits flipped, up to the first thing that is no sound row.</summary>
/// <param name="flips">The bits, in rising order.</param>
internal sealed class Reading(long[] flips)
{
    public long[] Flips => flips;

    /// <summary>What stopped it.</summary>
    public ReadOutcome ReadOutcome { get; set; }

    /// <summary>The bit at which it stopped.</summary>
    public long Reach { get; set; }

    /// <summary>The start of the row that stopped it.</summary>
    public long LastRow { get; set; }

    /// <summary>As <see cref="StrictReader.FreshStart"/>.</summary>
    public long FreshStart { get; set; }

    public int Rows { get; set; }

    /// <summary>Where it ran into an earlier reading, or 0.</summary>
    public long Joined { get; set; }

    /// <summary>The reading that it shares its last rows with, which may be itself.</summary>
    public Reading? Trunk { get; set; }

    /// <summary>How unlikely its rows are, in bits, beside other readings of the same stretch.</summary>
    public double Cost { get; set; }

    public bool ReachesEnd => ReadOutcome is ReadOutcome.EndMark or ReadOutcome.EndOfData;
}

/// <summary>
/// Flips each bit of a stretch in turn and reads on. Most readings fail within a row or two. The others soon come to
/// the same row at the same bit as an earlier one, and then share its end without being read further.
/// </summary>
/// <param name="reader">The data.</param>
/// <param name="mostWork">The <see cref="StrictReader.Work"/> at which trials stop.</param>
internal sealed class FlipTrials(StrictReader reader, long mostWork)
{
    private const int MostRemembered = 1 << 19,
        RememberingCost = 16;

    private readonly Dictionary<(long Position, long Row), (Reading Reading, int Index)> _passed = [];

    public bool IsSpent => reader.Work > mostWork;

    /// <summary>The last row of a trail that starts at or before a bit, or its first.</summary>
    public static int RowAt(List<RowStart> trail, long position) =>
        Math.Max(trail.FindLastIndex(start => start.Position <= position), 0);

    /// <summary>
    /// The readings that get to a fault or past it with one more flip, at or after <paramref name="first"/>.
    /// </summary>
    /// <param name="trail">The rows up to the fault.</param>
    /// <param name="made">The flips that the trail was read with, and that are still made.</param>
    /// <param name="first">The first bit to try.</param>
    /// <param name="fault">Where the trail stopped.</param>
    public List<Reading> Try(List<RowStart> trail, long[] made, long first, long fault)
    {
        List<Reading> readings = [];
        int row = trail.Count - 1;
        long last = Math.Min(fault + FaxCodes.LongestRunCode, reader.Bits.ContentEnd) - 1;
        for (long bit = last; bit >= Math.Max(first, trail[0].Position) && !IsSpent; bit--)
        {
            while (trail[row].Position > bit)
            {
                row--;
            }

            reader.Bits.Flip(bit);
            Reading reading = Follow(trail[row], [.. made, bit]);
            reader.Bits.Flip(bit);
            if (reading.Reach > fault || reading.ReachesEnd)
            {
                readings.Add(reading);
            }
        }

        return readings;
    }

    /// <summary>Reads on from a row, with the flips already made.</summary>
    public Reading Follow(RowStart start, long[] flips)
    {
        var reading = new Reading(flips);
        long lastFlip = flips.Length == 0 ? -1 : flips[^1];
        reader.Seek(start);
        while (true)
        {
            reading.LastRow = reader.Position;
            reading.ReadOutcome = reader.Read();
            reading.FreshStart = reader.FreshStart;
            if (reading.ReadOutcome != ReadOutcome.Row)
            {
                reading.Reach = reader.Position;
                reading.Rows = reader.Index;
                reading.Trunk = reading;
                return reading;
            }

            if (reader.Position > lastFlip && Joins(reading))
            {
                return reading;
            }
        }
    }

    private bool Joins(Reading reading)
    {
        reader.Work += RememberingCost;
        var state = (reader.Position, StrictReader.HashOf(reader.Above));
        if (!_passed.TryGetValue(state, out var earlier))
        {
            if (_passed.Count < MostRemembered)
            {
                _passed[state] = (reading, reader.Index);
            }

            return false;
        }

        Reading other = earlier.Reading;
        reading.ReadOutcome = other.ReadOutcome;
        reading.Reach = other.Reach;
        reading.LastRow = other.LastRow;
        reading.FreshStart = other.FreshStart >= reader.Position ? other.FreshStart : reading.FreshStart;
        reading.Rows = other.Rows + reader.Index - earlier.Index;
        reading.Joined = Math.Max(reader.Position, other.Joined);
        reading.Trunk = other.Trunk;
        return true;
    }
}
