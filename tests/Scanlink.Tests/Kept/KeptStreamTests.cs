using System.Security.Cryptography;
using Scanlink.Files;

namespace Scanlink.Tests;

/// <summary>
/// Streams that a release wrote from the test scene, or from J.19's signal. Every later version must decode them to the
/// same samples. The largest were put through gzip afterwards.
/// </summary>
public sealed class KeptStreamTests : Workspace
{
    /// <summary>The streams in each form of bits hold the same two pictures, from --size qcif --quantizer 12.</summary>
    private const string FormsDigest = "1DA1BA7EF37970AA";

    private static readonly string Folder = Path.Join(Repository.Root, "tests", "Scanlink.Tests", "Kept", "Streams");

    /// <summary>Each stream, the options that wrote it, and the start of the SHA-256 of what it decodes to.</summary>
    private static readonly (string Name, string Options, string Digest)[] Kept =
    [
        ("plain.hor", "--width 128 --skip 2 --time 13:47:02.5Z", "3A1B8C3F3E679DB2"),
        (
            "squeezed.hor",
            "--width 256 --rate 1.2M --skip 4 --skip-type frame --randomizer on --line-code nrz-m",
            "F085AD93E119E30A"
        ),
        ("scene.c10", "--rate 500k", "7FB6726592551E60"),
        ("scene.g3", "--mode 2dh", "29668F694BFC66F0"),
        ("scene.g4", "", "29668F694BFC66F0"),
        ("scene.ntf", "", "29668F694BFC66F0"),
        ("scene.pdf", "", "29668F694BFC66F0"),
        ("scene.tif", "--mode 1d", "85AC41C03E508153"),
        ("scene.h261", "--size cif --quantizer 14", "5C364B69C0881158"),
        ("framed.h261", "--size qcif --rate 384k --fec", "652DC89ECC4878DD"),
        ("still.h261", "--size qcif --still", "94A49AE1DAEE2487"),
        ("scene.h221", "--size qcif --rate 384k --sound", "A08F4E12AA1063B4"),
        ("scene.h120", "", "BB8974A512620A43"),
        ("old-fields.h120", "--rate 400k", "F47964F128E12675"),
        ("split.e1", "--rate 768k --split-screen stacked", "7D68E0BA288C0B2C"),
        ("predictive.h120", "--codec h120-mc", "421461D49A57A191"),
        ("predictive-1993.h120", "--codec h120-mc --rate 700k", "F4F946FD37A44F59"),
        ("graphics.h120", "--graphics 1", "E5DAC1ACAEA06E9D"),
        ("scene.e1", "--fec --sound", "8E518B7F0BED1B1E"),
        ("scene.t1", "--sound", "7ABD799424DD3EE1"),
        ("predictive.t1", "--codec h120-mc --sound", "D715FF4A97786157"),
        ("scene.had", "--size 128x96", "BD286EB2B1C51B76"),
        ("shared.had", "--size 128x96 --time-shared --range-bound --interpolate", "214144EF0433E4A1"),
        ("freeze.jpg", "--codec freeze", "4FD72BA246568D4A"),
        ("call.wav", "--codec t30", "1F534ED5175D5BAE"),
        ("jj40.wav", "--screen b --sample-rate 8000", "D10D547815E690E0"),
        ("a-law.j41", "", "CE1301C5391F830D"),
        ("blocks.j41", "--companding near-instantaneous", "CDF2672F6D7759E3"),
        ("grouped.j41", "--companding near-instantaneous", "4E4616D75657E7CC"),
        ("rest.h221", "--rate 128k --data-rate rest, under data off", "02299BB1EAC5C2D6"),
        ("fixed-rest.h221", "--rate 128k --data-rate rest", "02299BB1EAC5C2D6"),
        ("sound.j42", "--companding a-law-b", "FC6FE50B2EEA6620"),
        ("sound.j43", "", "F8054A06BE3B030F"),
        ("sound.j44", "", "9AB6E7BC238E9B31"),
        ("v29.wav.gz", "--codec t30 --rate 9600 --no-ecm --echo-protection", "1F534ED5175D5BAE"),
        ("v27.wav.gz", "--codec t30 --rate 4800 --poll", "1F534ED5175D5BAE"),
        ("freeze.wav.gz", "--codec t30", "AD12EF4A33C58D44"),
        ("predictive-1993.t1", "--codec h120-mc", "18AC2B43C0331BA6"),
        ("split.t1", "--split-screen wide", "E62B35656C00ED06"),
        ("grouped-pair.j41", "--companding near-instantaneous", "D6EA1DE060A88C0A"),
        ("grouped.j42", "--companding near-instantaneous", "E6D3C4D702BF808D"),
        ("h261.c10", "--codec h261 --size qcif --rate 128k", "E0A68B988D432A82"),
        ("words.c10", "--width 128 --words 3-30", "2AD1FD7FEA9CD797"),
        ("words.hor", "--width 128 --words 2-14/2 --frame-words 16 --word-bits 12 --sync FAF320", "2AD1FD7FEA9CD797"),
        ("biphase-l.h261", "--form biphase-l", FormsDigest),
        ("biphase-m.h261", "--form biphase-m", FormsDigest),
        ("biphase-s.h261", "--form biphase-s", FormsDigest),
        ("miller.h261", "--form miller", FormsDigest),
        ("rz.h261", "--form rz", FormsDigest),
        ("ami.h261", "--form ami", FormsDigest),
        ("randomizer-11.h261", "--form randomizer-11", FormsDigest),
        ("digits.h261", "--form digits", FormsDigest),
        ("int8.h261", "--form int8", FormsDigest),
        ("ami-uint8.h261", "--form ami-uint8", FormsDigest),
        ("samples-3.h261", "--form samples=3", FormsDigest),
        ("int16.h261.gz", "--form int16,samples=2,biphase-l", FormsDigest),
        ("float32.h261.gz", "--form float32", FormsDigest),
    ];

    public static TheoryData<string> Names => [.. Kept.Select(stream => stream.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void AKeptStreamDecodesAsItAlwaysHas(string name)
    {
        var (_, options, digest) = Kept.Single(stream => stream.Name == name);
        File.Copy(Path.Join(Folder, name), At("stream"));
        bool hasSound = options.Contains("--sound", StringComparison.Ordinal);

        // A freeze frame is ordinary JPEG, so it has to be named.
        string codec = name == "freeze.jpg" ? options : "";
        Run($"decode @stream @out --as-coded --strict {(hasSound ? "--sound @out.wav" : "")} {codec}");

        byte[] decoded = [.. Read("out"), .. hasSound ? Read("out.wav") : []];
        Assert.Equal($"{name} {digest}", $"{name} {Convert.ToHexString(SHA256.HashData(decoded))[..16]}");
    }

    [Fact]
    public void EveryFormatThatIsWrittenHasAKeptStream()
    {
        Assert.Equal(
            Directory.GetFiles(Folder).Select(Path.GetFileName).Order(),
            Kept.Select(stream => stream.Name).Order()
        );
        Assert.All(Format.All.Where(format => format.Extensions.Count > 0), format =>
            Assert.Contains(Kept, stream => format.Extensions.Contains(Path.GetExtension(stream.Name)))
        );
    }
}
