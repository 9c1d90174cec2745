namespace Scanlink.H261;

/// <summary>Tells what the rest of a group holds from any place, if its bits are read as they arrived.</summary>
internal sealed class GroupRemainder(TrialParser parser)
{
    /// <summary>More steps than any group has.</summary>
    private const int Endless = 1000;

    /// <summary>The most that a macroblock ahead counts, since it may yet be repaired.</summary>
    private const float MostCost = 6;

    /// <summary>What getting back into step counts as.</summary>
    private const float JumpCost = 10;

    private const float ErasedBitCost = 0.02f;
    private const int LongestErasure = 3000;
    private const int MostResumptions = 8;

    private readonly Stack<int> _chain = [];
    private readonly List<(float Cost, int Place)> _resumptions = [];

    /// <summary>For each place, the least cost to the end from any later one.</summary>
    private float[] _bestLater = [];
    private bool _isSurveyed;

    public void Begin() => _isSurveyed = false;

    /// <summary>The reading of a place, with the sums over all that follows it.</summary>
    public ref CodedMacroblock From(int position)
    {
        int first = parser.AsArrived(position);
        int next = first;
        while (parser[next].StepsToEnd < 0)
        {
            _chain.Push(next);
            next = parser.AsArrived(Math.Min(parser[next].End, parser.End));
        }

        while (_chain.TryPop(out int earlier))
        {
            ref CodedMacroblock reading = ref parser[earlier];
            bool isRead = reading.Step > 0;
            reading.StepsToEnd = Math.Min((isRead ? reading.Step : Endless) + parser[next].StepsToEnd, Endless);
            reading.CostAhead = (isRead ? Math.Min(reading.Cost, MostCost) : 0) + parser[next].CostAhead;
            if (_isSurveyed)
            {
                reading.CostAhead = Math.Min(reading.CostAhead, _bestLater[reading.Start] + JumpCost);
            }

            next = earlier;
        }

        return ref parser[first];
    }

    /// <summary>
    /// Reads on from every place that may follow an EOB, the last first. A reading that is out of step can stay so to
    /// the end, and this shows what lies ahead of it all the same.
    /// </summary>
    public void Survey(long workLimit)
    {
        _isSurveyed = true;
        if (_bestLater.Length <= parser.End)
        {
            _bestLater = new float[2 * (parser.End + 1)];
        }

        float best = 0;
        for (int position = parser.End; position >= 0; position--)
        {
            _bestLater[position] = best;
            if (FollowsBlock(position) && parser.Work < workLimit)
            {
                best = Math.Min(best, From(position).CostAhead);
            }
        }
    }

    /// <summary>
    /// Readings that keep the header at a place and pass over its blocks, for where one flip is not enough. Each goes
    /// on after what may be an EOB, from where the rest reads best.
    /// </summary>
    public (int First, int End) Erased(int position)
    {
        CodedMacroblock reading = parser[parser.AsArrived(position)];
        int first = parser.Readings;
        if (reading.Blocks == 0 || reading.Pattern == 0 || parser.IsInStep(reading, count: 2))
        {
            return (first, first);
        }

        _resumptions.Clear();
        int last = Math.Min(reading.Blocks + LongestErasure, parser.End);
        for (int end = reading.Blocks + 4; end <= last; end++)
        {
            if (FollowsBlock(end))
            {
                Consider(From(end).CostAhead + (ErasedBitCost * (end - reading.Blocks)), end);
            }
        }

        parser.Work += Math.Max(last - reading.Blocks, 0);
        first = parser.Readings;
        reading.IsErased = true;
        reading.Type &= ~MacroblockType.Intra;
        reading.Pattern = 0;
        foreach (var (_, end) in _resumptions)
        {
            reading.End = end;
            reading.Cost = ErasedBitCost * (end - reading.Blocks);
            parser.Add(reading);
        }

        return (first, parser.Readings);
    }

    private bool FollowsBlock(int position) => position >= 2 && parser.Read(position - 2, 2, flip: -1) == 0b10;

    /// <summary>Keeps the best few places, in order.</summary>
    private void Consider(float cost, int place)
    {
        int rank = _resumptions.Count;
        while (rank > 0 && cost < _resumptions[rank - 1].Cost)
        {
            rank--;
        }

        _resumptions.Insert(rank, (cost, place));
        if (_resumptions.Count > MostResumptions)
        {
            _resumptions.RemoveAt(MostResumptions);
        }
    }
}
