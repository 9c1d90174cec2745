using System.Text;
using Scanlink.Bilevel;
using Scanlink.Bits;
using Scanlink.Conference;
using Scanlink.Fax;
using Scanlink.Files;
using Scanlink.H120;

namespace Scanlink.Tests;

/// <summary>
/// Takes bytes through a parser and all that the command does with its results. Their number chooses among the options.
/// </summary>
internal static class Parsers
{
    private static readonly string[] Coders = ["horace", "h261", "hadamard", "h120", "h120-mc", "fax", "freeze", "e1"];

    public static Action<byte[]> Coded(string codec) =>
        bytes =>
        {
            Job job = JobOn(bytes, new Drain(), ("codec", codec), ("report", "-"));
            switch (bytes.Length % 8)
            {
                case 1:
                    job.Options["strict"] = job.Options["as-coded"] = "";
                    break;
                case 2 when codec != "j41":
                    job.Options["no-conceal"] = "";
                    break;
                case 3:
                    job.Options.Remove("codec");
                    break;
                case 4:
                    job.Inspect().ToJsonString();
                    return;
            }

            job.Decode();
        };

    /// <summary>The search of a file that is given with no <c>--codec</c>. </summary>
    public static void Search(byte[] bytes) => JobOn(bytes, new Drain()).Inspect();

    /// <summary>
    /// A TMATS record, a zero, a channel word and PCM data. They are put in Chapter 10 packets here, since the
    /// checksums would stop every mutant.
    /// </summary>
    public static void PcmPackets(byte[] bytes)
    {
        int end = Array.IndexOf(bytes, (byte)0);
        if (end >= 0 && end + 5 <= bytes.Length)
        {
            uint channelWord = BitConverter.ToUInt32(bytes, end + 1);
            IEnumerable<byte> packets = bytes[(end + 5)..]
                .Chunk(672)
                .SelectMany((data, i) => Chapter10Tests.Packet(5, 0x09, i, channelWord, data, 0, false));
            Search([.. Chapter10Tests.Packet(0, 0x01, 0, 7, bytes[..end], 0, false), .. packets]);
        }
    }

    public static Action<byte[]> Repair(string codec) =>
        bytes =>
        {
            Job job = JobOn(bytes, new Drain(), ("codec", codec), ("as-coded", ""));
            if (codec == "horace" && bytes.Length % 8 == 0)
            {
                job.Options["effort"] = "best";
            }

            job.Decode();
        };

    /// <summary>A short stream would not be recognised, so the decoder is also told what it is.</summary>
    public static void H120(byte[] bytes)
    {
        DecodeAs(bytes, bytes.Length % 4 == 3 ? H120Stream.Graphics : H120Stream.Replenishment);
        Coded("h120")(bytes);
    }

    public static void H120Predictive(byte[] bytes)
    {
        DecodeAs(bytes, H120Stream.BarePredictive);
        DecodeAs(bytes, H120Stream.Predictive);
    }

    /// <summary>
    /// Fax coding as another program's codec, which is far quicker than guessing at a raw file. The first two bytes are
    /// the parameters.
    /// </summary>
    public static void Strip(byte[] bytes)
    {
        if (bytes is [var form, var width, .. var data])
        {
            var parameters = new FaxParameters
            {
                K = (form & 3) - 1,
                Columns = 1 + width,
                Rows = 40,
                EncodedByteAlign = (form & 4) != 0,
                LeastSignificantBitFirst = (form & 8) != 0,
                BlackIs1 = (form & 16) != 0,
            };
            new FaxDecoder { Conceals = (form & 32) == 0 }.Decode(
                data,
                parameters,
                new byte[parameters.Rows * ((parameters.Columns + 7) / 8)]
            );
        }
    }

    public static void Line(byte[] bytes)
    {
        if (bytes.Length % 8 == 5)
        {
            MultipointUnit.Run(
                [new MemoryStream(bytes), new MemoryStream(bytes[(bytes.Length / 3)..])],
                [new Drain(), new Drain()]
            );
        }

        Coded("e1")(bytes);
    }

    /// <summary>What has no signature would go to ffmpeg.</summary>
    public static void Pictures(byte[] bytes)
    {
        if (PictureFiles.Recognises(bytes))
        {
            JobOn(bytes, new Drain()).Inspect();
            JobOn(bytes, new Drain(enough: 1 << 15), ("codec", Coders[bytes.Length % Coders.Length])).Encode();
        }
    }

    public static void Wav(byte[] bytes)
    {
        if (bytes.Length % 8 == 5)
        {
            JobOn(bytes, new Drain(enough: 1 << 15), ("codec", "j43"), ("mono", "")).Encode();
        }

        Coded(bytes.Length % 3 == 0 ? "sound" : "jj40")(bytes);
    }

    /// <summary>
    /// The far end of a fax call. The first byte chooses this end's part; see <see cref="Records"/> for the rest.
    /// </summary>
    public static void Call(byte[] bytes)
    {
        int part = bytes.FirstOrDefault();
        var ours = new Ours(Seeds.Terminal(part), new T38Options { IsSyntax2002 = (part & 4) == 0 ? null : true });
        TimeSpan now = default;
        foreach (var (ticks, datagram) in Records(bytes.Skip(1).ToArray()))
        {
            for (int i = 0; i < ticks; i += 4)
            {
                _ = ours.Poll(now += Math.Min(4, ticks - i) * Calls.Tick).Count();
            }

            ours.Receive(datagram, now);
        }

        for (TimeSpan silent = now; !ours.HasEnded; _ = ours.Poll(now += 50 * Calls.Tick).Count())
        {
            Assert.True(now - silent < TimeSpan.FromMinutes(40), "the call does not end");
        }

        Assert.All(ours.Terminal.Received, page => page.TryDecode());
    }

    public static void Transfer(byte[] bytes)
    {
        var unwrapper = new Unwrapper(new LinkState(), _ => { }, () => { }, (_, _) => { });
        foreach (var (_, datagram) in Records(bytes))
        {
            unwrapper.Write(datagram);
        }

        unwrapper.End();
    }

    /// <summary>
    /// Lines of NAME=VALUE, which set up the coding of one small picture or a channel. Options that name a file are
    /// left out.
    /// </summary>
    public static void Options(byte[] bytes)
    {
        Setting[] known =
        [
            .. Format.All.SelectMany(format => format.EncodeSettings),
            .. Job.EncodeSettings,
            .. Job.SpoilSettings,
        ];
        (string Name, string Value)[] options =
        [
            .. Encoding
                .UTF8.GetString(bytes)
                .Split('\n')
                .Select(line => line.Split('=', 2))
                .Where(pair => known.Any(setting => setting.Name == pair[0] && setting.Value != "file"))
                .Select(pair => (pair[0], pair[^1])),
        ];
        Job job = JobOn([.. "P5 8 8 255\n"u8, .. BitText.RandomBytes(64, 1)], new Drain(enough: 1 << 12), options);
        (job.Options.ContainsKey("seed") ? job.Spoil : (Action)job.Encode)();
    }

    private static void DecodeAs(byte[] bytes, H120Stream kind)
    {
        var options = new H120DecoderOptions { ColourLayout = (H120ColourLayout)(bytes.Length % 3) };
        var decoder = new H120Decoder(_ => { }, options, kind);
        decoder.Write(bytes);
        decoder.Complete();
    }

    /// <summary>Datagrams, each after a byte of waiting time and a byte of length.</summary>
    private static IEnumerable<(int Ticks, byte[] Datagram)> Records(byte[] bytes)
    {
        for (int at = 0; at + 2 <= bytes.Length; at += 2 + bytes[at + 1])
        {
            yield return (bytes[at], bytes[(at + 2)..Math.Min(bytes.Length, at + 2 + bytes[at + 1])]);
        }
    }

    private static Job JobOn(byte[] bytes, Stream target, params (string Name, string Value)[] options)
    {
        var job = new Job("input")
        {
            Source = new Input(new MemoryStream(bytes), "the input"),
            Target = target,
            Threads = 1,
        };
        Array.ForEach(options, option => job.Options[option.Name] = option.Value);
        return job;
    }

    /// <summary>
    /// An output that keeps nothing. It ends an encoder that has been asked to fill hours, and fails a decoder that
    /// runs away.
    /// </summary>
    private sealed class Drain(long enough = long.MaxValue) : ForwardStream(FileAccess.Write)
    {
        private long _bytes;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            Assert.True((_bytes += buffer.Length) < 1L << 33, "the output is out of all proportion");
            if (_bytes > enough)
            {
                throw new ScanlinkException(ErrorKind.OverLimit, "enough");
            }
        }
    }
}
