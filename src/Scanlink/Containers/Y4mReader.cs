using System.Globalization;
using System.Text;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// Reads a YUV4MPEG2 stream of any sampling and depth, as grey or as 4:2:0 colour. It never seeks, so pipes work.
/// </summary>
/// <remarks>
/// One line of tags gives the format. Each picture is then a FRAME line and its planes, whose samples are brought to 8
/// bits through a table of levels.
/// </remarks>
public sealed class Y4mReader : IPictureSource, IColourSource
{
    private readonly Stream _input;
    private readonly Y4mSampling _sampling;
    private readonly byte[] _levels;
    private readonly bool _isAlreadyFullRange;
    private readonly Y4mColour _colour;
    private readonly byte[] _mark = new byte["FRAME\n".Length];
    private byte[] _scratch = [];
    private long _pictures;
    private int _markRead;

    /// <summary>Reads the stream's header.</summary>
    /// <exception cref="ScanlinkException">The header is malformed, unsupported or over a limit.</exception>
    public Y4mReader(Stream input)
    {
        ArgumentNullException.ThrowIfNull(input);
        _input = input;
        string[] tags = ReadLine()?.Split([' ', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries) ?? [];
        if (tags is not ["YUV4MPEG2", ..])
        {
            throw new ScanlinkException(ErrorKind.Malformed, "the Y4M header is missing or cut off");
        }

        string? Tag(string name) =>
            tags.Skip(1).LastOrDefault(tag => tag.StartsWith(name, StringComparison.Ordinal))?[name.Length..];
        long width = ParseNumber(Tag("W"), "width"),
            height = ParseNumber(Tag("H"), "height");
        Limits.CheckPicture(width, height);
        Format = new VideoFormat((int)width, (int)height)
        {
            Rate = ParseRatio(Tag("F"), "picture rate") ?? new Ratio(25, 1),
            PixelAspect = ParseRatio(Tag("A"), "pixel aspect") ?? Ratio.One,
            Scan =
                height < 2
                    ? Scan.Progressive
                    : Tag("I") switch
                    {
                        "t" => Scan.TopFieldFirst,
                        "b" => Scan.BottomFieldFirst,
                        _ => Scan.Progressive,
                    },
        };
        if (1 / Format.Rate.Value.Value > Limits.SecondsPerPicture)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"the Y4M header gives each picture more than {Limits.SecondsPerPicture} seconds"
            );
        }

        _sampling = Y4mSampling.Parse(Tag("C") ?? Tag("XYSCSS=")?.ToLowerInvariant() ?? "420");
        bool fullRange = Tag("XCOLORRANGE=") is { } range ? range == "FULL" : _sampling.IsMono;
        _input = ReadAhead.For(input, width * height)
            ?? throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the Y4M file is cut off at the start of its first picture of {width} x {height}"
            );
        _colour = new Y4mColour(Format, _sampling, fullRange);
        _isAlreadyFullRange = fullRange && _sampling.Depth == 8;
        _levels = fullRange
            ? Levels.Stretch(0, (1 << _sampling.Depth) - 1, _sampling.Depth)
            : Levels.Stretch(16 << (_sampling.Depth - 8), 235 << (_sampling.Depth - 8), _sampling.Depth);
    }

    /// <inheritdoc/>
    public VideoFormat Format { get; }

    /// <summary>Why reading stopped before the stream's proper end, or null.</summary>
    public string? Damage { get; private set; }

    /// <summary>Whether bytes are the start of a Y4M stream.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("YUV4MPEG2"u8);

    /// <inheritdoc/>
    public bool TryRead(Picture picture)
    {
        Format.CheckSize(picture);
        if (Damage is not null || !ReadFrameHeader())
        {
            return false;
        }

        if (!ReadLuma(picture) || !Skip(_sampling.BytesAfterLuma(Format.Width, Format.Height)))
        {
            return Stop("is cut off in");
        }

        _pictures++;
        return true;
    }

    /// <inheritdoc/>
    public bool TryRead(ColourPicture picture)
    {
        Format.CheckSize(picture);
        if (Damage is not null || !ReadFrameHeader())
        {
            return false;
        }

        // The next FRAME mark comes in the same read, which saves a system call.
        int length = _colour.StoredBytes;
        Span<byte> stored = _colour.IsAsStored
            ? picture.WithMargins[ColourPicture.Margin..]
            : Scratch(length + _mark.Length);
        int read = _input.ReadAtLeast(stored[..(length + _mark.Length)], length, throwOnEndOfStream: false);
        if (read < length)
        {
            return Stop("is cut off in");
        }

        stored[length..read].CopyTo(_mark);
        _markRead = read - length;
        _colour.Convert(stored[..length], picture);
        _pictures++;
        return true;
    }

    private static long ParseNumber(string? text, string what) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number
            : throw new ScanlinkException(ErrorKind.Malformed, $"the Y4M header has no usable {what}");

    /// <summary>Null where the tag is absent or has a zero, which means unknown.</summary>
    private static Ratio? ParseRatio(string? text, string what)
    {
        string[] parts = (text ?? "0").Split(':', 2);
        long numerator = ParseNumber(parts[0], what),
            denominator = parts.Length > 1 ? ParseNumber(parts[1], what) : 1;
        if (Math.Max(numerator, denominator) > int.MaxValue)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the Y4M header has no usable {what}");
        }

        return numerator == 0 || denominator == 0 ? null : new Ratio(numerator, denominator);
    }

    private bool ReadFrameHeader()
    {
        Span<byte> mark = _mark;
        int read =
            _markRead + _input.ReadAtLeast(mark[_markRead..], mark.Length - _markRead, throwOnEndOfStream: false);
        _markRead = 0;
        if (read < mark.Length)
        {
            return mark[..read].ContainsAnyExcept("\r\n"u8) && Stop("is cut off in");
        }

        return mark.StartsWith("FRAME"u8)
            ? mark[^1] == '\n' || ReadLine() is not null || Stop("is cut off in")
            : Stop("has no FRAME mark at");
    }

    private bool ReadLuma(Picture picture)
    {
        Span<byte> luma = picture.Samples;
        if (_sampling.Depth > 8)
        {
            Span<byte> wide = Scratch(2 * luma.Length);
            bool whole = Fill(wide);
            Levels.MapLittleEndian(wide, _levels, luma);
            return whole;
        }

        // Where the next FRAME mark follows at once, taking it in the same read saves a system call.
        int read = _input.ReadAtLeast(
            picture.Padded[..(luma.Length + (_sampling.IsMono ? _mark.Length : 0))],
            luma.Length,
            throwOnEndOfStream: false
        );
        _markRead = Math.Max(0, read - luma.Length);
        picture.Padded.Slice(luma.Length, _markRead).CopyTo(_mark);
        if (!_isAlreadyFullRange)
        {
            Levels.ExpandLimitedRange(luma, _levels);
        }

        return read >= luma.Length;
    }

    private bool Skip(long count)
    {
        const int Piece = 1 << 16;
        for (; count > 0; count -= Piece)
        {
            if (!Fill(Scratch((int)Math.Min(count, Piece))))
            {
                return false;
            }
        }

        return true;
    }

    private bool Fill(Span<byte> bytes) =>
        _input.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length;

    private Span<byte> Scratch(int length)
    {
        if (_scratch.Length < length)
        {
            _scratch = new byte[length];
        }

        return _scratch.AsSpan(0, length);
    }

    private bool Stop(string fault)
    {
        Damage = $"the Y4M stream {fault} picture {_pictures + 1}";
        return false;
    }

    private string? ReadLine()
    {
        var line = new StringBuilder();
        for (int next = _input.ReadByte(); next >= 0; next = _input.ReadByte())
        {
            if (next == '\n')
            {
                return line.ToString();
            }

            if (line.Length == Limits.HeaderBytes)
            {
                throw new ScanlinkException(
                    ErrorKind.OverLimit,
                    $"a Y4M header is longer than {Limits.HeaderBytes} bytes"
                );
            }

            line.Append((char)next);
        }

        return null;
    }
}
