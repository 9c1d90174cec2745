using System.Text;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>
/// A source that needs no camera (IRIG 210, 2.2.3.5), as grey Y4M: steps, a ramp, bursts of rising frequency, a bar
/// that crosses in two seconds, and the picture's number in binary.
/// </summary>
internal sealed class TestPattern : ForwardStream
{
    private const string Name = "test-pattern";
    private const int Width = 640;
    private const int Height = 480;
    private const double Rate = 30_000 / 1001.0;

    private readonly ByteWindow _ready = new();
    private readonly double _pictures;
    private long _number;

    private TestPattern(double seconds)
        : base(FileAccess.Read)
    {
        _pictures = Math.Max(1, Math.Round(seconds * Rate));
        _ready.Append(Encoding.ASCII.GetBytes($"YUV4MPEG2 W{Width} H{Height} F30000:1001 Ip A1:1 Cmono\n"));
    }

    /// <summary>Null unless a name is <c>test-pattern</c> or <c>test-pattern:SECONDS</c>, and no file has it.</summary>
    public static Input? Open(string name, double usualSeconds)
    {
        if (name.Split(':', 2) is not [Name, .. var rest] || File.Exists(name))
        {
            return null;
        }

        double? seconds = rest is [var text] ? Quantity.Seconds(text) : usualSeconds;
        ScanlinkException.RequireSetting(seconds > 0, $"write it as {Name} or with its seconds, as {Name}:30");
        return new Input(new TestPattern(seconds.GetValueOrDefault()), "the test pattern");
    }

    public override int Read(Span<byte> buffer)
    {
        if (_ready.Length == 0 && _number < _pictures)
        {
            _ready.Append("FRAME\n"u8);
            Draw(_ready.Reserve(Width * Height));
            _ready.Advance(Width * Height);
            _number++;
        }

        return _ready.MoveTo(buffer);
    }

    private void Draw(Span<byte> picture)
    {
        const int Bands = 5;
        for (int y = 0; y < Height; y++)
        {
            Span<byte> row = picture.Slice(y * Width, Width);
            if (y % (Height / Bands) > 0)
            {
                picture.Slice((y - 1) * Width, Width).CopyTo(row);
                continue;
            }

            for (int x = 0; x < Width; x++)
            {
                row[x] = (byte)Level(y * Bands / Height, x);
            }
        }
    }

    private double Level(int band, int x) =>
        band switch
        {
            0 => x * 8 / Width * 255.0 / 7,
            1 => x * 255.0 / (Width - 1),
            2 => 128 + (64 * Math.Sin(Math.Tau * x / (64 >> (x * 5 / Width)))),
            3 => Math.Abs(x - (_number % 60 * Width / 60)) < 8 ? 235 : 32,
            _ => 32 + (192 * ((_number >> (15 - (x * 16 / Width))) & 1)),
        };
}
