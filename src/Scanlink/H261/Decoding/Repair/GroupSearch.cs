using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Finds the likeliest reading of a group that ends where the next group starts. It is a beam search that goes an
/// address at a time, so that all its paths have covered the same part of the picture. A path pays for each flipped
/// bit, for codes that this encoder seldom sends, and for samples that do not fit. Costs are in nats.
/// </summary>
internal sealed unsafe class GroupSearch
{
    /// <summary>The most paths that are reconstructed at one address.</summary>
    private const int Width = 32;

    /// <summary>How many of the best paths may go on with a flip.</summary>
    private const int Branching = 4;

    /// <summary>The most paths into one state that are reconstructed.</summary>
    private const int Rivals = 4;

    /// <summary>How far behind the best a path may be.</summary>
    private const float Margin = 40;

    /// <summary>How many times wider the beam is when all its paths have failed once.</summary>
    private const int MostEffort = 3;

    /// <summary>What passing over a macroblock costs beyond one flip.</summary>
    private const float ErasureCost = 10;

    private readonly Layout _layout;
    private readonly TrialParser _parser;
    private readonly GroupRemainder _remainder;
    private readonly Trellis _trellis;
    private readonly PathBeam _beam = new();
    private readonly List<TrialPath> _parents = [];
    private GroupTrial _trial;

    /// <summary>A bit for each address whose codes may hold a flip.</summary>
    private ulong _doubted;
    private bool _isBroken;
    private int _effort;

    public GroupSearch(PictureStore store, EncoderStatistics statistics, VectorLevel level)
    {
        _layout = store.Layout;
        _parser = new TrialParser(statistics);
        _remainder = new GroupRemainder(_parser);
        _trellis = new Trellis(store, _parser, statistics, level);
    }

    public long Work => _parser.Work;

    public bool IsIntraPicture => _trellis.IsIntraPicture;

    public PictureContext Context => _trellis.Context;

    public void BeginPicture(int usualQuantizer) => _trellis.BeginPicture(usualQuantizer);

    /// <summary>The likeliest reading, or null if none is found before <see cref="Work"/> reaches a limit.</summary>
    public GroupReading? Run(byte* data, GroupTrial trial, long workLimit)
    {
        _trial = trial;
        _parser.Begin(data, trial.End, endsPicture: _layout.After(trial.Number) == 0);
        _remainder.Begin();
        _doubted = 0;
        GroupReading? asArrived = Search(effort: 1, workLimit);
        if (!trial.MayFlip)
        {
            return asArrived;
        }

        _isBroken = asArrived is null;
        if (_isBroken)
        {
            _remainder.Survey(workLimit);
        }

        // An intra picture lasts long, and nothing says what it ought to cost.
        _doubted = _isBroken || IsIntraPicture ? ulong.MaxValue : _trellis.Doubts(_beam.Paths[0]);
        if (_doubted == 0)
        {
            return asArrived;
        }

        return Search(effort: 1, workLimit) ?? Search(MostEffort, workLimit);
    }

    /// <summary>Takes the last reading found as right.</summary>
    public void Accept() => _trellis.Accept(_beam.Paths[0]);

    private GroupReading? Search(int effort, long workLimit)
    {
        _effort = effort;
        _trellis.BeginGroup(_trial);
        _beam.Clear();
        Open();
        for (int address = 0; address < Layout.GroupMacroblocks && Work < workLimit; address++)
        {
            _trellis.PriceModes(_beam.Paths, address);
            _beam.Prune(effort * Width, Rivals, effort * Margin);
            _trellis.PriceSamples(_beam.Paths, address);
            _beam.Prune(effort * Width, rivals: 1, effort * Margin);
            Extend(address);
        }

        _beam.Prune(width: 1, rivals: 1, Margin);
        return Work >= workLimit || _beam.Paths.IsEmpty ? null : _trellis.Retrace(_beam.Paths[0]);
    }

    /// <summary>4.2.2: GQUANT and GEI, as they arrived and with each bit flipped.</summary>
    private void Open()
    {
        bool mayFlip = (_doubted & 1) != 0;
        Open(flip: -1, mayFlip);
        if (!mayFlip)
        {
            return;
        }

        Open(flip: _trial.Start + 5, mayFlip: false);
        int arrived = _parser.Read(_trial.Start, 5, flip: -1);
        for (int flip = _trial.Start; flip < _trial.Start + 5; flip++)
        {
            // A finer quantizer always leaves smoother seams, so only a return to the usual one is tried.
            int change = _trial.QuantizerChange(_parser.Read(_trial.Start, 5, flip));
            if (arrived == 0 || change < Math.Min(_trial.QuantizerChange(arrived), 2))
            {
                Open(flip, mayFlip: false);
            }
        }
    }

    private void Open(int flip, bool mayFlip)
    {
        const float SpareCost = 8;
        const float HeaderDiscount = 2;
        int quantizer = _parser.Read(_trial.Start, 5, flip);
        int position = _trial.Start + 6;
        while (position <= _trial.End && _parser.Read(position - 1, 1, flip) == 1)
        {
            position += 9;
        }

        if (quantizer > 0 && position <= _trial.End)
        {
            float cost = position > _trial.Start + 6 && !_trial.ExpectsSpare ? SpareCost : 0;
            cost += flip < 0 ? 0 : _trial.FlipCost - HeaderDiscount;
            Branch(_trellis.Open(quantizer, flip, cost), position, mayFlip, float.MaxValue);
        }
    }

    /// <summary>Each path whose macroblock was at this address goes on to its next one.</summary>
    private void Extend(int address)
    {
        _parents.Clear();
        _parents.AddRange(_beam.Paths);
        _beam.Clear();
        int branched = 0;
        int fewestFlips = int.MaxValue;
        foreach (TrialPath path in _parents)
        {
            if (path.Due != address)
            {
                _beam.Add(path);
                continue;
            }

            // Before a second flip the right path is behind those that have already paid for a wrong one.
            bool isPlainest = path.Flips < fewestFlips;
            fewestFlips = Math.Min(fewestFlips, path.Flips);
            bool mayFlip = (isPlainest || branched < _effort * Branching) && IsDoubted(path);
            branched += mayFlip ? 1 : 0;
            float limit = Math.Min(_parents[0].Rank + (_effort * Margin), path.Rank + PathBeam.RivalMargin);
            Branch(path, path.End, mayFlip, limit);
            if (mayFlip && isPlainest && _isBroken)
            {
                Follow(path, _remainder.Erased(path.End), _trial.FlipCost + ErasureCost, limit + ErasureCost);
            }
        }
    }

    /// <summary>Whether any address is doubted up to that of a path's next macroblock.</summary>
    private bool IsDoubted(in TrialPath path)
    {
        int step = _parser[_parser.AsArrived(path.End)].Step;
        bool isKnown = path.Flips == 0 && step is > 0 and < CodedMacroblock.Last;
        ulong addresses = isKnown ? (1UL << step) - 1 : 1;
        return ((_doubted >> (path.Due + 1)) & addresses) != 0;
    }

    /// <summary>Adds the paths that go on from one with each reading of its next macroblock.</summary>
    private void Branch(in TrialPath path, int position, bool mayFlip, float limit)
    {
        Follow(path, _parser.AsArrived(position), 0, float.MaxValue);
        if (mayFlip)
        {
            Follow(path, _parser.Flipped(position), _trial.FlipCost, limit);
        }
    }

    private void Follow(in TrialPath path, (int First, int End) readings, float cost, float limit)
    {
        for (int reading = readings.First; reading < readings.End; reading++)
        {
            Follow(path, reading, cost, limit);
        }
    }

    private void Follow(TrialPath path, int index, float cost, float limit)
    {
        CodedMacroblock reading = _parser[index];
        bool isLast = reading.Step == CodedMacroblock.Last;
        path.Due += reading.Step;
        _parser.Work += 4;
        if (reading.Step == 0 || (!isLast && path.Due >= Layout.GroupMacroblocks))
        {
            return;
        }

        path.Cost += reading.Cost + cost;
        path.Flips += reading.Flip >= 0 || reading.IsErased ? 1 : 0;
        path.Reading = index;
        path.End = reading.End;
        path.Outlook = isLast || _doubted == 0 ? 0 : Outlook(path);
        if (path.Rank <= limit)
        {
            _beam.Add(path);
        }
    }

    /// <summary>A path that cannot reach the end as the bits arrived has another flip to pay for.</summary>
    private float Outlook(in TrialPath path)
    {
        ref CodedMacroblock ahead = ref _remainder.From(path.End);
        int spare = Layout.GroupMacroblocks - 1 - path.Due - ahead.StepsToEnd;
        bool fits = IsIntraPicture ? spare == 0 : spare >= 0;
        return ahead.CostAhead + (fits ? 0 : _trial.FlipCost + 1);
    }
}
