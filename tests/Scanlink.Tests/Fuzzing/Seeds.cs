using System.Text;
using Scanlink.Containers;
using Scanlink.Fax;
using Scanlink.Media;
using static Scanlink.Tests.HandMade;

namespace Scanlink.Tests;

/// <summary>
/// Small inputs for each parser, from Scanlink's own encoders, and by hand for forms that those never write.
/// </summary>
internal sealed partial class Seeds : Workspace
{
    private const int Longest = 24_000;

    private static readonly BilevelPicture Page = Pages.Print(200, 40);

    public Seeds()
    {
        Write("grey", Clip.Draw(128, 240, 3, (n, x, y) => y % 40 < 3 ? x * (y + n) : 100).ToY4m());
        Write(
            "colour",
            ColourClip
                .Draw(4, 176, 144, (n, plane, x, y) =>
                    (byte)((x + (3 * n)) % 70 < 30 && y % 60 < 20 ? 60 + (40 * plane) + x : 128)
                )
                .ToY4m()
        );
        Write("tiny", Clip.Scene(32, 12, height: 16).ToY4m());
        Write("pages", [.. Page.Pbm(), .. Pages.Wild(61, 9, 1).Pbm()]);
        Write("page", Page.Pbm());
        Write("data", BitText.RandomBytes(200, 1));
        Write("tails", "0110\n1\n"u8.ToArray());
        Write(
            "tone",
            Sound(
                1,
                2,
                2,
                32_000,
                [
                    .. Enumerable
                        .Range(0, 8000)
                        .Select(i => (short)(9000 * Math.Sin(i * i * 1e-4)))
                        .SelectMany(BitConverter.GetBytes),
                ]
            )
        );
    }

    public static T30Options Terminal(int part) =>
        ((part & 1) == 0 ? Calls.Receiving : Calls.Sending(Pages.Print(1728, 6), Pages.Print(1728, 3))) with
        {
            CorrectsErrors = (part & 2) == 0,
        };

    public static IEnumerable<byte[]> Call() =>
        Enumerable
            .Range(0, 8)
            .Select(part =>
            {
                List<Sent> heard = Converse(part).FindAll(sent => sent.IsFromCaller == ((part & 1) == 0));
                return (byte[])
                    [
                        (byte)part,
                        .. heard.SelectMany(
                            (sent, i) =>
                                Record(
                                    sent.Datagram,
                                    (int)((sent.Time - (i == 0 ? default : heard[i - 1].Time)) / Calls.Tick)
                                )
                        ),
                    ];
            });

    public static IEnumerable<byte[]> Y4m() =>
        (
            (string[])["Cmono", "C420jpeg It A10:11", "C422p10 Ib XCOLORRANGE=FULL", "C444alpha", "C411 Im", "Cmono16"]
        ).Select(form =>
            (byte[])
                [
                    .. Text($"YUV4MPEG2 W8 H4 F30000:1001 {form}\nFRAME\n"),
                    .. BitText.RandomBytes(
                        form[1..5] switch
                        {
                            "mono" => form.Length > 5 ? 64 : 32,
                            "420j" or "411 " => 48,
                            _ => 128,
                        },
                        1
                    ),
                    .. "FRAME Itpi\n"u8,
                    .. new byte[128],
                ]
        );

    public static IEnumerable<byte[]> Pnm() =>
        (
            (string[])
                [
                    "P1\n# c\n3 2\n1 0 1\n010",
                    "P2 2 2 1000 0 1 500 1000",
                    "P3 1 2 15 1 2 3 4 5 6",
                    "P4 9 2\nabcdP4 1 1\nx",
                    "P5 2 2 65535\nabcdefghP6 1 1 255\nrgb",
                ]
        ).Select(Text);

    public static IEnumerable<byte[]> Options() =>
        (
            (string[])
                [
                    "rate=1.544M width=256 lines=256 skip=4 skip-type=frame time=13:47:02.5Z spares=0101 "
                        + "fallback=two-bit,coarse stagger=line fit=pad",
                    "rate=T1 time=13:47:02:15 skip=variable packing=swapped",
                    "codec=h221 rate=128kbps sound-mode=g722,alaw@2.5 size=qcif intra-period=3",
                    "codec=h261 quantizer=9 still bch",
                    "codec=hadamard size=64x32 differences=5 range-bound",
                    "codec=tiff resolution=204x98 mode=2dh threshold=90 k=3 fill=96",
                    "codec=nitf classification=S dither",
                    "codec=h120 lines=525-625 graphics=2",
                    "codec=jj40 screen=b levels=64 sample-rate=8k",
                    "seed=7 ber=1e-2 bursts=1e-3 burst-bits=32 slips=1e-3 "
                        + "dropouts=1e-3 dropout-bits=1k dropout-fill=cut",
                ]
        ).Select(options => Text(options.Replace(' ', '\n')));

    public IEnumerable<byte[]> Horace() =>
        Encode(
            "grey",
            "a.hor",
            "--width 128 --time 13:47:02.5",
            "--width 128 --rate 600k --scan interlaced --skip 4 --skip-type frame --time 01:02:03:04 --spares 0110",
            "--width 160 --rate 100k --skip variable --stagger line",
            "--width 128 --data @data --data-bits 100 --data-after 3,100,240 --tails @tails --lines 256",
            "--width 128 --data @data --data-length fixed --packing swapped --line-code nrz-m --randomizer on"
        );

    public IEnumerable<byte[]> Chapter10() =>
        Encode(
            "grey",
            "a.c10",
            "--width 128 --rate 2.5M --time 13:47:02.5",
            "--width 128 --rate 100k --skip variable --randomizer on"
        );

    public IEnumerable<byte[]> Transfer() =>
        Enumerable
            .Range(1, 3)
            .Select(format =>
            {
                List<byte> records = [];
                var packetizer = new Chapter10Packetizer(format, 200, datagram =>
                    records.AddRange(Record(datagram.ToArray(), 0))
                );
                new Chapter10Splitter().Write(Chapter10().First(), packetizer.Write);
                return records.Take(4000).ToArray();
            });

    public IEnumerable<byte[]> Fax() =>
        [
            .. Encode("page", "a.g3", "--mode 1d", "--mode 2dh --fill 96", "--mode 2ds --bit-order lsb"),
            .. Encode("page", "a.g4", ""),
        ];

    public IEnumerable<byte[]> Tiff() =>
        [
            .. Encode("pages", "a.tif", "--mode 1d", "--mode 2dh", "--mode g4"),
            Decode("a.tif", "plain.tif"),
            HandMade.Tiff(
                [Strip(), Strip()],
                (256, 400),
                (257, 40),
                (259, 4),
                (262, 1),
                (266, 1),
                (274, 6),
                (322, 200),
                (323, 40)
            ),
            HandMade.Tiff([Strip("a.g3")], (256, 200), (257, 40), (259, 2), (262, 0), (278, 40), (282, 200), (296, 3)),
            HandMade.Tiff(
                [
                    [3, 1, 2, 3, 4, 0xF9, 9],
                ],
                (256, 2),
                (257, 2),
                (258, 8),
                (259, 32_773),
                (262, 2),
                (277, 3),
                (278, 2)
            ),
        ];

    public IEnumerable<byte[]> Nitf() =>
        [
            .. Encode("pages", "a.ntf", "--mode 1d", "--mode 2dh"),
            HandMade.Nitf(
                'U',
                (NitfImage(20, 4, "NC", "0002000100100004"), BitText.RandomBytes(10, 1)),
                (
                    NitfImage(400, 40, "M11D  ", "0002000102000040"),
                    [.. Big(18, 4), 0, 4, 0, 0, 0, 0, .. Big(-1, 4), .. Big(0, 4), .. Strip("a.g3")]
                )
            ),
            HandMade.Nitf(
                'S',
                (
                    EightBits(NitfImage(8, 4, "NM", "0002000100040004")),
                    [.. Big(19, 4), 0, 4, 0, 0, 0, 8, 7, .. Big(0, 4), .. Big(-1, 4), .. new byte[16]]
                )
            ),
            HandMade.Nitf('U', (EightBits(NitfImage(32, 16, "C300.0", "0001000100320016")), Jpeg())),
        ];

    public IEnumerable<byte[]> Pdf() =>
        [
            .. Encode("pages", "a.pdf", "--mode g4", "--mode 2dh"),
            .. PdfSeeds.All(Jpeg()),
            HandMade.Pdf(
                "/Width 200 /Height 40 /ImageMask true /Decode [1 0] /Filter [/CCITTFaxDecode] "
                    + "/DecodeParms [<< /K -1 /Columns 200 /Rows 40 /BlackIs1 6 0 R >>]",
                Strip(),
                "0 100 -200 0 200 0",
                "/Rotate 90"
            ),
        ];

    public IEnumerable<byte[]> H261() =>
        [
            .. Encode("colour", "a.h261", "--quantizer 12", "--rate 64k --bch", "--size cif --quantizer 31"),
            .. Encode("pages", "a.h261", "--still --size qcif --quantizer 31"),
        ];

    public IEnumerable<byte[]> H221() =>
        Encode(
            "colour",
            "a.h221",
            "--rate 128k --sound @tone --data @data --data-rate 1200 --application @data",
            "--rate 64k",
            "--rate 384k --sound @tone --sound-mode alaw,g722-48@0.1"
        );

    /// <summary>The start of each stream, which has PCM lines, and its end, which has clusters.</summary>
    public IEnumerable<byte[]> H120() =>
        Encode("colour", "a.h120", "--rate 400k", "--rate 400k --lines 525 --grey", "--graphics 1")
            .SelectMany(stream => (byte[][])[stream[..1500], stream[^1500..]]);

    /// <summary>Also without the error-correction frames, which would undo most mutations.</summary>
    public IEnumerable<byte[]> H120Predictive()
    {
        byte[] framed = Encode("colour", "a.h120", "--codec h120-mc")[0];
        List<byte> bare = [];
        new Links.InterleavedFrames().Write(framed, data => bare.AddRange(data), () => { });
        return [framed[..4200], .. bare.Chunk(700).Take(8)];
    }

    public IEnumerable<byte[]> H130() =>
        [
            .. Encode("colour", "a.e1", "--sound @tone --data @data", "--fec --switched"),
            .. Encode("colour", "a.t1", "--data @data --data-rate 32k", "--codec h120-mc --sound @tone"),
        ];

    public IEnumerable<byte[]> Hadamard() =>
        Encode("tiny", "a.had", "", "--time-shared", "--differences 0 --range-bound", "--differences 5 --interpolate");

    /// <summary>Each after the byte that gives <see cref="BareParsers.Programme"/> its format.</summary>
    public IEnumerable<byte[]> Programme() =>
        from each in (IEnumerable<(byte Form, string Name, string Options)>)
            [
                (0, "a.j41", "--mono"),
                (1, "a.j41", "--mono --companding a-law-b"),
                (2, "a.j41", "--mono --companding near-instantaneous"),
                (10, "a.j41", "--companding near-instantaneous"),
                (20, "a.j42", ""),
                (6, "a.j42", "--companding near-instantaneous"),
                (19, "a.j43", "--mono"),
                (11, "a.j43", ""),
                (7, "a.j44", ""),
            ]
        select (byte[])
            [each.Form, .. Encode("tone", each.Name, each.Options)[0].Take(each.Form is 10 or 11 ? 1500 : 750)];

    public IEnumerable<byte[]> Wav() =>
        [
            Encode("pages", "a.wav", "--sample-rate 8000")[0][..6000],
            [
                .. "RIFX\0\0\0\0WAVEfmt "u8,
                .. Big(28, 4),
                0xFF,
                0xFE,
                0,
                1,
                .. Big(8000, 4),
                .. Big(0, 4),
                0,
                8,
                0,
                64,
                .. new byte[8],
                .. Big(3, 4),
                .. "data"u8,
                .. Big(200, 4),
                .. Read("data"),
            ],
            Sound(3, 1, 4, 8000, new byte[400]),
            Sound(7, 2, 1, 11_025, Read("data")),
            Sound(1, 1, 3, 48_000, Read("data")),
        ];

    public IEnumerable<byte[]> Capture()
    {
        byte[][] rtp =
        [
            .. H261()
                .First()
                .Chunk(700)
                .Select(
                    (part, i) => (byte[])[0x80, 31, .. Big(i, 2), .. Big(3003 * i, 4), 0, 0, 0, 1, 1, 0, 0, 0, .. part]
                ),
        ];
        return
        [
            Captures.File(rtp.SelectMany((packet, i) => Captures.Ip(packet, i)), isNextGeneration: false, 1),
            Captures.File(
                rtp.SelectMany((packet, i) => Captures.Ip(packet, i, isVersion6: true)),
                isNextGeneration: true,
                113
            ),
            Calls.Capture(Converse(0), 101),
            Captures.File(Calls.Packets(Converse(6), 4000), isNextGeneration: true, 276),
        ];
    }

    private static List<Sent> Converse(int part)
    {
        var transport = new T38Options { Redundancy = 1, IsSyntax2002 = (part & 4) != 0 };
        return Calls.Run(new Ours(Terminal(part | 1), transport), new Ours(Terminal(part & ~1), transport));
    }

    private static byte[] Record(byte[] datagram, int ticks) =>
        [
            .. Enumerable.Repeat<byte[]>([255, 0], ticks / 255).SelectMany(wait => wait),
            (byte)(ticks % 255),
            checked((byte)datagram.Length),
            .. datagram,
        ];

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text);

    private static string EightBits(string header) =>
        header
            .Replace("B  MONO    VIS     01", "INTMONO    VIS     08", StringComparison.Ordinal)
            .Replace("01001000", "08001000", StringComparison.Ordinal);

    private static byte[] Sound(short coding, short channels, short bytes, int rate, byte[] data) =>
        [
            .. "RIFF\0\0\0\0WAVEfmt \u0010\0\0\0"u8,
            .. (
                (int[])[(channels << 16) + coding, rate, rate * channels * bytes, (bytes << 19) + (channels * bytes)]
            ).SelectMany(BitConverter.GetBytes),
            .. "data"u8,
            .. BitConverter.GetBytes(data.Length),
            .. data,
        ];

    private byte[] Strip(string name = "a.g4") => Encode("page", name, name == "a.g3" ? "--mode 1d" : "")[0];

    private byte[] Jpeg()
    {
        Write("still", [.. "P5 32 16 255\n"u8, .. BitText.RandomBytes(512, 1)]);
        Encode("still", "a.had", "");
        return Decode("a.had", "a.jpg");
    }

    private byte[] Decode(string source, string name)
    {
        Run($"decode @{source} @{name} --as-coded");
        return Read(name);
    }

    private List<byte[]> Encode(string source, string name, params string[] options) =>
        [
            .. options.Select(each =>
            {
                Run($"encode @{source} @{name} {each}");
                return Read(name).Take(Longest).ToArray();
            }),
        ];
}
