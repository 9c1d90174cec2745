using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>These words have no framing, so they are found by their parity, in stretches of 32.</summary>
internal sealed class ALawReader(ALaw law, Received received, bool isNarrow) : FrameLock(12 * Words, ToGain, 3)
{
    private const int Words = 32,
        ToGain = 8,
        Evidence = Words * ToGain,
        Doubt = 4,
        AllOnes = 0xFFF,
        MostStudied = 1 << 14;

    private readonly float[] _group = new float[4];
    private int _place;
    private bool _isNew,
        _awaitsSound;

    public override double Delay => (First ?? 0) / 12.0;

    /// <summary>Whether words, in the order in which they were sent, look like two channels'.</summary>
    public static bool SeemNarrow(float[] samples) =>
        Math.Min(Roughness(samples, 0), Roughness(samples, 1)) < 0.8 * Roughness(samples);

    protected override bool IsGood(int position) => Faults(position, Words, Words / 4) < Words / 4;

    protected override bool Gains(int position)
    {
        _isNew = Fits(position) && !HasRival(position);
        return _isNew;
    }

    protected override bool HasSlipped(int position) =>
        Faults(position, Words, 1) > 0
        && Faults(position + (12 * Words), Evidence - Words, Evidence) < Evidence / 2
        && HasRival(position);

    protected override void Take(int position)
    {
        if (_isNew || (_awaitsSound && Bits.CountOnes(position, position + (12 * Words)) < 12 * Words))
        {
            FindChannels(position);
        }

        Read(position, Words);
    }

    protected override void Skip(long bits)
    {
        for (long word = 0; word < (bits + 6) / 12; word++)
        {
            Add(Received.Muted);
        }
    }

    protected override void Pause(int rest, bool isLast) => Read(rest, (End - rest) / 12);

    /// <summary>
    /// How far from smooth the samples are, if they belong to two channels and the first is at a place in its group of
    /// four.
    /// </summary>
    private static double Roughness(float[] samples, int place) =>
        Enumerable
            .Range(0, 2)
            .Sum(channel => Roughness([.. samples.Where((_, i) => ((i + place) & 2) == 2 * channel)]));

    private static double Roughness(float[] samples) =>
        Enumerable
            .Range(2, Math.Max(0, samples.Length - 2))
            .Select(i => (double)Math.Abs(samples[i] - (2 * samples[i - 1]) + samples[i - 2]))
            .Where(double.IsFinite)
            .Sum();

    /// <summary>
    /// Finds the next word's place in its group: by the spare bits, or else by smoothness, which cannot tell one
    /// channel from the other.
    /// </summary>
    private void FindChannels(int position)
    {
        _isNew = _awaitsSound = false;
        bool isFirst = received.Samples.Count == 0;
        if (!isFirst && !isNarrow)
        {
            return;
        }

        int[] words =
        [
            .. Enumerable
                .Range(0, Math.Min(isFirst ? MostStudied : Evidence, (End - position) / 12))
                .Select(word => Bits.Read(position + (12 * word), 12)),
        ];
        float[] samples = Array.ConvertAll(words, word => law.Values[word]);
        int[] balance = new int[4];
        for (int i = 0; i < words.Length && law.FreeBit != 0; i++)
        {
            int vote = (words[i] & law.FreeBit) != 0 ? 1 : -1;
            balance[i & 3] += Math.Abs(samples[i]) < 128 ? vote : 0;
        }

        int signal = balance.All(votes => Math.Abs(votes) > 1)
            ? balance.Aggregate(0, (bits, votes) => (2 * bits) + (votes > 0 ? 1 : 0))
            : 0;
        int? place = null;
        for (int turn = 0; turn < 4 && place is null; turn++)
        {
            if (ALaw.Signals.IndexOf((byte)(((signal * 17) >> turn) & 15)) is >= 0 and int flags)
            {
                received.Vote(flags);
                place = turn;
            }
        }

        if (place is null)
        {
            double same = Roughness(samples, _place);
            double next = Roughness(samples, _place + 1);
            place = next < 0.6 * same ? (_place + 1) & 3 : _place;
            _awaitsSound = isNarrow && same + next == 0 && words[0] == AllOnes;
        }

        while (isNarrow && _place != place)
        {
            Add(isFirst ? 0 : Received.Muted);
        }
    }

    private void Read(int position, int words)
    {
        BitSpan bits = Bits;
        bool isBurst = Faults(position, words, Words / 5) >= Words / 5;
        for (int i = 0; i < words; i++)
        {
            Add(isBurst ? Received.Muted : law.Values[bits.Read(position + (12 * i), 12)]);
        }
    }

    private void Add(float value)
    {
        if (!isNarrow)
        {
            received.Samples.Add(value);
            return;
        }

        _group[_place] = value;
        _place = (_place + 1) & 3;
        if (_place == 0)
        {
            received.Samples.AddRange([_group[0], _group[2], _group[1], _group[3]]);
        }
    }

    private bool Fits(int position) =>
        Faults(position, 8, 2) < 2 && Faults(position, Evidence, Evidence / 12) < Evidence / 12;

    /// <summary>
    /// Other offsets can pass the parity check: any in a steady signal, and in variant A even ones while the sign
    /// stays. They have more faults, or else are rougher or louder.
    /// </summary>
    private bool HasRival(int position)
    {
        int faults = Faults(position, Evidence, Evidence);
        return Enumerable
            .Range(position + 1, 11)
            .Any(rival =>
                Faults(rival, Evidence, Math.Min(faults + Doubt, Evidence / 8)) is var theirs
                && theirs < Math.Min(faults + Doubt, Evidence / 8)
                && (theirs + (2 * Doubt) <= faults || 2 * Oddness(rival) < Oddness(position))
            );
    }

    /// <summary>
    /// Words four apart belong to one channel in either layout. The first stretch is left out, since a burst may end in
    /// it.
    /// </summary>
    private double Oddness(int position)
    {
        float At(int word) => law.Values[Bits.Read(position + (12 * word), 12)];
        return Enumerable
            .Range(Words, Evidence - Words - 8)
            .Select(word => Math.Abs(At(word) - (2 * At(word + 4)) + At(word + 8)) + ((Math.Abs(At(word)) - 0.5f) / 64))
            .Where(float.IsFinite)
            .DefaultIfEmpty(0)
            .Average();
    }

    private int Faults(int position, int words, int enough)
    {
        BitSpan bits = Bits;
        ReadOnlySpan<byte> isFaulty = law.Faults.AsSpan(0, AllOnes + 1);
        int faults = 0;
        int word = 0;
        for (; word + 4 <= words && faults < enough; word += 4)
        {
            ulong four = bits.Peek(position + (12 * word));
            faults +=
                isFaulty[(int)(four >> 52)]
                + isFaulty[(int)(four >> 40) & AllOnes]
                + isFaulty[(int)(four >> 28) & AllOnes]
                + isFaulty[(int)(four >> 16) & AllOnes];
        }

        for (; word < words && faults < enough; word++)
        {
            faults += isFaulty[bits.Read(position + (12 * word), 12)];
        }

        return Math.Min(faults, enough);
    }
}
