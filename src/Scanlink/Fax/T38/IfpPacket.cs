using System.Buffers.Binary;

namespace Scanlink.Fax;

/// <summary>The field types of T.38 annex A.</summary>
internal enum IfpFieldType
{
    HdlcData,
    HdlcSigEnd,
    HdlcFcsOk,
    HdlcFcsBad,
    HdlcFcsOkSigEnd,
    HdlcFcsBadSigEnd,
    NonEcmData,
    NonEcmSigEnd,
}

internal readonly record struct IfpField(IfpFieldType Type, ReadOnlyMemory<byte> Data = default);

/// <summary>An Internet facsimile packet (T.38 annex A, in aligned PER). The syntax of 2002 puts an extension bit before each field type, which that of 1998 lacks.</summary>
/// <param name="IsData">Whether it carries data, and is not an indicator.</param>
/// <param name="Value">The indicator, or the modem; -1 for an extension such as V.34.</param>
/// <param name="Fields">The data.</param>
internal sealed record IfpPacket(bool IsData, int Value, IReadOnlyList<IfpField> Fields)
{
    public const int NoSignal = 0,
        CallingTone = 1,
        AnswerTone = 2;

    private const int HasFields = 0x80,
        DataBit = 0x40,
        ExtensionBit = 0x20;

    public static byte[] Indicator(int indicator) => [(byte)(indicator << 1)];

    public static byte[] Data(FaxModem modem, IfpField field, bool isSyntax2002)
    {
        byte[] head =
        [
            (byte)(HasFields | DataBit | ((int)modem << 1)),
            1,
            (byte)((field.Data.IsEmpty ? 0 : 0x80) | ((int)field.Type << (isSyntax2002 ? 3 : 4))),
        ];
        return field.Data.IsEmpty
            ? head
            : [.. head, (byte)((field.Data.Length - 1) >> 8), (byte)(field.Data.Length - 1), .. field.Data.Span];
    }

    /// <summary>Null unless it is well formed in that syntax, with nothing but zeros left over.</summary>
    public static IfpPacket? Parse(ReadOnlyMemory<byte> packet, bool isSyntax2002)
    {
        ReadOnlySpan<byte> bytes = packet.Span;
        if (bytes.IsEmpty || (bytes[0] & ExtensionBit) != 0)
        {
            return bytes.Length >= 2 ? new IfpPacket((bytes[0] & DataBit) != 0, -1, []) : null;
        }

        bool isData = (bytes[0] & DataBit) != 0,
            hasFields = (bytes[0] & HasFields) != 0;
        int value = (bytes[0] >> 1) & 15,
            position = hasFields ? 16 : 7;
        if ((isData && value > (int)FaxModem.V17At14400) || (hasFields && (bytes.Length < 2 || !isData)))
        {
            return null;
        }

        List<IfpField> fields = [];
        for (int width = isSyntax2002 ? 5 : 4; hasFields && fields.Count < bytes[1]; )
        {
            int head = Bits(bytes, position, width);
            position += width;
            if (position > 8 * bytes.Length || (isSyntax2002 && (head & 8) != 0))
            {
                return null;
            }

            ReadOnlyMemory<byte> data = default;
            if (head >> (width - 1) != 0)
            {
                int start = ((position + 7) >> 3) + 2;
                if (
                    start > bytes.Length
                    || Bits(bytes, position, -position & 7) != 0
                    || BinaryPrimitives.ReadUInt16BigEndian(bytes[(start - 2)..]) + 1 is var length
                        && start + length > bytes.Length
                )
                {
                    return null;
                }

                (data, position) = (packet.Slice(start, length), 8 * (start + length));
            }

            fields.Add(new IfpField((IfpFieldType)(head & 7), data));
        }

        return Bits(bytes, position, -position & 7) == 0 && !bytes[((position + 7) >> 3)..].ContainsAnyExcept((byte)0)
            ? new IfpPacket(isData, value, fields)
            : null;
    }

    private static int Bits(ReadOnlySpan<byte> bytes, int position, int count)
    {
        int index = position >> 3,
            pair = (index < bytes.Length ? bytes[index] << 8 : 0) | (index + 1 < bytes.Length ? bytes[index + 1] : 0);
        return (pair >> (16 - (position & 7) - count)) & ((1 << count) - 1);
    }
}
