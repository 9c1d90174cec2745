namespace Scanlink.StillPhone;

/// <summary>
/// Finds every TTC JJ-40.10 transmission in a sound, whatever lies between them. It needs no dual tone.
/// </summary>
/// <remarks>
/// The sound is brought down to a <see cref="Baseband"/> signal, in which <see cref="PreambleSearch"/> looks for the
/// preamble's section d. A <see cref="LineModel"/> learns the carrier, the clock and the equalizer from the known
/// cycles. A <see cref="Transmission"/> then reads the IDs, and the picture at one pixel to a cycle.
/// </remarks>
public sealed class StillPhoneDecoder
{
    private const int PerCycle = Baseband.PerCycle,
        Piece = 1 << 14;

    /// <summary>How far past a first match the best one is looked for: section d repeats itself.</summary>
    private const int PeakSearch = 40 * PerCycle;

    private const int Lookahead = PeakSearch + (PerCycle * Transmission.OpeningCycles),
        Lookback = PerCycle * (Preamble.SectionD + 32);

    private readonly Baseband _signal;
    private readonly int _sampleRate;
    private readonly Queue<StillPhoneMessage> _messages = [];
    private Transmission? _open;
    private long _scanned;
    private double _end = double.MaxValue;

    /// <param name="sampleRate">From 5000 to 768000.</param>
    /// <exception cref="ScanlinkException">It is out of range.</exception>
    public StillPhoneDecoder(int sampleRate)
    {
        _sampleRate = Takes(sampleRate)
            ? sampleRate
            : throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"sound at {sampleRate} samples a second cannot hold a picture phone's signal"
            );
        _signal = new Baseband(sampleRate);
    }

    /// <summary>Whether gaps in the sound are filled from the lines around them.</summary>
    public bool Conceals { get; init; } = true;

    /// <summary>The transmissions in a whole sound.</summary>
    public static IReadOnlyList<StillPhoneMessage> Decode(ReadOnlySpan<float> samples, int sampleRate)
    {
        var decoder = new StillPhoneDecoder(sampleRate);
        decoder.Write(samples);
        decoder.Complete();
        return [.. decoder._messages];
    }

    /// <summary>Takes the next samples of one channel, at any level.</summary>
    public void Write(ReadOnlySpan<float> samples)
    {
        for (int start = 0; start < samples.Length; start += Piece)
        {
            _signal.Write(samples.Slice(start, Math.Min(Piece, samples.Length - start)));
            Scan();
        }
    }

    /// <summary>Says that the sound has ended.</summary>
    public void Complete()
    {
        _end = Math.Min(_end, _signal.Written);
        Write(new float[_sampleRate / 2]);
        Close(_end);
    }

    /// <summary>The next transmission, about half a second after its end; null if there is none yet.</summary>
    public StillPhoneMessage? Read() => _messages.TryDequeue(out StillPhoneMessage? message) ? message : null;

    internal static bool Takes(int sampleRate) => sampleRate is >= 5000 and <= 768_000;

    private void Scan()
    {
        for (; _scanned + Lookahead < _signal.Real.End; _scanned += 2)
        {
            if (_scanned > _open?.End)
            {
                Close(_end);
            }

            if (PreambleSearch.Match(_signal, _scanned) > PreambleSearch.Threshold)
            {
                Examine();
            }
        }

        _signal.DropBefore(Math.Min(_scanned - Lookback, _open?.Start ?? long.MaxValue));
    }

    private void Examine()
    {
        long best = Enumerable
            .Range(0, PeakSearch)
            .Select(offset => _scanned + offset)
            .MaxBy(place => PreambleSearch.Match(_signal, place));
        if (best - _scanned > PeakSearch / 2)
        {
            _scanned = best - 2;
        }
        else if (LineModel.Acquire(_signal, best) is { } line)
        {
            Close(Math.Min(_end, line.PlaceOf(0)));
            _open = new Transmission(line, Conceals);
            _scanned = best + (PerCycle * (Preamble.Length - Preamble.SectionD));
            Close(_open.End == _open.Start ? _end : null);
        }
        else
        {
            _scanned += PeakSearch / 2;
        }
    }

    private void Close(double? limit)
    {
        if (_open is not null && limit is not null)
        {
            _messages.Enqueue(_open.Finish(limit.Value));
            _open = null;
        }
    }
}
