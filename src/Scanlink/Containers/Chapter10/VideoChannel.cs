using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Scanlink.Containers;

/// <summary>
/// Turns the packets of one channel in video formats 0 to 2 back into its MPEG transport or program stream.
/// </summary>
internal sealed class VideoChannel
{
    private const int Format0 = 0x40;
    private const int Format2 = 0x42;
    private const int TransportBytes = 188;
    private const int TimeStampBytes = 8;
    private const byte TransportSync = 0x47;

    // The channel words of format 0, and of formats 1 and 2.
    private const uint Format0TimeStamps = 1 << 30;
    private const uint Format0BigEndian = 1 << 23;
    private const uint TimeStamps = 1 << 19;
    private const uint ProgramStream = 1 << 12;
    private const uint PacketCount = 0xFFF;

    private byte[] _bytes = [];
    private bool? _isProgramSwapped;

    public static bool IsVideo(Chapter10Packet packet) => packet.DataType is >= Format0 and <= Format2;

    public static bool IsProgramStream(Chapter10Packet packet) =>
        packet.DataType != Format0 && (packet.ChannelWord & ProgramStream) != 0;

    /// <summary>The stream's bytes in a packet; they are lent until the next call.</summary>
    public ReadOnlySpan<byte> Take(Chapter10Packet packet)
    {
        ReadOnlySpan<byte> data = packet.Data;
        Layout layout = IsProgramStream(packet) ? ProgramLayout(packet) : TransportLayout(packet);
        if (_bytes.Length < data.Length)
        {
            _bytes = new byte[data.Length];
        }

        int length = 0;
        for (int at = layout.Header; layout.Unit > 0 && at + layout.Unit <= data.Length; at += layout.Stride)
        {
            Span<byte> unit = _bytes.AsSpan(length, layout.Unit);
            data.Slice(at, layout.Unit).CopyTo(unit);
            length += layout.Unit;
            if (layout.IsSwapped)
            {
                Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(unit);
                BinaryPrimitives.ReverseEndianness(words, words);
            }
        }

        return _bytes.AsSpan(0, length);
    }

    /// <summary>Editions and recorders differ on the channel word, so the sync bytes overrule it.</summary>
    private static Layout TransportLayout(Chapter10Packet packet)
    {
        bool isFormat0 = packet.DataType == Format0;
        bool hasStamps = (packet.ChannelWord & (isFormat0 ? Format0TimeStamps : TimeStamps)) != 0;
        bool isSwapped = !isFormat0 || (packet.ChannelWord & Format0BigEndian) == 0;
        var best = new Layout(hasStamps ? TimeStampBytes : 0, TransportBytes, isSwapped);
        int most = Syncs(packet.Data, best);
        for (int i = 0; i < 4 && most < packet.Data.Length / best.Stride; i++)
        {
            var other = new Layout(i / 2 * TimeStampBytes, TransportBytes, i % 2 == 0);
            int syncs = Syncs(packet.Data, other);
            if (syncs > most)
            {
                best = other;
                most = syncs;
            }
        }

        return best;
    }

    private static int Syncs(ReadOnlySpan<byte> data, Layout layout)
    {
        int syncs = 0;
        for (int at = layout.Header; at + layout.Unit <= data.Length; at += layout.Stride)
        {
            int first = layout.IsSwapped ? at + 1 : at;
            syncs += data[first] == TransportSync ? 1 : 0;
        }

        return syncs;
    }

    private Layout ProgramLayout(Chapter10Packet packet)
    {
        ReadOnlySpan<byte> data = packet.Data;
        if (_isProgramSwapped is null && data.IndexOf([(byte)0, (byte)0, (byte)1, (byte)0xBA]) >= 0)
        {
            _isProgramSwapped = false;
        }
        else if (_isProgramSwapped is null && data.IndexOf([(byte)0, (byte)0, (byte)0xBA, (byte)1]) >= 0)
        {
            _isProgramSwapped = true;
        }

        int header = (packet.ChannelWord & TimeStamps) != 0 ? TimeStampBytes : 0;
        int units = header == 0 ? 1 : Math.Max(1, (int)(packet.ChannelWord & PacketCount));
        return new Layout(header, (data.Length / units) - header, _isProgramSwapped ?? true);
    }

    /// <summary>Each unit of the stream follows a header, which may be empty.</summary>
    private readonly record struct Layout(int Header, int Unit, bool IsSwapped)
    {
        public int Stride => Header + Unit;
    }
}
