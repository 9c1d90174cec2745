using System.Buffers.Binary;
using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Hadamard;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading Hadamard video.</summary>
public sealed record HadamardReadOptions : FormatOptions
{
    /// <summary>
    /// Whether to interpolate the finer components between reference frames, even if the stream does not ask for it.
    /// </summary>
    public bool Interpolate { get; init; }
}

/// <summary>
/// Linkabit's Hadamard video, in Scanlink's framing. Footage is brought to the chosen size and coded a frame at a time,
/// at a rate that follows from the options alone. On reading, a <see cref="HadamardDecoder"/> gives its frames to a
/// <see cref="HadamardReading"/>.
/// </summary>
internal sealed class HadamardFormat()
    : Codec("hadamard", "Linkabit's Hadamard video for space flight, with frame differencing", ".had")
{
    private static readonly Setting Differences = new(
        "differences",
        "k",
        "Hadamard's differencing frames after each reference frame; 3 by default, and 0 for none."
    );
    private static readonly Setting TimeShared = new(
        "time-shared",
        null,
        "Use Hadamard's nine-frame time-shared schedule."
    );
    private static readonly Setting BoundRange = new(
        "range-bound",
        null,
        "Shrink Hadamard's quantizers near black and white."
    );
    private static readonly Setting Interpolate = new(
        "interpolate",
        null,
        "Interpolate Hadamard's finer components between reference frames."
    );
    private static readonly Setting Size = new(
        "size",
        "WxH",
        "Hadamard's picture size, such as 512x480; the source's by default."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Interpolate, .. LinkSettings.All];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [Differences, TimeShared, BoundRange, Interpolate, Size, Setting.Fit, .. LinkSettings.All];

    internal override bool IsVideo => true;

    public override IEnumerable<Contender> Contenders => [new HadamardContender()];

    internal override bool HasSignature(ReadOnlySpan<byte> head) =>
        BinaryPrimitives.TryReadUInt32BigEndian(head, out uint word) && word == FrameHeader.Sync;

    internal override IReadOnlyList<Detector> Detectors { get; } = [new HadamardDetector()];

    internal override FormatOptions ParseOptions(Settings settings) =>
        new HadamardReadOptions { Interpolate = settings.Has(Interpolate) };

    public override void Encode(Input input, EncodeContext context)
    {
        Settings settings = context.Settings;
        HadamardOptions options = Options(settings);
        (int Width, int Height)? size = settings.Read(Size, ParseSize, "a size such as 512x480");
        Fit fit = settings.ChosenFit();
        ScanlinkException.RequireSetting(
            !settings.Has(Setting.Fit) || size is not null,
            "--fit needs --size, since the source's size is otherwise kept"
        );
        using Footage footage = context.OpenFootage(input);
        IPictureSource source = size is var (width, height)
            ? new ResizedSource(footage, Target(footage.Format, width, height, fit), fit)
            : footage;
        var encoder = new HadamardEncoder(source.Format, options);
        var picture = new Picture(source.Format.Width, source.Format.Height);
        context.CodedRate = RateOf(source.Format, options);
        Stream output = context.OpenBits();
        long frames = 0,
            bytes = 0;
        for (; source.TryRead(picture); frames++)
        {
            ReadOnlySpan<byte> frame = encoder.Encode(picture);
            output.Write(frame);
            bytes += frame.Length;
        }

        footage.Conclude(frames, input, context.Log);
        context.Log.Note(
            string.Create(
                CultureInfo.InvariantCulture,
                $"Hadamard: {Words.Count(frames, "frame")} of {picture.Width} x {picture.Height}, "
                    + $"{8.0 * bytes / frames / picture.Samples.Length:0.###} bit/pixel"
            ) + (source.Format.Rate is { } rate ? $", {Words.Rate(8 * bytes * rate.Value / frames)}" : "")
        );
    }

    private static HadamardOptions Options(Settings settings)
    {
        ScanlinkException.RequireSetting(
            !settings.Has(Differences) || !settings.Has(TimeShared),
            "--time-shared is a schedule of its own; leave --differences out"
        );
        var options = new HadamardOptions
        {
            IsTimeShared = settings.Has(TimeShared),
            BoundsRange = settings.Has(BoundRange),
            Interpolates = settings.Has(Interpolate),
        };
        return options with
        {
            Differences = (int?)settings.Number(Differences, 0, ushort.MaxValue) ?? options.Differences,
        };
    }

    /// <summary>A frame's length depends only on its place in the schedule.</summary>
    private static long RateOf(VideoFormat format, HadamardOptions options)
    {
        var header = new FrameHeader(format, options, 0);
        long bytes = (header.Length + ((options.Period - 1L) * header.Step(1).Length)) / 8;
        return (long)Math.Ceiling(8 * bytes * (format.Rate?.Value ?? 1) / options.Period);
    }

    private static (int Width, int Height)? ParseSize(string text) =>
        text.Split('x', 'X')
            .Select(side =>
                int.TryParse(side, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : 0
            )
            .ToArray()
            is [> 0 and int width, > 0 and int height]
            ? (width, height)
            : null;

    /// <summary>
    /// A stretched picture is still shown in the source's shape. Otherwise pixels are square, but for the study's,
    /// which fill 4:3.
    /// </summary>
    private static VideoFormat Target(VideoFormat source, int width, int height, Fit fit)
    {
        Limits.CheckPicture(width, height);
        Ratio ownShape = (width, height) == (512, 480) ? new(4, 3) : new(width, height);
        Ratio shape = fit == Fit.Stretch ? source.DisplayAspect : ownShape;
        return source with { Width = width, Height = height, PixelAspect = shape.Times(height, width) };
    }

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        var reading = new HadamardReading(context, context.OpenPictures(PictureKind.Video));
        var decoder = new HadamardDecoder(reading.Add)
        {
            Interpolates = context.Options.For<HadamardReadOptions>().Interpolate,
        };
        var buffer = new byte[1 << 16];
        for (int count = input.Read(buffer); count > 0; count = input.Read(buffer))
        {
            decoder.Write(buffer.AsSpan(0, count));
        }

        decoder.Complete();
        return reading.Conclude() ?? throw NotRecognised(input);
    }
}
