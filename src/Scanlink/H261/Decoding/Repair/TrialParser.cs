using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>
/// Reads a group's macroblocks from any place, as they arrived or with one bit flipped. Codes do not depend on the
/// macroblocks before them, so each place is read once and shared by all the readings that reach it.
/// </summary>
internal sealed unsafe class TrialParser(EncoderStatistics statistics)
{
    /// <summary>The cost of a random bit. Taking it off lets readings of unequal length be compared.</summary>
    public const float BitCost = 0.6931f;

    private const float StuffingCost = 3;

    /// <summary>A new subject can break all an encoder's statistics at once, so cost beyond this counts less.</summary>
    private const float OddCost = 6;
    private const float OddShare = 0.35f;

    private readonly List<CodedMacroblock> _readings = [];

    private readonly (int Context, CoefficientCode Code)[] _codes = new (int, CoefficientCode)[65];
    private Place[] _places = [];
    private byte* _data;
    private int _end;
    private int _lastOne;
    private int _lastOneButOne;
    private int _paddingContext;
    private int _codeCount;

    /// <summary>A count of the codes read, by which the search is bounded.</summary>
    public long Work { get; set; }

    /// <summary>The place of the next start code.</summary>
    public int End => _end;

    /// <summary>The number of readings made. The first stands for a skipped macroblock.</summary>
    public int Readings => _readings.Count;

    /// <summary>The codes of the block last read, without any intra d.c. level, and with EOB.</summary>
    public ReadOnlySpan<(int Context, CoefficientCode Code)> Codes => _codes.AsSpan(0, _codeCount);

    private FlipCandidates Candidates => field ??= new FlipCandidates(this);

    public ref CodedMacroblock this[int reading] => ref CollectionsMarshal.AsSpan(_readings)[reading];

    /// <summary>Starts on a group whose bits lie before <paramref name="end"/>, with room to read past them.</summary>
    public void Begin(byte* data, int end, bool endsPicture)
    {
        _data = data;
        _end = end;
        _paddingContext = endsPicture ? 1 : 0;
        _lastOne = OneBefore(end);
        _lastOneButOne = OneBefore(_lastOne);
        if (_places.Length <= end)
        {
            _places = new Place[2 * (end + 1)];
        }

        _places.AsSpan(0, end + 1).Clear();

        _readings.Clear();
        _readings.Add(default);
        Work += end;
    }

    /// <summary>From 1 to 31 bits.</summary>
    public int Read(int position, int count, int flip) => (int)(Peek(position, flip) >> (64 - count));

    /// <summary>The reading of the bits at a place as they arrived.</summary>
    public int AsArrived(int position)
    {
        if (_places[position].Reading == 0)
        {
            _places[position].Reading = _readings.Count;
            _readings.Add(Parse(position, flip: -1));
        }

        return _places[position].Reading;
    }

    /// <summary>The readings of the bits at a place that one flip makes possible.</summary>
    public (int First, int End) Flipped(int position)
    {
        ref Place place = ref _places[position];
        if (place.FirstFlipped == 0)
        {
            CodedMacroblock arrived = this[AsArrived(position)];
            float cost = arrived.Start > position ? StuffingCost : 0;
            Candidates.List(arrived, _end);
            place.FirstFlipped = _readings.Count;
            foreach (var (flip, discount) in Candidates.Flips)
            {
                CodedMacroblock reading = Parse(arrived.Start, flip);
                if (reading.Step > 0)
                {
                    reading.Cost += cost - discount;
                    _readings.Add(reading);
                }
            }

            place.EndOfFlipped = _readings.Count;
        }

        return (place.FirstFlipped, place.EndOfFlipped);
    }

    public void Add(in CodedMacroblock reading) => _readings.Add(reading);

    /// <summary>Whether so many readings in a row are so usual that no flip can have moved the first's end.</summary>
    public bool IsInStep(CodedMacroblock reading, int count)
    {
        for (int i = 0; i < count && reading.Step != CodedMacroblock.Last; i++)
        {
            if (reading.Step == 0 || reading.Cost > 0 || (i > 0 && reading.Step > 1))
            {
                return false;
            }

            reading = this[AsArrived(reading.End)];
        }

        return true;
    }

    /// <summary>Reads a block into <see cref="Codes"/>. Its end is negated if it cannot be read.</summary>
    public (int End, float Cost) ReadBlock(int position, bool isIntra, int flip)
    {
        int next = 0;
        if (isIntra)
        {
            // Table 6.
            position += 8;
            next = 1;
            if ((Read(position - 8, 8, flip) & 127) == 0)
            {
                return (-position, 0);
            }
        }

        SymbolModel model = statistics.Coefficients(isIntra);
        float cost = 0;
        int level = 0;
        for (int count = 0; ; count++)
        {
            CoefficientCode code = TrialCodes.Coefficient(Peek(position, flip), isFirst: next == 0);
            int context = EncoderStatistics.CoefficientContext(next, level);
            _codes[count] = (context, code);
            cost += model.Cost(context, code.Symbol);
            position += code.Length;
            level = Math.Abs((int)code.Level);
            next += code.Run + 1;
            if (level == 0 || next > 64 || position > _end)
            {
                Work += count + 1;
                _codeCount = count + 1;
                bool isWhole = code.Symbol == TrialCodes.EndOfBlock && position <= _end;
                int unread = code.Length == 0 ? TrialCodes.EscapeBits : 0;
                return (isWhole ? position : -(position + unread), cost);
            }
        }
    }

    /// <summary>Counts the codes of a reading that is taken to be right.</summary>
    public void Learn(in CodedMacroblock reading)
    {
        if (reading.Step == CodedMacroblock.Last)
        {
            statistics.Padding.Count(_paddingContext, Math.Min(_end - reading.Start, EncoderStatistics.MostPadding));
            return;
        }

        if ((reading.Type & MacroblockType.Pattern) != 0)
        {
            statistics.Patterns.Count(reading.Mode, reading.Pattern);
        }

        int position = reading.Blocks;
        int level = 128;
        for (int block = 0; block < 6; block++)
        {
            if (reading.IsIntra)
            {
                statistics.Levels.Count(block, LevelStep(block, position, reading.Flip, ref level));
            }

            if (reading.HasBlock(block))
            {
                position = ReadBlock(position, reading.IsIntra, reading.Flip).End;
                foreach (var (context, code) in Codes)
                {
                    statistics.Coefficients(reading.IsIntra).Count(context, code.Symbol);
                }
            }
        }
    }

    /// <summary>An intra block's d.c. level, in steps of 8 (table 6).</summary>
    public int Level(int position, int flip)
    {
        int code = Read(position, 8, flip);
        return code == 255 ? 128 : code;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Peek(int position, int flip)
    {
        uint distance = (uint)(flip - position);
        return Bit.Peek(_data, position) ^ (distance < 64 ? (1UL << 63) >> (int)distance : 0);
    }

    private int OneBefore(int position)
    {
        do
        {
            position--;
        } while (position >= 0 && Read(position, 1, flip: -1) == 0);

        return position;
    }

    private int LevelStep(int block, int position, int flip, ref int level)
    {
        int before = block < 4 ? level : 128;
        level = Level(position, flip);
        return EncoderStatistics.Size(level - before);
    }

    private CodedMacroblock Parse(int position, int flip)
    {
        var reading = new CodedMacroblock
        {
            Start = position,
            Flip = flip,
            StepsToEnd = -1,
        };
        while (
            reading.Start + TrialCodes.HeaderBits <= _end
            && Read(reading.Start, TrialCodes.HeaderBits, flip) == TrialCodes.StuffingWord
        )
        {
            reading.Start += TrialCodes.HeaderBits;
            reading.Cost = StuffingCost;
            Work++;
        }

        Work += 8;
        int lastOne = flip == _lastOne ? _lastOneButOne : Math.Max(_lastOne, flip);
        if (reading.Start > lastOne)
        {
            reading.Step = CodedMacroblock.Last;
            reading.StepsToEnd = 0;
            reading.End = reading.Start;
            int padding = Math.Min(_end - reading.Start, EncoderStatistics.MostPadding);
            reading.Cost += statistics.Padding.Cost(_paddingContext, padding) - (BitCost * padding);
            reading.CostAhead = reading.Cost;
            return reading;
        }

        if (!ParseHeader(ref reading) || !ParseBlocks(ref reading))
        {
            reading.Step = 0;
            return reading;
        }

        reading.Cost -= BitCost * (reading.End - reading.Start - reading.HeadBits);

        reading.Cost = Math.Min(reading.Cost, OddCost + (OddShare * (reading.Cost - OddCost)));
        return reading;
    }

    private bool ParseHeader(ref CodedMacroblock reading)
    {
        reading.End = reading.Start;
        if (
            !Take(TrialCodes.Addresses, ref reading, out reading.Step)
            || !Take(TrialCodes.Types, ref reading, out reading.Mode)
        )
        {
            return false;
        }

        reading.Type = H261Codes.Types[reading.Mode].Type;
        if ((reading.Type & MacroblockType.Quantizer) != 0)
        {
            reading.Quantizer = Read(reading.End, 5, reading.Flip);
            reading.End += 5;
            if (reading.Quantizer == 0)
            {
                return false;
            }
        }

        if ((reading.Type & MacroblockType.Motion) != 0)
        {
            if (!Take(TrialCodes.Vectors, ref reading, out int x) || !Take(TrialCodes.Vectors, ref reading, out int y))
            {
                return false;
            }

            reading.Difference = new MotionVector(x, y);
        }

        reading.HeadBits = reading.End - reading.Start;
        reading.Pattern = reading.IsIntra ? 63 : 0;
        if ((reading.Type & MacroblockType.Pattern) != 0)
        {
            if (!Take(TrialCodes.Patterns, ref reading, out reading.Pattern))
            {
                return false;
            }

            reading.Cost += statistics.Patterns.Cost(reading.Mode, reading.Pattern);
        }

        reading.Blocks = reading.End;
        return reading.End <= _end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Take(short[] table, ref CodedMacroblock reading, out int value)
    {
        int entry = table[Read(reading.End, TrialCodes.HeaderBits, reading.Flip)];
        value = entry >> 8;
        reading.End += entry == 0 ? TrialCodes.HeaderBits : (byte)entry;
        return entry != 0;
    }

    private bool ParseBlocks(ref CodedMacroblock reading)
    {
        int level = 128;
        for (int block = 0; block < 6; block++)
        {
            if (!reading.HasBlock(block))
            {
                continue;
            }

            int position = reading.End;
            if (reading.IsIntra)
            {
                reading.Cost += statistics.Levels.Cost(block, LevelStep(block, position, reading.Flip, ref level));
            }

            ref (int End, float Cost) arrived = ref reading.IsIntra
                ? ref _places[position].Intra
                : ref _places[position].Inter;
            if (arrived.End == 0)
            {
                arrived = ReadBlock(position, reading.IsIntra, flip: -1);
            }

            bool holdsFlip = reading.Flip >= position && reading.Flip < Math.Abs(arrived.End);
            var (end, cost) = holdsFlip ? ReadBlock(position, reading.IsIntra, reading.Flip) : arrived;
            reading.End = Math.Abs(end);
            reading.Cost += cost;
            if (end < 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>What has been read from one place. Zeros stand for what has not.</summary>
    private struct Place
    {
        public int Reading;

        public int FirstFlipped;
        public int EndOfFlipped;
        public (int End, float Cost) Intra;
        public (int End, float Cost) Inter;
    }
}
