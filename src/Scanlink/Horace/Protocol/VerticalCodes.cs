using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>What the bits of the vertical channel mean: tables 2-1, 2-3 and 2-4.</summary>
internal static class VerticalCodes
{
    /// <summary>The start of field, 000, and the alignment code.</summary>
    public const int OpeningValue = 0b000_0101010010;

    public const int SkipOn = 18,
        SkipsFrames = 19,
        StaggerOn = 24,
        StaggersFields = 25,
        Interlaced = 26,
        DataOn = 42;
    public const int VerticalData = 59,
        HorizontalData = 60,
        Gmt = 61,
        TailCodes = 99,
        TailKind = 100;

    /// <summary>Bits 245 to 256 give the line count only from here up; under it they are undefined.</summary>
    public const int LeastDeclaredLines = 261;

    private const int SmpteMark = 0b1111,
        VariableSkip = 0b0001;

    public static readonly VerticalField Opening = new(1, 13);
    public static readonly VerticalField Width = new(14, 17);
    public static readonly VerticalField SkipRatio = new(20, 23);
    public static readonly VerticalField DpcmKernel = new(27, 31);
    public static readonly VerticalField EntropyTable = new(32, 34);
    public static readonly VerticalField BufferStep = new(35, 36);
    public static readonly VerticalField BufferCapacity = new(37, 41);
    public static readonly VerticalField PacketLength = new(43, 52);
    public static readonly VerticalField FieldNumber = new(53, 58);
    public static readonly VerticalField Time = new(61, 98);
    public static readonly VerticalField Hours = new(62, 66);
    public static readonly VerticalField Minutes = new(67, 72);
    public static readonly VerticalField Seconds = new(73, 78);
    public static readonly VerticalField Spares = new(101, 238);
    public static readonly VerticalField ExtendedScan = new(241, 242);
    public static readonly VerticalField Aspect = new(243, 244);
    public static readonly VerticalField Lines = new(245, 256);

    /// <summary>The bits behind <see cref="HoraceParameters"/>.</summary>
    public static readonly VerticalChannel StaticBits = VerticalChannel.Mask(
        new(14, 52),
        new(59, 60),
        new(99, 100),
        new(241, 256)
    );

    // csharpier-ignore
    /// <summary>The width for each value of bits 14 to 17; 1100 to 1111 are not assigned.</summary>
    private static ReadOnlySpan<int> WidthOfCode =>
    [
        128, 256, 512, 1024, 160, 320, 640, 1280, 225, 450, 900, 1800, 0, 0, 0, 0,
    ];

    private static ReadOnlySpan<int> BufferStepOfCode => [1024, 128, 256, 512];

    public static VerticalChannel Write(HoraceParameters parameters)
    {
        VerticalChannel bits = default;
        Skipping skipping = parameters.Skipping;
        bits.Set(Opening, OpeningValue);
        bits.Set(Width, WidthOfCode.IndexOf(parameters.Width));
        if (skipping.Ratio != 1)
        {
            bits.Set(SkipOn, true);
            bits.Set(SkipsFrames, skipping.WholeFrames);
            bits.Set(SkipRatio, skipping.IsVariable ? VariableSkip : skipping.Ratio);
        }

        bits.Set(StaggerOn, parameters.Stagger != Stagger.None);
        bits.Set(StaggersFields, parameters.Stagger == Stagger.Field);
        bits.Set(Interlaced, parameters.IsInterlaced);
        bits.Set(BufferStep, BufferStepOfCode.IndexOf(parameters.BufferStep));
        bits.Set(BufferCapacity, parameters.BufferCapacity / 8192);
        bits.Set(DataOn, parameters.PacketBits > 0);
        bits.Set(PacketLength, Math.Max(0, parameters.PacketBits - 1));
        bits.Set(VerticalData, parameters.HasVerticalData);
        bits.Set(TailCodes, parameters.HasTailCodes);
        if (parameters.Lines > Syntax.StandardLines)
        {
            bits.Set(ExtendedScan, parameters.IsInterlaced ? 0b01 : 0b00);
            bits.Set(Aspect, (int)parameters.Aspect);
            bits.Set(Lines, parameters.Lines >= LeastDeclaredLines ? parameters.Lines : 0);
        }

        return bits;
    }

    /// <summary>The width that bits 14 to 17 give, or 0.</summary>
    public static int ReadWidth(in VerticalChannel bits) => WidthOfCode[bits.Get(Width)];

    public static int WidthOf(int code) => WidthOfCode[code];

    public static int ReadPacketBits(in VerticalChannel bits) => bits.Get(DataOn) ? bits.Get(PacketLength) + 1 : 0;

    public static HoraceParameters Read(in VerticalChannel bits, int width, int lines) =>
        new(width, lines)
        {
            Skipping = !bits.Get(SkipOn)
                ? Skipping.None
                : new Skipping(
                    bits.Get(SkipRatio) switch
                    {
                        VariableSkip => 0,
                        0 => 16,
                        int ratio => ratio,
                    },
                    bits.Get(SkipsFrames)
                ),
            Stagger = (bits.Get(StaggerOn), bits.Get(StaggersFields)) switch
            {
                (false, _) => Stagger.None,
                (true, true) => Stagger.Field,
                (true, false) => Stagger.Line,
            },
            IsInterlaced = bits.Get(Interlaced) || bits.Get(ExtendedScan) is 0b01 or 0b10,
            DpcmKernel = bits.Get(DpcmKernel),
            EntropyTable = bits.Get(EntropyTable),
            BufferStep = BufferStepOfCode[bits.Get(BufferStep)],
            BufferCapacity = 8192 * (bits.Get(BufferCapacity) is > 0 and int units ? units : 32),
            PacketBits = ReadPacketBits(bits),
            HasVerticalData = bits.Get(VerticalData),
            HasHorizontalData = bits.Get(HorizontalData),
            HasTailCodes = bits.Get(TailCodes),
            TailKind = bits.Get(TailKind),
            Aspect = (PageAspect)bits.Get(Aspect),
        };

    public static void WriteTime(ref VerticalChannel bits, TimeCode code)
    {
        bits.Set(Gmt, code.IsGmt);
        bits.Set(Hours, code.Time.Hours);
        bits.Set(Minutes, code.Time.Minutes);
        bits.Set(Seconds, code.Time.Seconds);
        int digits = code.Frame * 1000 ?? ((code.Time.Milliseconds * 1000) + code.Time.Microseconds) / 10;
        for (int place = 4; place >= 0; place--, digits /= 10)
        {
            bits.Set(Digit(place), place == 4 && code.Frame is not null ? SmpteMark : digits % 10);
        }
    }

    /// <summary>Null if bits 61 to 98 are no valid time.</summary>
    public static TimeCode? ReadTime(in VerticalChannel bits)
    {
        bool isSmpte = bits.Get(Digit(4)) == SmpteMark;
        bool valid = bits.Get(Hours) < 24 && bits.Get(Minutes) < 60 && bits.Get(Seconds) < 60;
        int number = 0;
        for (int place = 0; place < (isSmpte ? 2 : 5); place++)
        {
            int digit = bits.Get(Digit(place));
            valid &= digit < 10;
            number = (number * 10) + digit;
        }

        var time = new TimeSpan(bits.Get(Hours), bits.Get(Minutes), bits.Get(Seconds));
        if (!valid || (isSmpte && number > 30))
        {
            return null;
        }

        return isSmpte
            ? TimeCode.Smpte(time, number, bits.Get(Gmt))
            : TimeCode.Irig(time + TimeSpan.FromMicroseconds(10L * number), bits.Get(Gmt));
    }

    public static void WriteSpares(ref VerticalChannel bits, BitString spares)
    {
        ScanlinkException.RequireSetting(
            spares.Length <= Spares.Length,
            $"the vertical channel has {Spares.Length} spare bits, not {spares.Length}"
        );
        for (int i = 0; i < spares.Length; i++)
        {
            bits.Set(Spares.First + i, spares[i]);
        }
    }

    public static BitString ReadSpares(in VerticalChannel bits)
    {
        Span<byte> bytes = stackalloc byte[(Spares.Length + 7) / 8];
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)bits.Get(new VerticalField(Spares.First + (8 * i), Spares.First + (8 * i) + 7));
        }

        return new BitString(bytes, Spares.Length);
    }

    /// <summary>The five BCD digits after the seconds, from bit 79 on.</summary>
    private static VerticalField Digit(int place) => new(79 + (4 * place), 82 + (4 * place));
}
