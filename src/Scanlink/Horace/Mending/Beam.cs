using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// The likely readings of a line, a pixel at a time. Each goes on with its next code, and with each code that an error
/// would have hidden. Its weight is the chance of its codes by <see cref="CodeModel"/>, times the odds of its errors,
/// times the chance of the errors that its count still asks for.
/// </summary>
internal sealed unsafe class Beam
{
    /// <summary>
    /// The squared drift, in 7-bit levels and over the guess's variance, from which a leader is far astray.
    /// </summary>
    private const float LeastAstray = 42,
        AstrayPerVariance = 32;

    /// <summary>The share of errors that no one pattern undoes.</summary>
    private const float RejoinShare = 0.005f;

    private const int Room = 1024,
        MostSteps = 4 * Room,
        SlotBits = 10,
        MostSurplus = 40;

    /// <summary>The chance of eight zeros in a row, which no code has, beside that of the longest code.</summary>
    private const float NoSuchCode = 1e-7f;

    private readonly LineEvidence _line;
    private readonly LineOpenings _openings;
    private readonly LinePrior _prior;
    private readonly Lattice _lattice = new();
    private readonly AlignedBuffer _readings = new(2 * Room * sizeof(Reading));
    private readonly AlignedBuffer _slots = new((1 << SlotBits) * sizeof(int));
    private readonly AlignedBuffer _parents = new((Room + 1) * sizeof(ParentReading));
    private readonly AlignedBuffer _surplusChances = new(2 * 256 * sizeof(float));
    private (float Pull, LineEnding Ending, bool IsTwoBit, int Bits) _tabled;
    private Reading* _current,
        _next;
    private Lattice.Step* _steps;
    private int _count,
        _leader,
        _nextCount;
    private float _total;
    private CodeModel _model = null!;
    private MendingEffort _effort = null!;

    public Beam(LineEvidence line, LineOpenings openings, LinePrior prior)
    {
        _line = line;
        _openings = openings;
        _prior = prior;
        _current = (Reading*)_readings.Pointer;
        _next = _current + Room;
    }

    public ref Reading Leader => ref _current[_leader];

    public float LeaderShare => Leader.Weight / _total;

    private float* SurplusChances => (float*)_surplusChances.Pointer + 128;

    /// <summary>The most by which one error can raise the chance of each surplus.</summary>
    private float* SurplusGains => SurplusChances + 256;

    /// <summary>Starts with the line's openings in one mode, and gives the cost of the best.</summary>
    public int Open(CodeModel model, LineMode mode, HoraceDialect dialect, MendingEffort effort)
    {
        _model = model;
        _effort = effort;
        TabulateSurplus(mode);
        int coder = CodeModel.CoderOf(dialect.StartValue, dialect.StartCode - 1);
        _count = 0;
        _leader = 0;
        _total = 0;
        foreach (ref readonly LineOpening opening in _openings.All)
        {
            if (opening.Mode != mode || _count == Room / 2)
            {
                continue;
            }

            _current[_count] = new Reading
            {
                State = Reading.StateOf(opening.Start, coder, (ulong)opening.Pending << 32),
                Weight = opening.Promise,
                Surplus = (sbyte)Math.Clamp(opening.Surplus, -MostSurplus, MostSurplus),
            };
            _total += opening.Promise;
            _leader = opening.Promise > Leader.Weight ? _count : _leader;
            _count++;
        }

        _lattice.Begin(0, _count);
        return LineEstimate.CostOf(Leader.Weight);
    }

    /// <summary>Settles the samples so far on the leader, and goes on from where that has been followed to.</summary>
    public void Commit(Reading leader, int sample, LineEstimate estimate)
    {
        _lattice.Nodes[_lattice.NodeCount - _count + _leader].Chance = 1;
        _lattice.Settle(estimate);
        _lattice.Begin(sample, 1);
        leader.Weight = 1;
        _current[0] = leader;
        _count = 1;
        _leader = 0;
        _total = 1;
    }

    /// <summary>Reads one more sample, and gives what that has cost the leader.</summary>
    public int Advance<TCodes>(int sample, int step)
        where TCodes : ICodes
    {
        _lattice.Reserve(Room, MostSteps);
        _steps = _lattice.Steps + _lattice.StepCount;
        _nextCount = 0;
        int pixel = sample * step;
        int guessBefore = sample == 0 ? CodeModel.ValueOf(Leader.Coder) * LinePrior.Scale : _prior.Levels[pixel - step];
        float best = Weigh<TCodes>(pixel, guessBefore);

        // A crowd raises the bar, so that the work stays bounded.
        float crowding = _count > _effort.MostReadings ? (float)_count / _effort.MostReadings : 1;
        crowding *= crowding;
        float margin = _line.Odds * _effort.Margin * crowding * crowding;
        float bar = best * (margin < 0.05f ? margin : 0.05f);
        int guess = _prior.Levels[pixel];
        int doubted = Continue(guess, bar);
        Flip<TCodes>(doubted, guess, bar);
        if (!_prior.IsWeak)
        {
            Rejoin(guess, _prior.Variances[pixel], bar);
        }
        Take();
        return LineEstimate.CostOf(Leader.Weight);
    }

    /// <summary>
    /// Weighs each last reading by what it leaves over, settles the samples, and gives the cost of the ending.
    /// </summary>
    public int Close(LineEstimate estimate)
    {
        Lattice.Node* nodes = _lattice.Nodes + _lattice.NodeCount - _count;
        Span<int> costs = stackalloc int[_count];
        int least = int.MaxValue;
        for (int i = 0; i < _count; i++)
        {
            float weight = _current[i].Weight / Leader.Weight / SurplusChances[_current[i].Surplus];
            costs[i] =
                LineEstimate.CostOf(weight)
                + _line.CostOfEnding(_current[i].Position, (uint)(_current[i].Pending >> 32));
            least = Math.Min(least, costs[i]);
        }

        float total = 0;
        for (int i = 0; i < _count; i++)
        {
            nodes[i].Chance = LineEstimate.ChanceOf(costs[i] - least);
            total += nodes[i].Chance;
        }

        for (int i = 0; i < _count; i++)
        {
            nodes[i].Chance /= total;
        }

        _lattice.Settle(estimate);
        return least + LineEstimate.CostOf(total);
    }

    private void TabulateSurplus(LineMode mode)
    {
        var wanted = (_openings.Pull, _line.Ending, mode.IsTwoBit(), _line.Pattern.Weight);
        if (wanted == _tabled)
        {
            return;
        }

        _tabled = wanted;
        for (int surplus = sbyte.MinValue; surplus <= sbyte.MaxValue; surplus++)
        {
            SurplusChances[surplus] = mode.IsTwoBit() ? 1 : _openings.ChanceOfSurplus(mode, surplus);
        }

        for (int surplus = sbyte.MinValue; surplus <= sbyte.MaxValue; surplus++)
        {
            float most = 0;
            for (int change = -wanted.Weight; change <= wanted.Weight; change += 2)
            {
                most = Math.Max(most, SurplusChances[(sbyte)(surplus + change)]);
            }

            SurplusGains[surplus] = most / SurplusChances[surplus];
        }
    }

    /// <summary>
    /// Prices each reading's next code as it arrived, on a scale where the leader weighs 1, and gives the greatest
    /// weight.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private float Weigh<TCodes>(int pixel, int guessBefore)
        where TCodes : ICodes
    {
        CodeModel model = _model;
        int guess = _prior.Levels[pixel];
        int variance = _prior.Variances[pixel];
        byte* bytes = _line.Bytes;
        float scale = 1 / Leader.Weight;
        int grade = _prior.IsWeak ? CodeModel.NoGrade : CodeModel.GradeOf(variance);
        int best = 0;
        ParentReading* parent = (ParentReading*)_parents.Pointer;
        for (Reading* from = _current, end = from + _count; from < end; from++, parent++)
        {
            int coder = from->Coder;
            int value = CodeModel.ValueOf(coder);
            int miss = (value * LinePrior.Scale) - guessBefore;
            float* chances = model.Chances(guess, variance, value, miss, from->Drift);
            ulong word = LineEvidence.Peek(bytes, from->Position) ^ from->Pending;
            int length = TCodes.LengthOf(word);
            float weight = from->Weight * (scale * model.ChanceOfStraying(grade, miss));
            from->Weight = weight;
            if (length > Syntax.LongestCode)
            {
                length = Syntax.LongestCode;
                weight *= NoSuchCode;
            }

            coder = model.Next[coder + TCodes.SymbolOf(word, length)];
            weight *= chances[CodeModel.CodeOf(coder)];
            parent->Chances = chances;
            parent->State = Reading.StateOf(from->Position + length, coder, from->Pending << length);
            parent->Weight = weight;
            best = Branchless.Max(best, BitConverter.SingleToInt32Bits(weight));
        }

        return BitConverter.Int32BitsToSingle(best);
    }

    /// <summary>
    /// Takes the readings that go on well enough as they arrived, and lists those from which an error could too.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Continue(int guess, float bar)
    {
        ParentReading* parents = (ParentReading*)_parents.Pointer;
        float leastDoubted = bar / (_line.SoftOdds is null ? _line.Odds : 1);
        float* gains = SurplusGains;
        int doubted = 0;
        for (int i = 0; i < _count; i++)
        {
            Reading* from = _current + i;
            parents[doubted].Doubted = i;
            doubted += from->Weight * gains[from->Surplus] >= leastDoubted ? 1 : 0;
            if (parents[i].Weight >= bar)
            {
                Add(parents[i].State, parents[i].Weight, from->Drift, guess, from->Surplus, i);
            }
        }

        return doubted;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Flip<TCodes>(int doubted, int guess, float bar)
        where TCodes : ICodes
    {
        ParentReading* parents = (ParentReading*)_parents.Pointer;
        float* surplusChances = SurplusChances;
        float* softOdds = _line.SoftOdds;
        ulong pattern = _line.Pattern.Word;
        Lattice.Step* lastStep = _lattice.Steps + _lattice.StepCount + MostSteps - Syntax.LongestCode - 1;
        for (int turn = 0; turn < doubted && _nextCount < Room - Syntax.LongestCode && _steps < lastStep; turn++)
        {
            int i = parents[turn].Doubted;
            Reading* from = _current + i;
            int position = from->Position;
            int bits = (ushort)parents[i].State - position;
            ulong word = LineEvidence.Peek(_line.Bytes, position) ^ from->Pending;
            float unweighed = from->Weight / surplusChances[from->Surplus];
            int others = from->Surplus - BitOperations.PopCount(word);
            ushort* next = _model.Next + from->Coder;
            for (int bit = 0; bit < bits; bit++)
            {
                ulong flips = pattern >> bit;
                ulong mended = word ^ flips;
                int length = TCodes.LengthOf(mended);
                if (length > Syntax.LongestCode)
                {
                    continue;
                }

                int coder = next[TCodes.SymbolOf(mended, length)];
                sbyte surplus = (sbyte)(others + BitOperations.PopCount(mended));
                float odds = softOdds is null ? _line.Odds : softOdds[position + bit];
                float weight = unweighed * odds * parents[i].Chances[CodeModel.CodeOf(coder)] * surplusChances[surplus];
                if (weight >= bar)
                {
                    Add(
                        Reading.StateOf(position + length, coder, (from->Pending ^ flips) << length),
                        weight,
                        from->Drift,
                        guess,
                        surplus,
                        i
                    );
                }
            }
        }
    }

    /// <summary>
    /// Lets a leader that is far astray jump back to the guess, which stands for errors too close together to be
    /// undone.
    /// </summary>
    private void Rejoin(int guess, int variance, float bar)
    {
        int drift = Leader.Drift;
        if (
            drift * drift < (AstrayPerVariance * variance) + (LeastAstray * 256)
            || _nextCount >= Room - Syntax.LongestCode
        )
        {
            return;
        }

        var onward = new Reading { State = ((ParentReading*)_parents.Pointer)[_leader].State };
        float weight = Math.Max(bar, Leader.Weight * _line.Odds * RejoinShare);
        int coder = CodeModel.CoderOf(Math.Min(Kernel.White, (guess + (LinePrior.Scale / 2)) / LinePrior.Scale), 0);
        Add(Reading.StateOf(onward.Position, coder, onward.Pending), weight, 0, guess, Leader.Surplus, _leader);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(ulong state, float weight, int drift, int guess, sbyte surplus, int from)
    {
        // A slot is not cleared between columns; what it names counts only if that has the same state.
        int* slot = (int*)_slots.Pointer + ((state * 0x9E37_79B9_7F4A_7C15) >> (64 - SlotBits));
        int index = *slot;
        Reading* to = _next + index;
        if ((index < _nextCount) & (to->State == state))
        {
            to->Weight += weight;
        }
        else
        {
            index = *slot = _nextCount++;
            to = _next + index;
            to->State = state;
            to->Weight = weight;
            to->Drift = (short)
                CodeModel.NextDrift(drift, (CodeModel.ValueOf((int)((uint)state >> 16)) * LinePrior.Scale) - guess);
            to->Surplus = surplus;
        }

        Lattice.Step* step = _steps++;
        step->From = _lattice.NodeCount - _count + from;
        step->To = _lattice.NodeCount + index;
        step->Weight = weight;
    }

    /// <summary>Makes the new readings the current ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take()
    {
        Reading* readings = _next;
        Lattice.Node* nodes = _lattice.Nodes + _lattice.NodeCount;
        int count = _nextCount;
        float total = 0;
        long leader = 0;
        for (int i = 0; i < count; i++)
        {
            float weight = readings[i].Weight;
            nodes[i].Weight = weight;
            nodes[i].Chance = 0;
            nodes[i].Value = CodeModel.ValueOf(readings[i].Coder);
            total += weight;
            leader = Branchless.Max(leader, ((long)BitConverter.SingleToInt32Bits(weight) << 32) | (uint)i);
        }

        _lattice.AddColumn(count, (int)(_steps - _lattice.Steps) - _lattice.StepCount);
        _next = _current;
        _current = readings;
        _count = count;
        _total = total;
        _leader = (int)leader;
    }
}
