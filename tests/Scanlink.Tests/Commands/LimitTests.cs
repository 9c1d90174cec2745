using System.Text;
using Scanlink.Containers;
using static Scanlink.Tests.HandMade;

namespace Scanlink.Tests;

/// <summary>Short files that state great sizes, run under a heap of 512 MB.</summary>
public sealed class LimitTests : Workspace
{
    private static readonly Dictionary<string, (Func<byte[]> Make, string Command, int Status, string Said)> Cases =
        new()
        {
            ["a vast TIFF"] = (
                () =>
                    Tiff(
                        [
                            [0],
                        ],
                        (256, 1 << 20),
                        (257, 1 << 20),
                        (259, 4)
                    ),
                "decode",
                1,
                "over the limit"
            ),
            ["a colour TIFF with no data"] = (
                () =>
                    Tiff(
                        [
                            [0],
                        ],
                        (256, 11_000),
                        (257, 11_000),
                        (258, 8),
                        (259, 5),
                        (262, 2),
                        (277, 3)
                    ),
                "decode",
                1,
                "cannot hold"
            ),
            ["a TIFF of countless samples"] = (
                () =>
                    Tiff(
                        [
                            [0],
                        ],
                        (256, 4000),
                        (257, 4000),
                        (258, 8),
                        (259, 5),
                        (277, 60_000)
                    ),
                "decode",
                1,
                "could not hold"
            ),
            ["a TIFF strip of 2 GB"] = (
                () =>
                    Tiff(
                        [
                            [0],
                        ],
                        (256, 8),
                        (257, 8),
                        (258, 8),
                        (259, 5),
                        (279, 0x7000_0000)
                    ),
                "decode",
                1,
                "could not hold"
            ),
            ["a TIFF field of 2 GB"] = (
                () =>
                    WithLastCount(
                        Tiff(
                            [
                                [7],
                            ],
                            (256, 1),
                            (257, 1),
                            (258, 8),
                            (259, 1),
                            (262, 1),
                            (50_000, 0)
                        ),
                        0x2000_0000
                    ),
                "decode",
                0,
                ""
            ),
            ["a TIFF that loops"] = (
                () =>
                    Chain(
                        Tiff(
                            [
                                [0x80],
                            ],
                            (256, 8),
                            (257, 1),
                            (259, 4)
                        ),
                        3,
                        loops: true
                    ),
                "decode",
                0,
                "loops back"
            ),
            ["too many TIFF pages"] = (
                () =>
                    Chain(
                        Tiff(
                            [
                                [0x80],
                            ],
                            (256, 8),
                            (257, 1),
                            (259, 4)
                        ),
                        70_000
                    ),
                "decode",
                1,
                "limit of 65535 pages"
            ),
            ["TIFF pages of 128 MB from one strip"] = (
                () =>
                    Chain(
                        Tiff(
                            [
                                [.. Enumerable.Repeat((byte)0xFF, 128)],
                            ],
                            (256, 1 << 20),
                            (257, 1024),
                            (259, 4)
                        ),
                        200
                    ),
                "inspect",
                1,
                "times the size of their file"
            ),
            ["a NITF with no data"] = (
                () => Nitf('U', (NitfImage(11_000, 11_000, "NC", "0001000100000000"), [0])),
                "decode",
                1,
                "cannot hold"
            ),
            ["a NITF of vast blocks"] = (
                () => Nitf('U', (NitfImage(8, 8, "C11D  ", "0999099999999999"), new byte[900])),
                "decode",
                1,
                "over the limit"
            ),
            ["a NITF of a million rows, one to a block"] = (
                () => Nitf('U', (NitfImage(16, 1_000_000, "C11D  ", "0002000100080001"), [0, 0x1D, 0x80])),
                "decode",
                0,
                "rows missing"
            ),
            ["a deep PDF"] = (() => Pdf($"/Deep {new string('[', 100_000)}", []), "decode", 1, "PDF"),
            ["a PPM with no data"] = (() => Text("P6 11000 11000 65535\n"), "encode", 1, "cut off"),
            ["a Y4M with no data"] = (
                () => Text("YUV4MPEG2 W11000 H11000 F30:1 C444p16\nFRAME\n"),
                "encode",
                1,
                "cut off"
            ),
            ["a PNG with no data"] = (
                () =>
                    [
                        0x89,
                        .. "PNG\r\n\u001a\n\0\0\0\rIHDR"u8,
                        .. Big(11_000, 4),
                        .. Big(11_000, 4),
                        8,
                        6,
                        .. new byte[20],
                    ],
                "encode",
                1,
                "cannot hold"
            ),
            ["a JPEG with no data"] = (
                () => Convert.FromHexString("FFD8FFC2000B082AF82AF801011100FFDA0008010100000000"),
                "encode",
                1,
                "cannot hold"
            ),
        };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void It_is_refused_or_read_in_little_memory(string name)
    {
        var (make, command, expected, said) = Cases[name];
        Write("in", make());
        var (status, _, error) = Spawn(
            $"{command} @in {command switch { "decode" => "@out.pnm", "encode" => "@out.h261", _ => "" }} --threads 2",
            null,
            ("DOTNET_GCHeapHardLimit", "0x20000000")
        );
        Assert.True(
            status == expected
                && error.Contains(said, StringComparison.Ordinal)
                && !error.Contains("has a fault", StringComparison.Ordinal),
            $"{status}: {error}"
        );
    }

    [Fact]
    public void Rows_kept_as_ranges_are_those_added() => CsCheck.Gen.Int.Holds(50, seed =>
        {
            var (random, rows, plain) = (new Random(seed), new RowSet(), new SortedSet<int>());
            for (int i = 0; i < 12; i++)
            {
                int from = random.Next(60),
                    count = random.Next(7);
                rows.Add(from, from + count);
                plain.UnionWith(Enumerable.Range(from, count));
            }

            Assert.Equal(plain, rows.Rows);
            Assert.Equal(plain, Enumerable.Range(0, 70).Where(rows.Contains));
            Assert.Equal((plain.Count, plain.Count(row => !plain.Contains(row - 1))), (rows.Count, rows.Ranges.Count));
        });

    private static byte[] Text(string text) => Encoding.ASCII.GetBytes(text);

    private static byte[] WithLastCount(byte[] tiff, int count) => [.. tiff[..^12], .. Big(count, 4), .. tiff[^8..]];

    /// <summary>Repeats a one-page TIFF's directory.</summary>
    private static byte[] Chain(byte[] tiff, int pages, bool loops = false)
    {
        int first = System.Buffers.Binary.BinaryPrimitives.ReadInt32BigEndian(tiff.AsSpan(4)),
            length = tiff.Length - first;
        return
        [
            .. tiff[..first],
            .. Enumerable
                .Range(1, pages)
                .SelectMany(page =>
                    (byte[])
                        [
                            .. tiff[first..^4],
                            .. Big(page < pages ? first + (page * length) : first * Convert.ToInt32(loops), 4),
                        ]
                ),
        ];
    }
}
