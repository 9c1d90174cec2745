namespace Scanlink.Files;

/// <summary>Where decoded sound goes, with its channels side by side.</summary>
internal abstract class SoundOutput
{
    private short[] _rounded = [];

    public abstract void Write(ReadOnlySpan<short> samples);

    /// <summary>Full scale is 1.</summary>
    public void Write(ReadOnlySpan<float> samples)
    {
        if (_rounded.Length < samples.Length)
        {
            _rounded = new short[samples.Length];
        }

        for (int i = 0; i < samples.Length; i++)
        {
            _rounded[i] = (short)Math.Clamp((int)MathF.Round(32768 * samples[i]), short.MinValue, short.MaxValue);
        }

        Write(_rounded.AsSpan(0, samples.Length));
    }
}
