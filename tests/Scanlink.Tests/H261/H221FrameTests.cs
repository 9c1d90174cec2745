using CsCheck;
using Scanlink.Links;

namespace Scanlink.Tests;

public class H221FrameTests
{
    private static readonly H221Mode Speech = new((int)H221Sound.Wide48, 0, 0, 7);

    [Fact]
    public void The_service_channel_is_as_figure_3_and_table_2_say()
    {
        byte[] stream = Make(Speech, 1, 16);
        string[] frames = [.. stream.Chunk(80).Select(frame => string.Concat(frame.Select(octet => octet & 1)))];
        Assert.All(frames.Where((_, i) => i % 2 == 0), frame => Assert.Equal("00011011", frame[..8]));
        Assert.Equal("0010110000101100", string.Concat(frames.Where((_, i) => i % 2 == 1).Select(frame => frame[0])));
        for (int i = 2; i < frames.Length; i += 2)
        {
            char[] block = [.. BitText.Of(stream[(80 * (i - 2))..(80 * i)])];
            Array.ForEach([84, 85, 86, 87], octet => block[(8 * octet) + 7] = '0');
            Assert.Equal("100" + Remainder(new string(block), "10011"), frames[i + 1][1..8]);
            string code = ((int[])[0b000_01001, 0b001_00000, 0b010_00000, 0b011_00111])[i / 2 % 4].ToString("b8", null);
            string parity = Remainder(code, "111010111");
            Assert.Equal(
                (
                    string.Concat("03215467".Select(bit => code[bit - '0'])),
                    string.Concat("21043567".Select(bit => parity[bit - '0']))
                ),
                (frames[i][8..16], frames[i + 1][8..16])
            );
        }
    }

    [Fact]
    public void Any_two_wrong_bits_of_any_BAS_code_are_put_right() => Assert.All(Enumerable.Range(0, 256), code =>
        {
            for (int errors = 0; errors < 256; errors++)
            {
                var octets = new byte[160];
                ServiceChannel.WriteBas(octets, code);
                Array.ForEach([errors / 16, errors % 16], bit => octets[(80 * (bit / 8)) + 8 + (bit % 8)] ^= 1);
                Assert.Equal(code, ServiceChannel.ReadBas(octets)?.Code);
            }
        });

    [Theory]
    [InlineData(1e-3, 0.70, 3000)]
    [InlineData(1e-4, 0.12, 10_000)]
    [InlineData(1e-5, 0.012, 60_000)]
    [InlineData(1e-6, 0.0012, 200_000)]
    [InlineData(1e-7, 0.00012, 400_000)]
    public void CRC_blocks_in_error_are_as_table_1_says(double errorRatio, double share, int blocks)
    {
        var (demultiplexer, _) = Read(
            Make(Speech with { Audio = (int)H221Sound.Wide56, Data = 0 }, 1, blocks)
                .Spoil(new() { Seed = 3, ErrorRatio = errorRatio }),
            1 << 16,
            keeps: false
        );
        double expected = share * blocks;
        Assert.Equal(expected, demultiplexer.Monitor.CrcErrors, (0.05 * expected) + (2.5 * Math.Sqrt(expected)));
        Assert.InRange(demultiplexer.Monitor.CrcBlocks, blocks - 20, blocks);
    }

    [Fact]
    public void Rate_and_octet_timing_are_found_from_any_bit_in_any_pieces() =>
        Gen.Select(Property.OneOf(H221Mode.SlotCounts.ToArray()), Gen.Int[0, 40_000], Gen.Int[1, 9000], Gen.Bool)
            .Holds(40, each =>
            {
                var (slots, cut, piece, isNoise) = each;
                var mode = new H221Mode(
                    (int)H221Sound.MuLaw56,
                    H221Mode.TransferOf(slots, slots > 2),
                    H221Mode.H261,
                    3
                );
                string bits = BitText.Of(Make(mode, slots, 60));
                var (demultiplexer, blocks) = Read(
                    BitText.ToBytes(isNoise ? BitText.Random(cut, piece) + bits : bits[cut..]),
                    piece
                );
                int lost = isNoise ? 0 : (cut + (1280 * slots) - 1) / (1280 * slots);
                Assert.Equal(
                    (slots, isNoise ? cut : (lost * 1280 * slots) - cut, 60 - lost),
                    (demultiplexer.Slots, demultiplexer.FirstBit, blocks.Count)
                );
                Assert.All(blocks, block =>
                    Assert.Equal((mode, slots > 2 ? 172 : 12), (block.Mode, block.Data.Length))
                );
                Assert.Equal(0, demultiplexer.Monitor.CrcErrors);
            });

    [Theory]
    [InlineData(2, 0)]
    [InlineData(3, 1)]
    public void Alignment_is_lost_by_three_wrong_signals_and_not_by_two(int wrong, int losses)
    {
        byte[] stream = Make(Speech, 1, 90);
        Assert.Equal(
            losses,
            Read(
                BitText.Flip(stream, [.. Enumerable.Range(30, wrong).Select(block => (1280L * block) + 31)])
            ).Demultiplexer.Monitor.AlignmentLosses
        );
        Assert.Equal(
            losses,
            Read(
                BitText.Flip(stream, [.. Enumerable.Range(3, wrong).Select(multiframe => (10_240L * multiframe) + 647)])
            ).Demultiplexer.Monitor.MultiframeLosses
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5003)]
    public void After_lost_bits_the_frames_are_found_again_and_keep_their_time(int lost)
    {
        var (demultiplexer, blocks) = Read(BitText.ToBytes(BitText.Of(Make(Speech, 1, 90)).Remove(40_000, lost)));
        Assert.Equal(
            (1, 89 - (long)Math.Round(lost / 1280.0)),
            (demultiplexer.Monitor.AlignmentLosses, blocks[^1].Index)
        );
    }

    [Fact]
    public void A_command_applies_from_the_next_submultiframe_and_frames_return_after_an_unframed_mode()
    {
        H221Mode law = new((int)H221Sound.ALaw56, 0, 0, 0);
        H221Mode unframed = law with { Audio = (int)H221Sound.Wide64 };
        H221Mode wide = law with { Audio = (int)H221Sound.Wide48 };
        H221Mode Plan(long block) =>
            block switch
            {
                < 21 => law,
                < 43 => wide,
                < 70 => unframed,
                _ => law,
            };
        var multiplexer = new H221Multiplexer(1, law, _ => 0x5A);
        byte[] stream =
        [
            .. Enumerable
                .Range(0, 100)
                .SelectMany(block =>
                {
                    multiplexer.Wanted = Plan(block + 1);
                    return multiplexer.Next(BitText.RandomBytes(160, block)).ToArray();
                }),
        ];
        var blocks = Read(stream).Blocks;
        Assert.Equal(Enumerable.Range(0, 100).Select(block => Plan(block)), blocks.Select(block => block.Mode));
        Assert.Equal(Enumerable.Repeat((byte)0x5A, 22 * 20), blocks.SelectMany(block => block.Data));
    }

    private static byte[] Make(H221Mode mode, int slots, int blocks)
    {
        var random = new Random(1);
        var stream = new MemoryStream();
        var sound = new byte[160];
        var multiplexer = new H221Multiplexer(slots, mode, _ => (byte)random.Next());
        for (int i = 0; i < blocks; i++)
        {
            random.NextBytes(sound);
            stream.Write(multiplexer.Next(sound));
        }

        return stream.ToArray();
    }

    private static (H221Demultiplexer Demultiplexer, List<(long Index, H221Mode Mode, byte[] Data)> Blocks) Read(
        byte[] stream,
        int piece = 999,
        bool keeps = true
    )
    {
        var demultiplexer = new H221Demultiplexer();
        var blocks = new List<(long, H221Mode, byte[])>();
        foreach (byte[] bytes in stream.Chunk(piece).Append(null))
        {
            (bytes is null ? demultiplexer.Complete : (Action)(() => demultiplexer.Write(bytes)))();
            while (demultiplexer.Read() is { } block)
            {
                blocks.AddRange(
                    keeps ? [(block.Index, block.Mode, block.Channels[(int)H221Channel.Data].WholeBytes.ToArray())] : []
                );
            }
        }

        return (demultiplexer, blocks);
    }

    private static string Remainder(string message, string generator)
    {
        char[] bits = [.. message, .. new string('0', generator.Length - 1)];
        for (int i = 0; i < message.Length; i++)
        {
            for (int k = generator.Length - 1; k >= 0; k--)
            {
                bits[i + k] ^= (char)(bits[i] & generator[k] & 1);
            }
        }

        return new string(bits[message.Length..]);
    }
}
