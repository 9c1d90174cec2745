using System.Buffers.Binary;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>How a level is stored, the least significant byte first.</summary>
internal enum LevelType
{
    Int8,
    UInt8,
    Int16,
    Float32,
}

/// <summary>Soft bits: a level for each, whose sign is the bit and whose size says how sure it is.</summary>
/// <param name="Type">How each is stored.</param>
internal sealed record SoftLevels(LevelType Type) : BitForm
{
    /// <summary>The bytes before the first whole level.</summary>
    public int Skip { get; init; }

    /// <summary>Whether the levels are AMI's three, so that a one is any that is far from zero.</summary>
    public bool IsTernary { get; init; }

    /// <summary>The size of a level without noise; 0 to take it from the first.</summary>
    public double Size { get; init; }

    public override string Name => (IsTernary ? "ami-" : "") + Type.ToString().ToLowerInvariant();

    public override double Expansion => 8 * Bytes;

    public override bool IsBytes => true;

    private int Bytes =>
        Type switch
        {
            LevelType.Float32 => 4,
            LevelType.Int16 => 2,
            _ => 1,
        };

    /// <summary>The readings of some bytes in which the levels gather round two values, or three.</summary>
    /// <param name="bytes">Some of the recording.</param>
    /// <param name="mayBeWhole">False if the bytes have too many values for whole numbers near two levels.</param>
    public static IEnumerable<SoftLevels> Find(ReadOnlySpan<byte> bytes, bool mayBeWhole = true)
    {
        bytes = bytes[..Math.Min(bytes.Length, 2048 + 4)];
        List<SoftLevels> found = [];
        foreach (LevelType type in mayBeWhole ? Enum.GetValues<LevelType>() : [LevelType.Float32])
        {
            for (var form = new SoftLevels(type); form.Skip < form.Bytes; form = form with { Skip = form.Skip + 1 })
            {
                found.AddRange(form.Measured(bytes) is { } measured ? [measured] : []);
            }
        }

        // Signed and unsigned bytes differ in which levels are the unsure ones. Levels keep to half the scale, or are
        // clipped.
        if (found.Count < 2)
        {
            return found;
        }

        bool isSignedClipped =
            32 * (bytes.Count((byte)0x7F) + bytes.Count((byte)0x80) + bytes.Count((byte)0x81)) > bytes.Length;
        bool isUnsignedClipped = 32 * (bytes.Count((byte)0) + bytes.Count((byte)0xFF)) > bytes.Length;
        return found.OrderBy(form =>
            form.Type switch
            {
                LevelType.Float32 => -2,
                LevelType.Int8 => isSignedClipped ? -1 : form.Size,
                LevelType.UInt8 => isUnsignedClipped ? -1 : form.Size,
                _ => 128,
            }
        );
    }

    public override FormCoder NewReader(SoftBits? soft = null) => new Reader(this, soft);

    public override FormCoder NewWriter()
    {
        int mark = -1;
        return new Expander(
            (bit, output) =>
            {
                mark = bit == 1 ? -mark : mark;
                int level = IsTernary ? bit * mark : (2 * bit) - 1;
                uint stored = Type switch
                {
                    LevelType.Float32 => BitConverter.SingleToUInt32Bits(level),
                    LevelType.Int16 => (ushort)(level << 14),
                    LevelType.UInt8 => (uint)(128 + (level << 6)),
                    _ => (byte)(level << 6),
                };
                output.Write(BinaryPrimitives.ReverseEndianness(stored) >> (32 - (8 * Bytes)), 8 * Bytes);
            }
        );
    }

    private double Level(ReadOnlySpan<byte> bytes) =>
        Type switch
        {
            LevelType.Float32 => BinaryPrimitives.ReadSingleLittleEndian(bytes),
            LevelType.Int16 => BinaryPrimitives.ReadInt16LittleEndian(bytes),
            LevelType.UInt8 => bytes[0] - 127.5,
            _ => (sbyte)bytes[0],
        };

    private SoftLevels? Measured(ReadOnlySpan<byte> bytes)
    {
        int count = Math.Min(512, (bytes.Length - Skip) / Bytes);
        double sum = 0;
        double power = 0;
        int positive = 0;
        for (int i = 0; i < count; i++)
        {
            double level = Level(bytes[(Skip + (i * Bytes))..]);
            if (!(Math.Abs(level) < 1e9))
            {
                return null;
            }

            sum += Math.Abs(level);
            power += level * level;
            positive += level > 0 ? 1 : 0;
        }

        // The squared mean size over the power is 0.75 for bytes at random, and 0.85 for bits with errors at 1e-2.
        double size = sum / count;
        if (count < 64 || size is not (> 1e-9 and < 1e9) || 32 * Math.Min(positive, count - positive) < count)
        {
            return null;
        }

        if (sum * size > 0.82 * power)
        {
            return this with { Size = size };
        }

        return Alternates(bytes, count, threshold: power / sum / 2)
            ? this with
            {
                IsTernary = true,
                Size = power / sum,
            }
            : null;
    }

    /// <summary>Whether pulses take turns to be above and below zero.</summary>
    private bool Alternates(ReadOnlySpan<byte> bytes, int count, double threshold)
    {
        int pulses = 0;
        int repeats = 0;
        for (int i = 0, before = 0, lastPulse = 0; i < count && repeats < 8; i++)
        {
            double level = Level(bytes[(Skip + (i * Bytes))..]);
            int sign = Math.Abs(level) > threshold ? Math.Sign(level) : 0;
            if (sign != 0 && sign != before)
            {
                pulses++;
                repeats += sign == lastPulse ? 1 : 0;
                lastPulse = sign;
            }

            before = sign;
        }

        return pulses >= 24 && 24 * repeats < pulses;
    }

    private sealed class Reader(SoftLevels form, SoftBits? soft) : FormCoder
    {
        private readonly ByteWindow _bytes = new();
        private double _size = form.Size;

        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            _bytes.Append(bytes);
            _bytes.DropBefore(form.Skip);
            ReadOnlySpan<byte> rest = _bytes.Span;
            for (int step = form.Bytes; rest.Length >= step; rest = rest[step..])
            {
                double level = form.Level(rest);
                double size = double.IsFinite(level) ? Math.Abs(level) : 0;
                bool isOne = form.IsTernary ? size > _size / 2 : level > 0;
                Output.Write(isOne ? 1UL : 0, 1);

                // The size follows a receiver's gain slowly, so that a fade shows as doubt.
                if (isOne || !form.IsTernary)
                {
                    _size = _size == 0 ? size : _size + ((Math.Min(size, 4 * _size) - _size) / 8192);
                }

                soft?.Add(form.IsTernary ? SoftBits.Usual : (int)(SoftBits.Usual * size / _size));
            }

            _bytes.DropBefore(_bytes.End - rest.Length);
        }
    }
}
