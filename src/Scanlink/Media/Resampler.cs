namespace Scanlink.Media;

/// <summary>
/// Changes one channel's sampling rate, with no delay. It is flat to 15/32 of the lower rate, and 75 dB down where that
/// would fold back.
/// </summary>
internal sealed class Resampler
{
    private readonly SampleWindow _input = new();
    private readonly SincFilter? _filter;
    private readonly long _from,
        _to;
    private long _made;
    private float[] _output = [];

    public Resampler(int from, int to)
    {
        long common = (long)System.Numerics.BigInteger.GreatestCommonDivisor(from, to);
        double lower = Math.Min(1, (double)to / from);
        (_from, _to) = (from / common, to / common);
        int phases = (int)Math.Min(_to, 2048 * lower) + (_to > 2048 * lower ? 1 : 0);
        _filter = from == to ? null : new SincFilter(lower / 2, (int)(76 / lower), phases, beta: 7.5);
        _input.Append(_filter?.Taps ?? 0).Clear();
    }

    /// <summary>Gives the samples that are ready, which are lent until the next call.</summary>
    public ReadOnlySpan<float> Write(ReadOnlySpan<float> samples, bool isLast)
    {
        if (_filter is null)
        {
            return samples;
        }

        samples.CopyTo(_input.Append(samples.Length));
        _input.Append(isLast ? _filter.Taps : 0).Clear();
        int count = (int)Math.Max(0, ((((_input.End - (2 * _filter.Taps)) * _to) + _from - 1) / _from) - _made);
        _output = _output.Length < count ? new float[2 * count] : _output;
        ReadOnlySpan<float> input = _input.Samples;
        double step = (double)_from / _to;
        double place = (double)((_made * _from) + ((_filter.Taps - _input.Start) * _to)) / _to;
        for (int i = 0; i < count; i++)
        {
            _output[i] = _filter.At(input, place + (i * step));
        }

        _made += count;
        _input.DropBefore(_made * _from / _to);
        return _output.AsSpan(0, count);
    }
}
