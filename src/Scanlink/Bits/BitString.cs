namespace Scanlink.Bits;

/// <summary>An immutable run of bits, the first in the top of the first byte.</summary>
public readonly struct BitString : IEquatable<BitString>
{
    private readonly byte[]? _bytes;

    /// <summary>Copies the first <paramref name="length"/> bits of <paramref name="bytes"/>.</summary>
    public BitString(ReadOnlySpan<byte> bytes, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, 8L * bytes.Length);
        _bytes = bytes[..((length + 7) >> 3)].ToArray();
        Length = length;
        if (length % 8 != 0)
        {
            _bytes[^1] &= (byte)(0xFF00 >> (length % 8));
        }
    }

    /// <summary>The number of bits.</summary>
    public int Length { get; }

    /// <summary>The bits, with zeros after the last.</summary>
    public ReadOnlySpan<byte> Bytes => _bytes;

    /// <summary>One bit, counted from 0.</summary>
    public bool this[int index] =>
        (uint)index < (uint)Length ? Bit.At(Bytes, index) != 0 : throw new ArgumentOutOfRangeException(nameof(index));

    /// <summary>Whether two strings hold the same bits.</summary>
    public static bool operator ==(BitString left, BitString right) => left.Equals(right);

    /// <summary>Whether two strings differ.</summary>
    public static bool operator !=(BitString left, BitString right) => !left.Equals(right);

    /// <summary>Reads text such as <c>0110 1</c>; white space is passed over.</summary>
    /// <exception cref="FormatException">The text has some other character.</exception>
    public static BitString Parse(ReadOnlySpan<char> text)
    {
        var bits = new BitWriter();
        foreach (char digit in text)
        {
            if (digit is '0' or '1')
            {
                bits.Write((ulong)(digit - '0'), 1);
            }
            else if (!char.IsWhiteSpace(digit))
            {
                throw new FormatException("bits are written with 0 and 1 only");
            }
        }

        return new BitString(bits.Bytes, (int)bits.Length);
    }

    /// <summary>Joins strings end to end, as the packets of a data channel are.</summary>
    public static BitString Concat(IEnumerable<BitString> parts)
    {
        ArgumentNullException.ThrowIfNull(parts);
        var bits = new BitWriter();
        foreach (BitString part in parts)
        {
            bits.Append(part.Bytes, part.Length);
        }

        return new BitString(bits.Bytes, checked((int)bits.Length));
    }

    /// <summary>The <paramref name="length"/> bits from <paramref name="start"/> on.</summary>
    public BitString Slice(int start, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, Length - start);
        return Copy(Bytes, start, length);
    }

    /// <inheritdoc/>
    public bool Equals(BitString other) => Length == other.Length && Bytes.SequenceEqual(other.Bytes);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is BitString other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.Add(Length);
        hash.AddBytes(Bytes);
        return hash.ToHashCode();
    }

    /// <summary>The bits as 0s and 1s.</summary>
    public override string ToString() => string.Create(Length, this, static (text, bits) =>
        {
            for (int i = 0; i < text.Length; i++)
            {
                text[i] = bits[i] ? '1' : '0';
            }
        });

    internal static BitString Copy(ReadOnlySpan<byte> source, int start, int length)
    {
        int first = start >> 3;
        int shift = start & 7;
        int count = (length + 7) >> 3;
        Span<byte> bytes = count <= 1024 ? stackalloc byte[count] : new byte[count];
        for (int i = 0; i < count; i++)
        {
            int next = first + i + 1 < source.Length ? source[first + i + 1] : 0;
            bytes[i] = (byte)((source[first + i] << shift) | (next >> (8 - shift)));
        }

        return new BitString(bytes, length);
    }
}
