using System.Globalization;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// FFmpeg's H.264, which shows what a modern codec would do on the link. It is set up as a live link would be: a
/// constant rate, a short buffer, no picture held back, and slices and a rolling intra refresh to limit damage.
/// </summary>
/// <param name="support">What ffmpeg has; null if it cannot code H.264.</param>
/// <param name="isFramed">Whether it goes in H.261's error-correction frames, as it would in an H.320 call.</param>
internal sealed class H264Yardstick(H264Support? support, bool isFramed)
    : Contender(NameOf(isFramed), isFramed ? "H.264 yardstick" : "H.264 yardstick, no BCH", 6000, 20_000_000)
{
    private const double BufferSeconds = 0.25;
    private const double RefreshSeconds = 1;

    /// <summary>On a slow link the first picture needs a longer buffer, as H.261's does.</summary>
    private const int LeastBufferBits = 12_000;

    /// <summary>Bits a pixel. Below the first a format is not tried, and above the second no smaller one.</summary>
    private const double LeastDensity = 0.012;
    private const double AmpleDensity = 0.04;

    /// <summary>The rows of a slice, which an error spoils to its end.</summary>
    private const int SliceRows = 64;

    /// <summary>By how much each side, and the picture rate, are divided.</summary>
    private static readonly (int Side, int Time)[] Reductions = [(1, 1), (2, 1), (2, 3), (4, 3), (8, 3)];

    public static IReadOnlyList<string> Names { get; } = [NameOf(isFramed: true), NameOf(isFramed: false)];

    public override bool IsYardstick => true;

    /// <summary>Whether ffmpeg has an encoder.</summary>
    public bool IsAvailable => support is not null;

    private H264Support Support =>
        support ?? throw Settings.Wrong($"needs an ffmpeg with {H264Support.X264} or {H264Support.OpenH264}");

    /// <summary>Asks ffmpeg what it has, and gives the yardsticks in the order of <see cref="Names"/>.</summary>
    public static H264Yardstick[] Find()
    {
        H264Support? support = H264Support.Find();
        return [new(support, isFramed: true), new(support, isFramed: false)];
    }

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        int tried = 0;
        foreach (var (side, time) in Reductions)
        {
            int Reduced(int pixels) => Math.Max(16, pixels / side / 2 * 2);
            var format = new VideoFormat(Reduced(sample.Format.Width), Reduced(sample.Format.Height))
            {
                Rate = sample.Clock.Value > 15 ? sample.Clock.Times(1, time) : sample.Clock,
            };
            double density = rate / (format.Width * format.Height * format.Rate.Value.Value);
            if (density < LeastDensity && (side, time) != Reductions[^1])
            {
                continue;
            }

            yield return Encode(sample, format, rate, stop);
            tried++;
            if (density > AmpleDensity || tried == 3)
            {
                break;
            }
        }
    }

    private static string NameOf(bool isFramed) => isFramed ? "h264" : "h264-bare";

    private static byte[] InFrames(ReadOnlySpan<byte> video)
    {
        // An H.264 byte stream may end with zeros.
        var framer = new BchFramer();
        framer.Add(video, 8L * video.Length);
        framer.Add(new byte[BchFramer.FrameBits / 8], BchFramer.VideoBits - 1);
        using var frames = new MemoryStream();
        while (framer.Waiting >= BchFramer.VideoBits || framer.IsInsideMultiframe)
        {
            frames.Write(framer.Next());
        }

        return frames.ToArray();
    }

    private Transmission Encode(Sample sample, VideoFormat format, long rate, CancellationToken stop)
    {
        string encoder = Support.Encoder;
        Ratio clock = format.Rate!.Value;
        long videoRate = isFramed ? rate * BchFramer.VideoBits / BchFramer.FrameBits : rate;
        long buffer = Math.Max((long)(videoRate * Math.Max(BufferSeconds, 1 / clock.Value)), LeastBufferBits);
        var camera = new Camera(sample, clock, stop);
        using var ffmpeg = new Ffmpeg("coding H.264", Arguments(sample.Format, format, videoRate, buffer));
        using var stream = new MemoryStream();
        int pictures = 0;
        try
        {
            H264Receiver.Exchange(ffmpeg, Send, output => output.CopyTo(stream));
        }
        catch (IOException)
        {
            // Its complaint follows.
        }

        stop.ThrowIfCancellationRequested();
        var (succeeded, complaint) = ffmpeg.Finish();
        ScanlinkException.RequireSetting(succeeded, $"cannot be coded by {encoder}: {complaint}");
        var receiver = new H264Receiver(format, isFramed, camera.ShotAt, stop);
        ReadOnlyMemory<byte> video = Transmission.Written(stream);
        return new Transmission(
            isFramed ? InFrames(video.Span) : video,
            pictures / clock.Value,
            $"{format.Width} x {format.Height} colour, {encoder}{(isFramed ? ", BCH (511,493)" : "")}",
            receiver.Decode
        )
        {
            BufferBits = buffer + (isFramed ? 8 * BchFramer.FrameBits : 0),
        };

        void Send(Stream input)
        {
            var picture = new ColourPicture(sample.Format.Width, sample.Format.Height);
            for (; camera.TryRead(picture); pictures++)
            {
                input.Write(picture.Samples);
            }
        }
    }

    private string[] Arguments(VideoFormat source, VideoFormat format, long rate, long buffer)
    {
        Ratio clock = format.Rate!.Value;
        int refresh = Math.Max(2, (int)Math.Round(RefreshSeconds * clock.Value));
        int slices = Math.Clamp(format.Height / SliceRows, 1, 8);
        string encoder = Support.Encoder;
        bool isX264 = encoder == H264Support.X264;

        // OpenH264 has no rolling refresh, and does not count the 48 bits of a delimiter that is added after it.
        string tuning = isX264
            ? "-preset medium -tune psnr,zerolatency -x264-params filler=1:intra-refresh=1:aud=1:scenecut=0"
            : "-rc_mode bitrate -bsf:v h264_metadata=aud=insert";
        long target = isX264 ? rate : Math.Max(rate - (long)(48 * clock.Value), 1000);

        // Messages, such as the encoder's version, would take bits from the link.
        string messages = isX264 ? "-bsf:v filter_units=remove_types=6" : "";
        string line = string.Create(
            CultureInfo.InvariantCulture,
            $"""
            -f rawvideo -pix_fmt yuv420p -s {source.Width}x{source.Height} -r {clock.Numerator}/{clock.Denominator}
            -i pipe:0 -vf scale={format.Width}:{format.Height} -c:v {encoder} -threads 1 {tuning} {messages}
            -b:v {target} -maxrate {target} -bufsize {buffer} -g {refresh} -slices {slices} -f h264 pipe:1
            """
        );
        return line.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }
}
