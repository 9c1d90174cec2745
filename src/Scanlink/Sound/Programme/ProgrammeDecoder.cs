using System.Runtime.InteropServices;

namespace Scanlink.Sound;

/// <summary>
/// Decodes J.41, J.42, J.43 or J.44 from any bit. Time is kept through damage, with silence for what is lost.
/// </summary>
/// <remarks>
/// A stereo pair is first taken apart into its two streams. A reader for the companding finds each stream's words or
/// frames, checks their parity and expands them to 14 bits. Samples that fail are concealed from their neighbours, and
/// the pre-emphasis is then undone.
/// </remarks>
public sealed class ProgrammeDecoder
{
    private readonly (FrameLock Reader, Received Received)[] _streams;
    private readonly Concealer[] _concealers;
    private readonly Emphasis[] _emphases;
    private byte[] _oddByte = [];
    private bool _isAligned,
        _isSwapped;

    /// <param name="format">What the stream is; <see cref="Identify"/> finds out.</param>
    /// <exception cref="ScanlinkException">There is no such format.</exception>
    public ProgrammeDecoder(ProgrammeFormat format)
    {
        ArgumentNullException.ThrowIfNull(format);
        format.Check();
        Format = format;
        _streams =
        [
            .. Enumerable
                .Range(0, format.IsStereo ? 2 : 1)
                .Select(_ => new Received())
                .Select(received => (NewReader(format, received), received)),
        ];
        _concealers = [.. Enumerable.Range(0, format.Channels).Select(_ => new Concealer())];
        _emphases = [.. _concealers.Select(_ => new Emphasis(format.SampleRate, undoes: true))];
    }

    /// <summary>What is being decoded.</summary>
    public ProgrammeFormat Format { get; }

    /// <summary>The bits that a Hamming code put right.</summary>
    public long CorrectedBits => _streams.Sum(stream => stream.Received.CorrectedBits);

    /// <summary>The samples that were interpolated.</summary>
    public long ConcealedSamples => _concealers.Sum(concealer => concealer.Concealed);

    /// <summary>The samples that were silenced.</summary>
    public long MutedSamples => _concealers.Sum(concealer => concealer.Muted);

    /// <summary>How often alignment was lost.</summary>
    public long AlignmentLosses => _streams.Max(stream => stream.Reader.Losses);

    /// <summary>The format of a stream's first bytes, or null if they are no sound programme.</summary>
    /// <param name="head">A second or more, if there is that much.</param>
    /// <param name="isNarrow">
    /// Whether to assume two 7 kHz channels if the stream does not say; null to judge by the samples.
    /// </param>
    public static ProgrammeFormat? Identify(ReadOnlySpan<byte> head, bool? isNarrow = null) =>
        ProgrammeSearch.Find(head, isNarrow);

    /// <summary>
    /// Takes bytes, and gives the samples that are ready, whose channels alternate. ±1 is the overload point.
    /// </summary>
    /// <param name="bytes">The next bytes.</param>
    /// <param name="isLast">Whether the stream ends here.</param>
    public float[] Write(ReadOnlySpan<byte> bytes, bool isLast)
    {
        if (Format.IsStereo)
        {
            byte[] all = [.. _oddByte, .. bytes];
            _oddByte = all[(all.Length & ~1)..];
            _streams[0].Reader.Write(StreamPair.Take(all, 0), isLast);
            _streams[1].Reader.Write(StreamPair.Take(all, 1), isLast);
            Align(isLast);
        }
        else
        {
            _streams[0].Reader.Write(bytes, isLast);
        }

        int stride = Format.IsNarrow ? 2 : 1;
        int channels = Format.Channels;
        int arrived = _streams.Min(stream => stream.Received.Samples.Count) / stride;
        int held = isLast ? 0 : Concealer.Lookahead + 1;
        int count = Format.IsStereo && !_isAligned ? 0 : Math.Max(0, arrived - held);
        var sound = new float[count * channels];
        for (int channel = 0; channel < channels; channel++)
        {
            int side = _isSwapped ? 1 - channel : channel;
            ReadOnlySpan<float> samples = CollectionsMarshal.AsSpan(
                _streams[Format.IsStereo ? side : 0].Received.Samples
            );
            Concealer concealer = _concealers[channel];
            Emphasis? emphasis = Format.HasEmphasis ? _emphases[channel] : null;
            for (int i = channel, at = Format.IsNarrow ? channel : 0; i < sound.Length; i += channels, at += stride)
            {
                float value = concealer.Next(samples, at, stride) / 8192;
                sound[i] = emphasis?.Next(value) ?? value;
            }
        }

        Array.ForEach(_streams, stream => stream.Received.Samples.RemoveRange(0, count * stride));
        return sound;
    }

    internal static FrameLock NewReader(ProgrammeFormat format, Received received) =>
        format.Companding switch
        {
            Companding.NearInstantaneous => new HammingFrameReader(
                received,
                new BlockReader(received, format.IsNarrow)
            ),
            Companding.Differential => new JustificationReader(new DifferenceReader(received, format.IsNarrow)),
            _ => new ALawReader(format.Companding == Companding.ALawA ? ALaw.A : ALaw.B, received, format.IsNarrow),
        };

    /// <summary>
    /// Brings a pair into step (J.41, 5.2.6). If it was joined at an odd bit, the right channel comes first and its
    /// frames a bit late.
    /// </summary>
    private void Align(bool isLast)
    {
        var first = _streams[0];
        var second = _streams[1];
        if (!_isAligned && first.Received.Samples.Count > 0 && second.Received.Samples.Count > 0)
        {
            var (bits, samples) = Format.Companding switch
            {
                Companding.NearInstantaneous => (HammingFrame.Length, 192),
                Companding.Differential => (JustificationReader.Length, 64),
                _ => (12, 1),
            };
            int late = samples * (int)Math.Round((first.Reader.Delay - second.Reader.Delay) / samples);
            (late > 0 ? first : second).Received.Samples.InsertRange(0, new float[Math.Abs(late)]);
            _isAligned = true;
            _isSwapped = (first.Reader.First - second.Reader.First - 1) % bits == 0;
        }

        if (isLast)
        {
            int most = _streams.Max(stream => stream.Received.Samples.Count);
            Array.ForEach(_streams, stream =>
                stream.Received.Samples.AddRange(new float[most - stream.Received.Samples.Count])
            );
            _isAligned = true;
        }
    }
}
