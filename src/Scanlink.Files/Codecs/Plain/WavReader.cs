using System.Buffers.Binary;
using System.Runtime.InteropServices;
using NAudio.Wave;
using Scanlink.Sound;
using Scanlink.Vectors;

namespace Scanlink.Files;

/// <summary>
/// Reads WAV in one pass. NAudio's reader has to seek and believes the lengths, which a tool that writes to a pipe
/// cannot fill in.
/// </summary>
internal sealed class WavReader : ISampleProvider
{
    private const int Pcm = 1,
        Float = 3,
        ALaw = 6,
        MuLaw = 7,
        Extensible = 0xFFFE;

    private readonly Stream _input;
    private readonly bool _isBigEndian;
    private readonly int _coding,
        _sampleBytes;
    private byte[] _bytes = [];
    private short[] _expanded = [];
    private long? _left;

    /// <exception cref="ScanlinkException">
    /// The header is broken, or the coding is not one that is read here.
    /// </exception>
    public WavReader(Stream input)
    {
        _input = input;
        _isBigEndian = Take(12)[3] == 'X';
        byte[] format = [];
        byte[] chunk = Take(8);
        while (!chunk.AsSpan().StartsWith("data"u8))
        {
            long length = Number(chunk.AsSpan(4)) + (Number(chunk.AsSpan(4)) & 1);
            for (; length > 0; length -= 1 << 16)
            {
                byte[] body = Take((int)Math.Min(length, 1 << 16));
                format = chunk.AsSpan().StartsWith("fmt "u8) ? body : format;
            }

            chunk = Take(8);
        }

        long channels = format.Length >= 16 ? Number(format.AsSpan(2, 2)) : 0,
            rate = channels > 0 ? Number(format.AsSpan(4, 4)) : 0,
            stated = Number(chunk.AsSpan(4));
        if (channels == 0 || channels > Limits.SoundChannels || rate == 0 || rate > Limits.SampleRate)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                "the WAV header gives no usable rate and number of channels"
            );
        }

        _coding = CodingOf(format);
        _sampleBytes = (int)Math.Max(Number(format.AsSpan(12, 2)) / channels, (Number(format.AsSpan(14, 2)) + 7) / 8);
        if ((_coding, _sampleBytes) is not ((Pcm, >= 1 and <= 8) or (Float, 4 or 8) or (ALaw or MuLaw, 1)))
        {
            throw new ScanlinkException(ErrorKind.Unsupported, $"the WAV has coding {_coding}; convert it to PCM");
        }

        WaveFormat = WaveFormat.CreateIeeeFloatWaveFormat((int)rate, (int)channels);
        _left = stated is 0 or (>= 0x7FFF_0000 and <= 0x8000_0000) or >= 0xFFFF_0000 ? null : stated;
    }

    public WaveFormat WaveFormat { get; }

    /// <summary>Once reading has ended: whether the file was shorter than it says.</summary>
    public bool IsCutOff { get; private set; }

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 12
        && (head.StartsWith("RIFF"u8) || head.StartsWith("RIFX"u8) || head.StartsWith("RF64"u8))
        && head[8..].StartsWith("WAVE"u8);

    /// <summary>Fills the span with the channels side by side, unless the sound ends first.</summary>
    public int Read(Span<float> buffer)
    {
        int wanted = (int)Math.Min((long)buffer.Length * _sampleBytes, _left ?? long.MaxValue);
        _bytes = _bytes.Length < wanted ? new byte[wanted] : _bytes;
        int read = _input.ReadAtLeast(_bytes.AsSpan(0, wanted), wanted, throwOnEndOfStream: false);
        IsCutOff |= read < wanted && _left is not null;
        _left -= read;
        Span<byte> bytes = _bytes.AsSpan(0, read - (read % _sampleBytes));
        for (int i = 0; i < bytes.Length && _isBigEndian; i += _sampleBytes)
        {
            bytes.Slice(i, _sampleBytes).Reverse();
        }

        Convert(bytes, buffer[..(read / _sampleBytes)]);
        return read / _sampleBytes;
    }

    /// <summary>
    /// The extensible form has the coding at the start of a GUID. In RIFX, some writers swap that as 16 bits and
    /// others as 32.
    /// </summary>
    private int CodingOf(ReadOnlySpan<byte> format)
    {
        int coding = (int)Number(format[..2]);
        if (coding != Extensible || format.Length < 26)
        {
            return coding;
        }

        coding = (int)Number(format[24..26]);
        return coding == 0 && _isBigEndian && format.Length >= 28 ? (int)Number(format[26..28]) : coding;
    }

    private void Convert(Span<byte> bytes, Span<float> samples)
    {
        if (_coding is ALaw or MuLaw)
        {
            _expanded = _expanded.Length < samples.Length ? new short[samples.Length] : _expanded;
            (_coding == ALaw ? G711.ALaw : G711.MuLaw).Decode(bytes, _expanded);
            SoundSamples.ToReals(_expanded.AsSpan(0, samples.Length), samples);
            return;
        }

        if (_sampleBytes == 2 && BitConverter.IsLittleEndian)
        {
            SoundSamples.ToReals(MemoryMarshal.Cast<byte, short>(bytes), samples);
            return;
        }
        for (int i = 0, at = 0; i < samples.Length; i++, at += _sampleBytes)
        {
            samples[i] = (_coding, _sampleBytes) switch
            {
                (Pcm, 2) => BinaryPrimitives.ReadInt16LittleEndian(bytes[at..]) / 32768f,
                (Pcm, 1) => (bytes[at] - 128) / 128f,
                (Pcm, _) => (
                    ((sbyte)bytes[at + _sampleBytes - 1] << 16)
                    | BinaryPrimitives.ReadUInt16LittleEndian(bytes[(at + _sampleBytes - 3)..])
                ) / 8_388_608f,
                (Float, 4) => MemoryMarshal.Read<float>(bytes[at..]),
                _ => (float)MemoryMarshal.Read<double>(bytes[at..]),
            };
        }
    }

    private long Number(ReadOnlySpan<byte> bytes) =>
        (bytes.Length, _isBigEndian) switch
        {
            (2, false) => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            (2, true) => BinaryPrimitives.ReadUInt16BigEndian(bytes),
            (_, false) => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            _ => BinaryPrimitives.ReadUInt32BigEndian(bytes),
        };

    private byte[] Take(int count)
    {
        var bytes = new byte[count];
        return _input.ReadAtLeast(bytes, count, throwOnEndOfStream: false) == count
            ? bytes
            : throw new ScanlinkException(ErrorKind.Malformed, "the WAV ends before its sound starts");
    }
}
