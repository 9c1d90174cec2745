namespace Scanlink.Bilevel;

/// <summary>Says which of several readings that all keep to the code looks most like the rest of the page.</summary>
internal sealed class ReadingScorer(StrictReader reader, PixelModel model, long mostWork)
{
    /// <summary>The model learns from this much code before a fault, and after it while it has seen less.</summary>
    public const int LessonBits = 1 << 17;

    /// <summary>Readings that have not run together this long after a fault are compared that far.</summary>
    private const int LongestDispute = 1 << 15;

    /// <summary>Damage may start this long before it shows.</summary>
    private const int UnsureBits = 2048;

    /// <summary>A row is the context of this many under it.</summary>
    private const int ContextRows = 2;

    private const int StepCost = 3;

    private readonly Dictionary<(long, long, long), double> _costs = [];
    private long _learntTo = -1,
        _learntBits;

    /// <summary>Sets the cost of each reading, and sorts them by it.</summary>
    public void Rank(List<Reading> readings, List<RowStart> trail, long fault)
    {
        long steps = model.Steps;
        int first = FlipTrials.RowAt(trail, readings.Min(each => each.Flips.FirstOrDefault(fault)));
        bool haveJoined = readings.TrueForAll(each => each.Trunk == readings[0].Trunk);
        long end = haveJoined ? readings.Max(each => each.Joined) : long.MaxValue;
        end = Math.Min(Math.Min(end, fault + LongestDispute), readings.Min(each => each.LastRow));
        Learn(trail, Math.Max(_learntTo + 1, trail[first].Position - LessonBits), trail[first].Position);
        _learntTo = Math.Max(_learntTo, trail[first].Position);
        if (_learntBits < LessonBits)
        {
            long limit = Math.Min(end + LessonBits, readings[0].Reach - (readings[0].ReachesEnd ? 0 : UnsureBits));
            Learn(RowsOf(readings[0], trail, first, limit), end + 1, limit);
        }

        _costs.Clear();
        foreach (Reading reading in readings)
        {
            reading.Cost = reader.Work > mostWork ? double.MaxValue : Cost(reading, trail, first, end);
            reader.Work += StepCost * (model.Steps - steps);
            steps = model.Steps;
        }

        readings.Sort((one, other) => one.Cost.CompareTo(other.Cost));
    }

    /// <summary>
    /// Between EOLs a burst can often be made to add up by some flip, and concealment is then the better picture. Such
    /// rows break with both the row above them and the next one-dimensional row, more than their neighbours do.
    /// </summary>
    public bool FitsNeighbours(Reading reading, List<RowStart> trail, int[]? shortRow)
    {
        const int Slack = 12;
        List<RowStart> rows = RowsAround(reading, trail, out int first);
        int after = rows.FindIndex(Math.Min(first + 1, rows.Count), start => start.IsUnderOneDimensional);
        after = after < 0 ? rows.Count : after;

        // Some writers leave out a row's last code, and that is no flip.
        int failed = rows.FindIndex(start => start.Index == trail[^1].Index + 1);
        if (
            shortRow is not null
            && failed > 0
            && Misfit(shortRow, rows, failed) < Misfit(rows[failed].Above, rows, failed)
        )
        {
            return false;
        }

        int entry = Step(rows, first),
            exit = after < rows.Count ? Step(rows, after) : entry,
            usual = Math.Max(Step(rows, first - 1), Step(rows, after + 1));
        int usualStrays = Math.Max(Strays(rows, first - 2), Strays(rows, after + 1));
        bool standsOut = after == first + 1 && Strays(rows, first) > (2 * usualStrays) + Slack;
        return !standsOut && Math.Min(entry, exit) <= (3 * usual / 2) + Slack;
    }

    /// <summary>How much the rows at a reading's flip differ from each other, beyond the rows before them.</summary>
    public int Roughness(Reading reading, List<RowStart> trail)
    {
        List<RowStart> rows = RowsAround(reading, trail, out int first);
        return Step(rows, first) + Step(rows, first + 1) - Step(rows, first - 1) - Step(rows, first - 2);
    }

    private int Step(List<RowStart> rows, int index) =>
        index > 0 && index < rows.Count
            ? PixelModel.Distance(rows[index - 1].Above, rows[index].Above, reader.Width)
            : 0;

    /// <summary>The pixels of a row that differ from both the row above and the row below.</summary>
    private int Strays(List<RowStart> rows, int index)
    {
        if (index < 1 || index + 1 >= rows.Count)
        {
            return 0;
        }

        int across = PixelModel.Distance(rows[index - 1].Above, rows[index + 1].Above, reader.Width);
        return (Step(rows, index) + Step(rows, index + 1) - across) / 2;
    }

    private int Misfit(int[] row, List<RowStart> rows, int index) =>
        PixelModel.Distance(rows[index - 1].Above, row, reader.Width)
        + (index + 1 < rows.Count ? PixelModel.Distance(row, rows[index + 1].Above, reader.Width) : 0);

    /// <summary>A reading's rows from a little above its first flip, whose row is above <c>rows[first]</c>.</summary>
    private List<RowStart> RowsAround(Reading reading, List<RowStart> trail, out int first)
    {
        const int RowsBefore = 3,
            RowsAfter = 12;
        int row = FlipTrials.RowAt(trail, reading.Flips[0]);
        List<RowStart> rows = trail[Math.Max(row - RowsBefore, 0)..(row + 1)];
        first = rows.Count;

        reader.Flip(reading.Flips);
        reader.Seek(trail[row]);
        while (rows.Count < first + RowsAfter && reader.Read() == ReadOutcome.Row)
        {
            rows.Add(reader.Here());
        }

        reader.Flip(reading.Flips);
        return rows;
    }

    private List<RowStart> RowsOf(Reading reading, List<RowStart> trail, int first, long limit)
    {
        List<RowStart> rows = [trail[first]];
        reader.Flip(reading.Flips);
        reader.Extend(rows, limit);
        reader.Flip(reading.Flips);
        return rows;
    }

    /// <summary>Learns the rows that end between two bits.</summary>
    private void Learn(List<RowStart> rows, long from, long to)
    {
        for (int i = Math.Max(FlipTrials.RowAt(rows, from), ContextRows); i < rows.Count && rows[i].Position <= to; i++)
        {
            if (rows[i].Position >= from)
            {
                model.Learn(rows[i - 2].Above, rows[i - 1].Above, rows[i].Above, reader.Width);
                _learntBits += rows[i].Position - rows[i - 1].Position;
            }
        }
    }

    private double Cost(Reading reading, List<RowStart> trail, int first, long end)
    {
        int[] second = trail[Math.Max(first - 1, 0)].Above,
            above = trail[first].Above;
        long pardonedTo = reader.PardonedTo;
        reader.PardonedTo = long.MaxValue;
        reader.Flip(reading.Flips);
        reader.Seek(trail[first]);
        double cost = 0;
        var hashes = (0L, StrictReader.HashOf(second), StrictReader.HashOf(above));
        for (int rowsPast = 0; rowsPast <= ContextRows && reader.Read() == ReadOutcome.Row; )
        {
            hashes = (hashes.Item2, hashes.Item3, StrictReader.HashOf(reader.Above));
            if (!_costs.TryGetValue(hashes, out double rowCost))
            {
                rowCost = model.Cost(second, above, reader.Above, reader.Width);
                _costs[hashes] = rowCost;
            }

            cost += rowCost;
            second = above;
            above = reader.Above.ToArray();
            rowsPast += reader.Position >= end ? 1 : 0;
            if (reader.Position >= end && reader.Position >= reading.LastRow)
            {
                break;
            }
        }

        reader.Flip(reading.Flips);
        reader.PardonedTo = pardonedTo;
        return cost;
    }
}
