using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Containers;

/// <summary>
/// Records a bit stream as IRIG 106 Chapter 10: a setup record, a time packet each second, and one throughput PCM
/// channel.
/// </summary>
/// <remarks>
/// Bits are held until they fill a packet, whose time counter comes from the bits before it and the rate. Any time
/// packets that have fallen due are written first.
/// </remarks>
public sealed class Chapter10Writer : ForwardStream
{
    private const int TimeChannel = 1,
        PcmChannelId = 2;
    private const byte Edition2007 = 0x03,
        CheckSum32 = 0x03;

    private readonly Stream _output;
    private readonly long _bitRate;
    private readonly TimeSpan _start;
    private readonly byte[] _data;
    private readonly byte[] _sequences = new byte[PcmChannelId + 1];
    private long _bits,
        _seconds;
    private int _held;

    /// <summary>Writes the setup record.</summary>
    /// <param name="output">Where the recording goes; it is left open.</param>
    /// <param name="bitRate">The link's bits a second, which times the packets.</param>
    /// <param name="start">The time of day of the first bit, on day 1.</param>
    /// <param name="form">The form of the bits, for the setup record to state.</param>
    public Chapter10Writer(Stream output, long bitRate, TimeSpan start, LinkForm form = default)
        : base(FileAccess.Write)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(bitRate);
        _output = output;
        _bitRate = bitRate;
        _start = start;

        // A packet may span at most 100 ms.
        _data = new byte[Math.Clamp(bitRate / 80, 4, 1 << 15) & ~3];
        WritePacket(
            0,
            Chapter10Packet.SetupType,
            0,
            channelWord: 0x07,
            Encoding.ASCII.GetBytes(SetupText(bitRate, form))
        );
    }

    /// <inheritdoc/>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        int count = Math.Min(buffer.Length, _data.Length - _held);
        while (count > 0)
        {
            buffer[..count].CopyTo(_data.AsSpan(_held));
            _held += count;
            if (_held == _data.Length)
            {
                Complete();
            }

            buffer = buffer[count..];
            count = Math.Min(buffer.Length, _data.Length - _held);
        }
    }

    /// <summary>Writes the last packet, with ones to make up its last word. Disposing does this too.</summary>
    public void Complete()
    {
        if (_held == 0)
        {
            return;
        }

        Span<byte> data = _data.AsSpan(0, (_held + 1) & ~1);
        data[_held..].Fill(0xFF);
        Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(data);
        BinaryPrimitives.ReverseEndianness(words, words);

        // The counter starts at the whole second before the first bit, since time packets come on the second.
        long counter =
            (_start.Ticks % TimeSpan.TicksPerSecond) + (long)((Int128)_bits * TimeSpan.TicksPerSecond / _bitRate);
        for (; _seconds * TimeSpan.TicksPerSecond <= counter; _seconds++)
        {
            TimeSpan time = _start + TimeSpan.FromSeconds(_seconds);
            int day = (time.Days % 365) + 1;
            WritePacket(
                TimeChannel,
                Chapter10Packet.TimeType,
                _seconds * TimeSpan.TicksPerSecond,
                0,
                [0, Bcd(time.Seconds), Bcd(time.Minutes), Bcd(time.Hours), Bcd(day % 100), Bcd(day / 100)]
            );
        }

        WritePacket(PcmChannelId, Chapter10Packet.PcmType, counter, PcmChannel.ThroughputBit, data);
        _bits += 8 * data.Length;
        _held = 0;

        static byte Bcd(int number) => (byte)((number / 10 * 16) + (number % 10));
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing && _output.CanWrite)
        {
            Complete();
        }

        base.Dispose(disposing);
    }

    private static string SetupText(long bitRate, LinkForm form)
    {
        string code = form.Code switch
        {
            LineCode.NrzM => "NRZ-M",
            LineCode.NrzS => "NRZ-S",
            _ => form.IsRandomized ? "RNRZ-L" : "NRZ-L",
        };
        return string.Create(
                CultureInfo.InvariantCulture,
                $"""
                G\PN:Scanlink;
                G\106:07;
                G\DSI\N:1;
                G\DSI-1:Scanlink;
                G\DST-1:OTH;
                R-1\ID:Scanlink;
                R-1\RID:Scanlink;
                R-1\N:2;
                R-1\DSI-1:Time;
                R-1\TK1-1:{TimeChannel};
                R-1\CHE-1:T;
                R-1\CDT-1:TIMEIN;
                R-1\TTF-1:1;
                R-1\TFMT-1:B;
                R-1\TSRC-1:I;
                R-1\DSI-2:Video;
                R-1\TK1-2:{PcmChannelId};
                R-1\CHE-2:T;
                R-1\CDT-2:PCMIN;
                R-1\CDLN-2:Video;
                R-1\PDTF-2:1;
                R-1\PDP-2:TM;
                P-1\DLN:Video;
                P-1\D1:{code};
                P-1\D2:{bitRate};
                P-1\D3:U;
                P-1\D4:{(form.IsInverted ? 'I' : 'N')};
                P-1\D7:{(form.IsRandomized ? 'Y' : 'N')};
                P-1\TF:OTHR;

                """
            )
            .ReplaceLineEndings("\r\n");
    }

    private void WritePacket(int channel, byte type, long counter, uint channelWord, ReadOnlySpan<byte> data)
    {
        const int Header = Chapter10Packet.HeaderBytes,
            Word = Chapter10Packet.ChannelWordBytes;
        Span<byte> packet = new byte[Header + Word + ((data.Length + 3) & ~3) + sizeof(uint)];
        BinaryPrimitives.WriteUInt16LittleEndian(packet, Chapter10Packet.Sync);
        BinaryPrimitives.WriteUInt16LittleEndian(packet[2..], (ushort)channel);
        BinaryPrimitives.WriteInt32LittleEndian(packet[4..], packet.Length);
        BinaryPrimitives.WriteInt32LittleEndian(packet[8..], Word + data.Length);
        packet[12] = Edition2007;
        packet[13] = _sequences[channel]++;
        packet[14] = CheckSum32;
        packet[15] = type;
        BinaryPrimitives.WriteInt64LittleEndian(packet[16..], counter);
        BinaryPrimitives.WriteUInt16LittleEndian(
            packet[(Header - 2)..],
            (ushort)Chapter10Packet.Sum(packet[..(Header - 2)], 2)
        );
        BinaryPrimitives.WriteUInt32LittleEndian(packet[Header..], channelWord);
        data.CopyTo(packet[(Header + Word)..]);
        BinaryPrimitives.WriteUInt32LittleEndian(packet[^4..], Chapter10Packet.Sum(packet[Header..^4], 4));
        _output.Write(packet);
    }
}
