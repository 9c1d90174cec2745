using Scanlink.Sound;

namespace Scanlink.Tests;

public class BlockLayoutTests
{
    private static readonly ProgrammeFormat Format = new(Companding.NearInstantaneous) { HasEmphasis = false };

    /// <summary>Table 3/J.41 gives each sample's parity bit, and the words hold bits 1, 8, 15, 21 and 27 on.</summary>
    [Theory]
    [InlineData(3, 0, 0)]
    [InlineData(92, 0, 6)]
    [InlineData(19, 1, 0)]
    [InlineData(77, 1, 6)]
    [InlineData(4, 2, 0)]
    [InlineData(95, 2, 5)]
    [InlineData(15, 3, 0)]
    [InlineData(74, 3, 5)]
    [InlineData(7, 4, 0)]
    [InlineData(59, 4, 5)]
    public void A_protected_bit_changes_one_bit_of_its_housekeeping_word(int sample, int word, int place)
    {
        string silent = FirstFrame(new short[192]);
        var samples = new short[192];
        samples[sample] = 32;
        string changed = FirstFrame(samples);

        // The sixth bit from the least is the last of its sample to be sent.
        int[] expected = [(169 * word) + 1 + place, (169 * (sample / 16)) + 9 + (10 * (sample % 16)) + 9];
        Assert.Equal(expected.Order(), Enumerable.Range(0, 1014).Where(i => silent[i] != changed[i]));
    }

    [Theory]
    [InlineData("blocks.j41", "grouped.j41")]
    [InlineData("grouped.j41", "blocks.j41")]
    public void Both_layouts_are_found_from_any_bit_and_read_in_one_recording(string first, string second)
    {
        string folder = Path.Join(Repository.Root, "tests", "Scanlink.Tests", "Kept", "Streams");
        byte[][] streams = [.. new[] { first, second }.Select(name => File.ReadAllBytes(Path.Join(folder, name)))];
        byte[] joined = BitText.ToBytes(BitText.Of(streams[0])[1237..] + BitText.Of(streams[1]), '0');
        ProgrammeFormat format = ProgrammeDecoder.Identify(joined);
        Assert.Equal(Companding.NearInstantaneous, format.Companding);

        float[] Decode(byte[] stream) => [.. new ProgrammeDecoder(format).Write(stream, isLast: true)];
        int Sounding(byte[] stream) => Decode(stream).Count(sample => Math.Abs(sample) > 1e-3);
        Assert.InRange(Sounding(joined) - streams.Sum(Sounding), -800, 100);
    }

    /// <summary>The 338 kbit/s bits, out of their code words and justification (5.3).</summary>
    private static string FirstFrame(short[] samples)
    {
        var output = new Bits.BitWriter();
        new BlockWriter(Format).Write(samples, output);
        string data = "";
        foreach (string frame in BitText.Of(output.Bytes.ToArray()).Chunk(613).Take(2).Select(bits => new string(bits)))
        {
            string words = frame.Remove(460, 1).Remove(307, 1).Remove(154, 1)[7..];
            data += string.Concat(words.Chunk(67).Select(word => new string(word[..60]))).Remove(409, frame[154] - '0');
        }

        return data[..1014];
    }
}
