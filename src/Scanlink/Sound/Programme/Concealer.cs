namespace Scanlink.Sound;

/// <summary>Interpolates one channel's bad samples, and silences its bursts (J.41, 4.5.3).</summary>
internal sealed class Concealer
{
    /// <summary>How many samples after a bad one it looks at.</summary>
    public const int Lookahead = 8;

    private float _last,
        _beforeLast;

    public long Concealed { get; private set; }

    public long Muted { get; private set; }

    /// <summary>The value for a place in samples where this channel has every <paramref name="stride"/>th.</summary>
    public float Next(ReadOnlySpan<float> samples, int at, int stride)
    {
        float value = float.IsFinite(samples[at]) ? samples[at] : Replace(samples, at, stride);
        _beforeLast = _last;
        _last = value;
        return value;
    }

    private float Replace(ReadOnlySpan<float> samples, int at, int stride)
    {
        int gap = 0;
        while (gap < Lookahead && at + (gap * stride) < samples.Length && float.IsNaN(samples[at + (gap * stride)]))
        {
            gap++;
        }

        int next = at + (gap * stride);
        if (gap is 0 or Lookahead || next >= samples.Length || !float.IsFinite(samples[next]))
        {
            Muted++;
            return 0;
        }

        Concealed++;
        return gap == 1 && next + stride < samples.Length && float.IsFinite(samples[next + stride])
            ? ((4 * (_last + samples[next])) - _beforeLast - samples[next + stride]) / 6
            : _last + ((samples[next] - _last) / (gap + 1));
    }
}
