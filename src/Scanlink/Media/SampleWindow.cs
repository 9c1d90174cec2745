namespace Scanlink.Media;

/// <summary>The latest part of a long signal.</summary>
/// <param name="start">The place in the signal of the first sample that it will be given.</param>
internal sealed class SampleWindow(long start = 0)
{
    private float[] _samples = new float[1 << 12];
    private int _first,
        _count;

    /// <summary>The place in the signal of the first sample held.</summary>
    public long Start { get; private set; } = start;

    public long End => Start + _count;

    public ReadOnlySpan<float> Samples => _samples.AsSpan(_first, _count);

    /// <summary>Adds samples, which the caller then sets.</summary>
    public Span<float> Append(int count)
    {
        if (_first + _count + count > _samples.Length)
        {
            float[] target = 2 * (_count + count) > _samples.Length ? new float[2 * (_count + count)] : _samples;
            Samples.CopyTo(target);
            _samples = target;
            _first = 0;
        }

        _count += count;
        return _samples.AsSpan(_first + _count - count, count);
    }

    public void DropBefore(long place)
    {
        int count = (int)Math.Clamp(place - Start, 0, _count);
        _first = _first + count;
        _count = _count - count;
        Start = Start + count;
    }
}
