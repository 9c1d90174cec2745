using Scanlink.Files;
using static Scanlink.Tests.Targets;

namespace Scanlink.Tests;

/// <summary>
/// A parser, with inputs to start from. It has a fault if it throws anything but a <see cref="ScanlinkException"/>.
/// </summary>
public sealed class FuzzTarget
{
    private readonly Action<byte[]> _parse;
    private readonly Func<Seeds, IEnumerable<byte[]>> _seeds;

    private FuzzTarget(string name, Action<byte[]> parse, Func<Seeds, IEnumerable<byte[]>> seeds)
    {
        Name = name;
        _parse = parse;
        _seeds = seeds;
    }

    public static IReadOnlyList<FuzzTarget> All { get; } =
    [
        new("horace", Parsers.Coded("horace"), seeds => seeds.Horace()),
        new("tiff", Parsers.Coded("tiff"), seeds => seeds.Tiff()),
        new("nitf", Parsers.Coded("nitf"), seeds => seeds.Nitf()),
        new("pdf", Parsers.Coded("pdf"), seeds => seeds.Pdf()),
        new("chapter10", Parsers.Coded("chapter10"), seeds => seeds.Chapter10()),
        new(
            "captures",
            OneOf(Parsers.Coded("pcap"), CaptureFuzzing.Frames, CaptureFuzzing.Sip, CaptureFuzzing.Sound),
            seeds =>
                Numbered(
                    seeds.Capture(),
                    CaptureFuzzing.FrameSeeds(),
                    CaptureFuzzing.SipSeeds(),
                    CaptureFuzzing.SoundSeeds()
                )
        ),
        new(
            "search",
            OneOf(
                Mostly(BareParsers.Identify, 32, Parsers.Search),
                Parsers.PcmPackets,
                Mostly(bytes => new MovieFormat().HasSignature(bytes), 16, Parsers.Coded("movie"))
            ),
            seeds => Numbered(seeds.Wrapped(), seeds.PcmPackets(), seeds.Movie())
        ),
        new("repairs", OneOf(Parsers.Repair("horace"), Parsers.Repair("h261"), Parsers.Repair("tiff")), seeds =>
            Numbered(seeds.FlippedHorace(), seeds.FlippedH261(), seeds.FlippedTiff())
        ),
        new(
            "stills",
            OneOf(
                BareParsers.Still,
                Parsers.Coded("tiff"),
                Mostly(BareParsers.Heif, 64, BareParsers.Still),
                BareParsers.Orientation
            ),
            seeds => Numbered(seeds.Stills(), seeds.OtherTiff(), seeds.Heif(), Seeds.Orientation())
        ),
        new("y4m", Parsers.Pictures, _ => Seeds.Y4m()),
        new("wav", Mostly(BareParsers.Wav, 2048, Parsers.Wav), seeds => seeds.Wav()),
        new("fax", Mostly(BareParsers.FaxRows, 32, Mostly(BareParsers.FaxPage, 4096, Parsers.Coded("fax"))), seeds =>
            seeds.Fax()
        ),
        new("strip", Parsers.Strip, seeds =>
            seeds.Fax().Zip<byte[], byte, byte[]>([1, 2, 10, 0], (data, form) => [form, 199, .. data])
        ),
        new("h261", Parsers.Coded("h261"), seeds => seeds.H261()),
        new("h221", Parsers.Coded("h221"), seeds => seeds.H221()),
        new(
            "h120",
            Mostly(
                OneOf(BareParsers.Replenishment, BareParsers.Predictive),
                512,
                OneOf(Parsers.H120, Parsers.H120Predictive)
            ),
            seeds => Numbered(seeds.H120(), seeds.H120Predictive())
        ),
        new("h130", Parsers.Line, seeds => seeds.H130()),
        new("hadamard", Parsers.Coded("hadamard"), seeds => seeds.Hadamard()),
        new("programme", Mostly(BareParsers.Programme, 1024, OneOf(Parsers.Coded("j41"))), seeds => seeds.Programme()),
        new("t38", Parsers.Call, _ => Seeds.Call()),
        new("modems", ModemFuzzing.Listen, _ => ModemFuzzing.Seeds()),
        new("transfer", Parsers.Transfer, seeds => seeds.Transfer()),
        new("pnm", Parsers.Pictures, _ => Seeds.Pnm()),
        new("options", Parsers.Options, _ => Seeds.Options()),
    ];

    public string Name { get; }

    public static FuzzTarget Named(string name) => All.Single(target => target.Name == name);

    public List<byte[]> MakeSeeds()
    {
        using var seeds = new Seeds();
        return [.. _seeds(seeds)];
    }

    /// <summary>False if the input was refused.</summary>
    public bool Run(byte[] input)
    {
        try
        {
            _parse(input);
            return true;
        }
        catch (ScanlinkException)
        {
            return false;
        }
    }
}
