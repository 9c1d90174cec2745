using System.Diagnostics.CodeAnalysis;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Reads PBM, PGM and PPM pictures, plain or binary, one after another, as grey.</summary>
/// <param name="input">The stream, best buffered; it is left open.</param>
public sealed class PnmReader(Stream input)
{
    private long _pictures;

    /// <summary>Why reading stopped before the stream's proper end, or null.</summary>
    public string? Damage { get; private set; }

    /// <summary>Whether bytes are the start of a PNM picture.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head is [(byte)'P', >= (byte)'1' and <= (byte)'6', (byte)'#' or 9 or 10 or 13 or 32, ..];

    /// <summary>Reads the next picture; false when there are no more whole ones.</summary>
    /// <exception cref="ScanlinkException">A picture's size is empty or over a limit.</exception>
    public bool TryRead([NotNullWhen(true)] out Picture? picture)
    {
        picture = null;
        try
        {
            if (Damage is null && NextCharacter() is >= 0 and int first)
            {
                picture = Read(first == 'P' ? input.ReadByte() - '0' : 0);
                _pictures++;
            }
        }
        catch (EndOfStreamException)
        {
            Damage = $"the PNM file is cut off in picture {_pictures + 1}";
        }
        catch (InvalidDataException)
        {
            Damage = $"the PNM file is malformed in picture {_pictures + 1}";
        }

        return picture is not null;
    }

    private Picture Read(int kind)
    {
        if (kind is < 1 or > 6)
        {
            throw new InvalidDataException();
        }

        long width = ReadNumber(), height = ReadNumber(), white = kind is 1 or 4 ? 1 : ReadNumber();
        Limits.CheckPicture(width, height);
        if (white is < 1 or > ushort.MaxValue)
        {
            throw new InvalidDataException();
        }

        var picture = new Picture((int)width, (int)height);
        int channels = kind is 3 or 6 ? 3 : 1;
        byte[] levels = kind is 1 or 4 ? [255, 0] : Levels.Stretch(0, (int)white, white > 255 ? 16 : 8);
        var values = new int[picture.Width * channels];
        var bytes = new byte[kind == 4 ? (picture.Width + 7) / 8 : values.Length * (white > 255 ? 2 : 1)];
        for (int y = 0; y < picture.Height; y++)
        {
            ReadRow(kind, (int)white, bytes, values);
            Span<byte> row = picture.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = channels == 1 ? levels[values[x]] : Levels.Luma(levels[values[3 * x]], levels[values[(3 * x) + 1]], levels[values[(3 * x) + 2]]);
            }
        }

        return picture;
    }

    private void ReadRow(int kind, int white, byte[] bytes, int[] values)
    {
        if (kind >= 4)
        {
            input.ReadExactly(bytes);
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] = kind switch
            {
                1 => NextCharacter() switch { '0' => 0, '1' => 1, < 0 => throw new EndOfStreamException(), _ => throw new InvalidDataException() },
                2 or 3 => (int)Math.Min(ReadNumber(), white),
                4 => (bytes[i >> 3] >> (7 - (i & 7))) & 1,
                _ => white > 255 ? (bytes[2 * i] << 8) | bytes[(2 * i) + 1] : bytes[i],
            };
        }
    }

    /// <summary>Reads a number and the one character that ends it.</summary>
    private long ReadNumber()
    {
        int next = NextCharacter();
        if (next is < '0' or > '9')
        {
            throw next < 0 ? new EndOfStreamException() : new InvalidDataException();
        }

        long number = 0;
        for (; next is >= '0' and <= '9'; next = input.ReadByte())
        {
            number = Math.Min((number * 10) + next - '0', int.MaxValue);
        }

        SkipComment(next);
        return number;
    }

    /// <summary>The next character that is neither white space nor comment, or -1.</summary>
    private int NextCharacter()
    {
        int next;
        do
        {
            next = SkipComment(input.ReadByte());
        }
        while (next is ' ' or (>= 9 and <= 13));
        return next;
    }

    private int SkipComment(int next)
    {
        for (bool inComment = next == '#'; inComment; inComment = next is not ('\n' or '\r' or -1))
        {
            next = input.ReadByte();
        }

        return next;
    }
}
