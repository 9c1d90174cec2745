using System.Runtime.InteropServices;
using Scanlink.Sound;

namespace Scanlink.Tests;

public class SoundCodecTests : Workspace
{
    [Theory]
    [InlineData("alaw")]
    [InlineData("mulaw")]
    public void G711_is_FFmpegs_for_every_sample_and_octet(string name)
    {
        G711 law = name == "alaw" ? G711.ALaw : G711.MuLaw;
        short[] samples = [.. Enumerable.Range(short.MinValue, 65_536).Select(value => (short)value)];
        var octets = new byte[samples.Length];
        Write("in", MemoryMarshal.AsBytes(samples.AsSpan()).ToArray());
        law.Encode(samples, octets);
        Assert.Equal(Ffmpeg($"-f s16le -ar 8000 -i @in -f {name} -"), octets);
        octets = [.. Enumerable.Range(0, 65_536).Select(value => (byte)value)];
        Write("coded", octets);
        law.Decode(octets, samples);
        Assert.Equal(
            Ffmpeg($"-f {name} -ar 8000 -i @coded -f s16le -"),
            MemoryMarshal.AsBytes(samples.AsSpan()).ToArray()
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void G722_is_FFmpegs_sample_for_sample(int mode)
    {
        // A sweep, silence, loud noise and a square wave at full scale; and then any octets at all.
        var random = new Random(1);
        short[] samples =
        [
            .. Enumerable
                .Range(0, 64_000)
                .Select(i =>
                    (short)(
                        (i / 16_000) switch
                        {
                            0 => 12_000 * Math.Sin(i * i / 10_200.0),
                            1 => 0,
                            2 => random.Next(-32_768, 32_768),
                            _ => i / 37 % 2 == 0 ? 32_767 : -32_768,
                        }
                    )
                ),
        ];
        var octets = new byte[samples.Length / 2];
        Write("in", MemoryMarshal.AsBytes(samples.AsSpan()).ToArray());
        new G722().Encode(samples, octets);
        Assert.Equal(Ffmpeg("-f s16le -ar 16000 -i @in -f g722 -"), octets);
        octets = [.. octets, .. BitText.RandomBytes(9000, mode)];
        Write("coded", octets);
        samples = new short[2 * octets.Length];
        new G722().Decode(octets, samples, mode);
        Assert.Equal(
            Ffmpeg($"-bits_per_codeword {9 - mode} -f g722 -i @coded -f s16le -"),
            MemoryMarshal.AsBytes(samples.AsSpan()).ToArray()
        );
    }
}
