using Scanlink.Media;

namespace Scanlink.StillPhone;

/// <summary>
/// A transmission whose preamble has been found. Its IDs are read at once, and its picture when all of that has come.
/// </summary>
internal sealed class Transmission
{
    public const int MostIds = 4;

    /// <summary>The cycles that must have come before one is made.</summary>
    public const int OpeningCycles = Preamble.Length + ((MostIds + 1) * StillPhoneId.Cycles);

    private const double LeastCoherence = 0.55;

    private readonly LineModel _line;
    private readonly StillPhoneMessage _control;
    private readonly float[] _known = Preamble.Cycles;
    private readonly int _width,
        _lines,
        _firstPixel;
    private readonly bool _conceals;

    public Transmission(LineModel line, bool conceals)
    {
        _conceals = conceals;
        _line = line;
        var opening = new Demodulator(line, _known, OpeningCycles);
        List<StillPhoneId> ids = [];
        bool isIntact = true;
        for (
            _firstPixel = Preamble.Length;
            isIntact && ids.Count < MostIds && (ids.Count == 0 || ids[^1].IsExtended);
            _firstPixel += StillPhoneId.Cycles
        )
        {
            (StillPhoneId id, isIntact) = StillPhoneId.Read(opening.Amplitudes.AsSpan(_firstPixel));
            ids.Add(id);
            _known = isIntact ? [.. _known, .. id.ToCycles()] : _known;
        }

        line.Relearn(_known);
        _control = new StillPhoneMessage(ids, isIntact)
        {
            Time = TimeSpan.FromSeconds(Math.Max(0, line.PlaceOf(-0.5) / Baseband.Rate)),
            CarrierOffset = line.Carrier * Preamble.Carrier,
            ClockOffset = line.Clock,
            SignalToNoise = opening.SignalToNoise,
        };

        // After a spoilt ID, a carrier that goes on is a picture. It is read as the wider mode until its lines show
        // which it is.
        bool isGuessed =
            ids.Count == 1
            && !isIntact
            && opening.Coherence(OpeningCycles - (2 * StillPhoneId.Cycles), 2 * StillPhoneId.Cycles) > LeastCoherence;
        int statedWidth = ids.Count > 1 || isIntact ? ids[0].Width : 0;
        _width = isGuessed ? 160 : statedWidth;
        _lines = ids[0].First == 0 || (isGuessed && ids[0].First != 96) ? StillPhoneId.StandardLines : ids[0].First;
    }

    /// <summary>The place in the baseband signal from which it needs samples.</summary>
    public long Start => (long)_line.PlaceOf(-16);

    /// <summary>The place up to which it needs them.</summary>
    public long End => _width == 0 ? Start : (long)_line.PlaceOf(((_firstPixel + (_width * _lines)) * 1.005) + 48);

    /// <summary>Reads the picture, as far as a place where the sound ends or the next transmission begins.</summary>
    public StillPhoneMessage Finish(double limit)
    {
        if (_width == 0)
        {
            return _control;
        }

        int there = (int)
            Math.Clamp(
                ((limit - _line.PlaceOf(_firstPixel)) / Baseband.PerCycle * (1 + _line.Clock)) + 2,
                0,
                _width * _lines
            );
        var signal = new Demodulator(_line, _known, _firstPixel + there);
        float[] amplitudes = signal.Amplitudes[_firstPixel..];
        int width =
            _control.IsIntact || _control.Ids.Count > 1
                ? _width
                : ((int[])[96, 160]).MinBy(lag =>
                    amplitudes
                        .Take(96 * 96)
                        .Skip(160)
                        .Zip(amplitudes.Skip(160 - lag), (below, above) => Math.Abs(below - above))
                        .Sum()
                );
        double[] coherence =
        [
            .. Enumerable
                .Range(0, Math.Min(there / width, _lines))
                .Select(y => signal.Coherence(_firstPixel + (y * width), width)),
        ];
        int lines = LinesOfSignal(coherence);
        amplitudes = amplitudes[..Math.Min(lines == coherence.Length ? there : lines * width, width * _lines)];

        GreyScale? scale = GreyScale.Detect(amplitudes, out bool isClear);

        // Steps that a quiet line does not show are fine ones.
        GreyScale assumed = scale ?? new GreyScale(signal.SignalToNoise > 37 ? 256 : 32);
        var picture = new Picture(width, _lines);
        picture.Samples.Fill(128);
        for (int i = 0; i < amplitudes.Length; i++)
        {
            picture.Samples[i] = assumed.Grey(amplitudes[i], isClear);
        }

        bool[] lost = Dropouts(amplitudes, scale, signal);
        for (int i = 0; i < lost.Length && _conceals; i++)
        {
            picture.Samples[i] = lost[i] ? Interpolate(picture, lost, i) : picture.Samples[i];
        }

        return _control with
        {
            Picture = picture,
            MissingLines = _lines - lines,
            DamagedLines =
            [
                .. Enumerable
                    .Range(0, lines)
                    .Where(y =>
                        lost.AsSpan(y * width, width).Contains(true)
                        || (coherence[y] < LeastCoherence / 2 && scale?.Levels <= 32)
                    ),
            ],
            Levels = scale?.Levels,
        };
    }

    /// <summary>
    /// The number of lines above which the carrier is mostly there, and below which it mostly is not.
    /// </summary>
    private static int LinesOfSignal(double[] coherence)
    {
        int lines = 0;
        double best = 0;
        double sum = 0;
        for (int y = 0; y < coherence.Length; y++)
        {
            sum += coherence[y] - LeastCoherence;
            (lines, best) = sum >= best ? (y + 1, sum) : (lines, best);
        }

        return lines;
    }

    /// <summary>From the nearest sound pixels above and below.</summary>
    private static byte Interpolate(Picture picture, bool[] lost, int index)
    {
        double sum = 0;
        double weights = 0;
        foreach (int step in (int[])[-picture.Width, picture.Width])
        {
            int place = index;
            while (place >= 0 && place < lost.Length && lost[place])
            {
                place += step;
            }

            double weight = place >= 0 && place < lost.Length ? 1.0 / Math.Abs(place - index) : 0;
            sum += weight > 0 ? weight * picture.Samples[place] : 0;
            weights += weight;
        }

        return weights > 0 ? (byte)Math.Round(sum / weights) : picture.Samples[index];
    }

    /// <summary>
    /// No grey has zero amplitude, so on a coarse scale a run of such cycles is a gap in the sound. Its blurred ends
    /// are lost too.
    /// </summary>
    private bool[] Dropouts(float[] amplitudes, GreyScale? scale, Demodulator signal)
    {
        const int ShortestRun = 12,
            Blur = 3;
        var lost = new bool[amplitudes.Length];
        for (int start = 0, end = 0; start < lost.Length && scale?.Levels <= 64; start = ++end)
        {
            while (end < lost.Length && Math.Abs(amplitudes[end]) < 0.4 * scale.Value.Step)
            {
                end++;
            }

            if (
                end - start >= ShortestRun
                && signal.Coherence(_firstPixel + start + Blur, end - start - (2 * Blur)) < LeastCoherence
            )
            {
                lost.AsSpan(Math.Max(0, start - Blur)..Math.Min(lost.Length, end + Blur)).Fill(true);
            }
        }

        return lost;
    }
}
