using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Sound;

/// <summary>
/// Codes a sound programme as J.41, J.42, J.43 or J.44. Samples of ±1 are the codec's overload point.
/// </summary>
/// <remarks>
/// The sound is resampled to 32 or 16 kHz, given J.17's pre-emphasis and rounded to 14 bits. A writer for the chosen
/// companding then shortens the samples and frames them with their parity. Two 7 kHz channels alternate by samples in
/// one stream, and the two streams of a stereo pair alternate by bits.
/// </remarks>
public sealed class ProgrammeEncoder
{
    /// <summary>Shorter sound is filled up with silence, so that a decoder has enough to find its frames.</summary>
    private const int LeastSamples = 1152;

    private readonly ProgrammeFormat _format;
    private readonly Resampler[] _resamplers;
    private readonly Emphasis[] _emphases;
    private readonly (IStreamWriter Writer, BitWriter Bits, List<short> Waiting)[] _streams;
    private float[] _channel = [];
    private long _coded;

    /// <param name="format">What to write.</param>
    /// <param name="sampleRate">The rate of the samples that will be given.</param>
    /// <exception cref="ScanlinkException">The format or the rate cannot be used.</exception>
    public ProgrammeEncoder(ProgrammeFormat format, int sampleRate)
    {
        ArgumentNullException.ThrowIfNull(format);
        format.Check();
        ScanlinkException.RequireSetting(
            sampleRate is >= 4000 and <= 384_000,
            "sound is taken at 4000 to 384000 samples a second"
        );
        _format = format;
        _resamplers =
        [
            .. Enumerable.Range(0, format.Channels).Select(_ => new Resampler(sampleRate, format.SampleRate)),
        ];
        _emphases = [.. _resamplers.Select(_ => new Emphasis(format.SampleRate, undoes: false))];
        _streams =
        [
            .. Enumerable
                .Range(0, format.IsStereo ? 2 : 1)
                .Select(_ => (NewWriter(format), new BitWriter(), new List<short>())),
        ];
    }

    /// <summary>How many samples were beyond the overload point, after pre-emphasis.</summary>
    public long ClippedSamples { get; private set; }

    /// <summary>Takes samples, whose channels alternate, and gives the bytes that are ready.</summary>
    /// <param name="samples">A whole number for each channel.</param>
    /// <param name="isLast">Whether the sound ends here.</param>
    public byte[] Write(ReadOnlySpan<float> samples, bool isLast)
    {
        int channels = _format.Channels;
        int count = samples.Length / channels;
        int held = _streams[0].Waiting.Count;
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length % channels, 0, nameof(samples));
        _channel = _channel.Length < count ? new float[count] : _channel;
        for (int channel = 0; channel < channels; channel++)
        {
            for (int i = 0; i < count; i++)
            {
                _channel[i] = float.IsFinite(samples[(i * channels) + channel])
                    ? Math.Clamp(samples[(i * channels) + channel], -16, 16)
                    : 0;
            }

            Quantize(_resamplers[channel].Write(_channel.AsSpan(0, count), isLast), channel, held);
        }

        int step = _streams[0].Writer.Step;
        int ready =
            (
                isLast
                    ? (int)Math.Max(_streams[0].Waiting.Count, LeastSamples - _coded) + step - 1
                    : _streams[0].Waiting.Count
            )
            / step
            * step;
        byte[][] bytes = Array.ConvertAll(_streams, stream =>
            Code(stream.Writer, stream.Bits, stream.Waiting, ready, isLast)
        );
        _coded += ready;
        return _format.IsStereo ? StreamPair.Join(bytes[0], bytes[1]) : bytes[0];
    }

    private static IStreamWriter NewWriter(ProgrammeFormat format) =>
        format.Companding switch
        {
            Companding.NearInstantaneous => new BlockWriter(format),
            Companding.Differential => new DifferenceWriter(format),
            _ => new ALawWriter(format.Companding == Companding.ALawA ? ALaw.A : ALaw.B, format),
        };

    private static byte[] Code(IStreamWriter writer, BitWriter bits, List<short> waiting, int ready, bool isLast)
    {
        waiting.AddRange(new short[Math.Max(0, ready - waiting.Count)]);
        for (int i = 0, step = writer.Step; i < ready; i += step)
        {
            writer.Write(CollectionsMarshal.AsSpan(waiting).Slice(i, step), bits);
        }

        waiting.RemoveRange(0, ready);
        if (isLast)
        {
            writer.Complete(bits);
            bits.PadToByteWithOnes();
        }

        byte[] bytes = bits.WholeBytes.ToArray();
        bits.DropWholeBytes();
        return bytes;
    }

    private void Quantize(ReadOnlySpan<float> samples, int channel, int held)
    {
        List<short> waiting = _streams[_format.IsStereo ? channel : 0].Waiting;
        int stride = _format.IsNarrow ? 2 : 1;
        CollectionsMarshal.SetCount(waiting, held + (stride * samples.Length));
        Span<short> target = CollectionsMarshal.AsSpan(waiting)[held..];
        Emphasis? emphasis = _format.HasEmphasis ? _emphases[channel] : null;
        for (int i = 0, at = _format.IsNarrow ? channel : 0; i < samples.Length; i++, at += stride)
        {
            int value = (int)MathF.Floor(8192 * (emphasis?.Next(samples[i]) ?? samples[i]));
            target[at] = (short)Math.Clamp(value, -8192, 8191);
            ClippedSamples += target[at] == value ? 0 : 1;
        }
    }
}
