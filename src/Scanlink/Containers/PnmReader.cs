using System.Diagnostics.CodeAnalysis;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Reads PBM, PGM and PPM pictures, plain or binary, one after another, as grey.</summary>
/// <remarks>
/// Each has a text header of its kind, size and white level, and then its samples. A picture that is cut off or
/// malformed ends the reading, and <see cref="Damage"/> says so.
/// </remarks>
/// <param name="input">The stream, best buffered; it is left open.</param>
public sealed class PnmReader(Stream input)
{
    private Stream _input = input;
    private long _pictures;

    /// <summary>Why reading stopped before the stream's proper end, or null.</summary>
    public string? Damage { get; private set; }

    /// <summary>Whether bytes are the start of a PNM picture.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', >= (byte)'1' and <= (byte)'6', (byte)'#' or 9 or 10 or 13 or 32, ..];

    /// <summary>Reads the next picture; false when there are no more whole ones.</summary>
    /// <exception cref="ScanlinkException">A picture's size is empty or over a limit.</exception>
    public bool TryRead([NotNullWhen(true)] out Picture? picture)
    {
        picture = ReadStill(null)?.ToGrey();
        return picture is not null;
    }

    /// <summary>
    /// The next picture as it is stored, or null. A PBM may take over the memory of <paramref name="spent"/>.
    /// </summary>
    internal Still? ReadStill(BilevelPicture? spent)
    {
        try
        {
            if (Damage is null && NextCharacter() is >= 0 and int first)
            {
                Still still = Read(first == 'P' ? _input.ReadByte() - '0' : 0, spent);
                _pictures++;
                return still;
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

        return null;
    }

    private Still Read(int kind, BilevelPicture? spent)
    {
        if (kind is < 1 or > 6)
        {
            throw new InvalidDataException();
        }

        int width = ReadNumber(),
            height = ReadNumber(),
            white = kind is 1 or 4 ? 1 : ReadNumber();
        if (kind is 1 or 4)
        {
            Limits.CheckBilevel(width, height);
        }
        else
        {
            Limits.CheckPicture(width, height);
        }
        _input = ReadAhead.For(_input, (long)width * height / (kind == 4 ? 8 : 1)) ?? throw new EndOfStreamException();
        if (white is < 1 or > ushort.MaxValue)
        {
            throw new InvalidDataException();
        }

        if (kind is 1 or 4)
        {
            return new Still(ReadBits(BilevelPicture.Reuse(spent, width, height), isPlain: kind == 1));
        }

        int channels = kind is 3 or 6 ? 3 : 1;
        return new Still(ReadSamples(new Raster(width, height, channels, white), isPlain: kind < 4));
    }

    private BilevelPicture ReadBits(BilevelPicture picture, bool isPlain)
    {
        _input.ReadExactly(isPlain ? [] : picture.Rows);
        for (int i = 0; isPlain && i < picture.Width * picture.Height; i++)
        {
            picture[i % picture.Width, i / picture.Width] = NextCharacter() switch
            {
                '0' => false,
                '1' => true,
                < 0 => throw new EndOfStreamException(),
                _ => throw new InvalidDataException(),
            };
        }

        BilevelPicture.ClearPadding(picture.Rows, picture.Width);
        return picture;
    }

    private Raster ReadSamples(Raster raster, bool isPlain)
    {
        _input.ReadExactly(isPlain ? [] : raster.Bytes);
        for (int i = 0; isPlain && i < raster.Width * raster.Height * raster.Channels; i++)
        {
            raster[i] = Math.Min(ReadNumber(), raster.White);
        }

        return raster;
    }

    /// <summary>Reads a number and the one character that ends it.</summary>
    private int ReadNumber()
    {
        int next = NextCharacter();
        if (next is < '0' or > '9')
        {
            throw next < 0 ? new EndOfStreamException() : new InvalidDataException();
        }

        long number = 0;
        for (; next is >= '0' and <= '9'; next = _input.ReadByte())
        {
            number = Math.Min((number * 10) + next - '0', int.MaxValue);
        }

        SkipComment(next);
        return (int)number;
    }

    /// <summary>The next character that is neither white space nor comment, or -1.</summary>
    private int NextCharacter()
    {
        int next;
        do
        {
            next = SkipComment(_input.ReadByte());
        } while (next is ' ' or (>= 9 and <= 13));
        return next;
    }

    private int SkipComment(int next)
    {
        for (bool inComment = next == '#'; inComment; inComment = next is not ('\n' or '\r' or -1))
        {
            next = _input.ReadByte();
        }

        return next;
    }
}
