using System.Buffers.Binary;
using System.Globalization;

namespace Scanlink.Containers;

/// <summary>A time packet: what the time was at one value of the recorder's counter.</summary>
/// <param name="Counter">The 10 MHz counter.</param>
/// <param name="Time">The time. Without a year, it is a day of the year 4 or 5, whichever is as long.</param>
/// <param name="HasYear">Whether the packet gave a date rather than a day of the year.</param>
public readonly record struct RecorderClock(long Counter, DateTime Time, bool HasYear)
{
    private const uint LeapYear = 1 << 8,
        DateFormat = 1 << 9;

    /// <summary>The time at another value of the counter, as <c>097:09:03:06.0000000</c> or in ISO 8601 form.</summary>
    public string Describe(long counter)
    {
        // The counter has 48 bits and may wrap. Its tick is that of DateTime.
        DateTime time = new(Math.Clamp(Time.Ticks + (((counter - Counter) << 16) >> 16), 0, DateTime.MaxValue.Ticks));
        return HasYear
            ? time.ToString("yyyy-MM-ddTHH:mm:ss.fffffff", CultureInfo.InvariantCulture)
            : string.Create(CultureInfo.InvariantCulture, $"{time.DayOfYear:000}:{time:HH:mm:ss.fffffff}");
    }

    /// <summary>Reads time data format 1 or 2; null for any other packet, or if it is no valid time.</summary>
    internal static RecorderClock? Read(Chapter10Packet packet) =>
        packet.DataType switch
        {
            Chapter10Packet.TimeType => ReadTimeCode(packet),
            Chapter10Packet.NetworkTimeType => ReadNetworkTime(packet),
            _ => null,
        };

    /// <summary>
    /// NTP counts from 1900 in binary fractions, and PTP from 1970 in nanoseconds. PTP's TAI is left as it is.
    /// </summary>
    private static RecorderClock? ReadNetworkTime(Chapter10Packet packet)
    {
        if (packet.Data.Length < 8)
        {
            return null;
        }

        long seconds = BinaryPrimitives.ReadUInt32LittleEndian(packet.Data);
        long fraction = BinaryPrimitives.ReadUInt32LittleEndian(packet.Data[4..]);
        bool isNtp = ((packet.ChannelWord >> 4) & 15) == 0;
        long ticks = isNtp ? (fraction * TimeSpan.TicksPerSecond) >> 32 : fraction / TimeSpan.NanosecondsPerTick;
        if (ticks >= TimeSpan.TicksPerSecond)
        {
            return null;
        }

        var epoch = new DateTime(isNtp ? 1900 : 1970, 1, 1);
        return new RecorderClock(
            packet.Counter,
            epoch.AddTicks((seconds * TimeSpan.TicksPerSecond) + ticks),
            HasYear: true
        );
    }

    private static RecorderClock? ReadTimeCode(Chapter10Packet packet)
    {
        bool hasYear = (packet.ChannelWord & DateFormat) != 0;
        ReadOnlySpan<byte> data = packet.Data;
        if (data.Length < (hasYear ? 8 : 6))
        {
            return null;
        }

        int hundredths = Decimal(data[0]),
            seconds = Decimal(data[1] & 0x7F),
            minutes = Decimal(data[2] & 0x7F),
            hours = Decimal(data[3] & 0x3F);
        int month = hasYear ? Decimal(data[5] & 0x1F) : 1;
        int day = Decimal(hasYear ? data[4] : BinaryPrimitives.ReadUInt16LittleEndian(data[4..]) & 0x3FF);

        // IRIG time codes have no year, so many recorders cannot set the leap bit.
        int year = (packet.ChannelWord & LeapYear) != 0 || day == 366 ? 4 : 5;
        if (hasYear)
        {
            year = Decimal(BinaryPrimitives.ReadUInt16LittleEndian(data[6..]) & 0x3FFF);
        }

        return year is < 2 or > 9000 || month is < 1 or > 12 || day > 366 || hours > 23 || minutes > 59 || seconds > 60
            ? null
            : new RecorderClock(
                packet.Counter,
                new DateTime(year, month, 1)
                    + new TimeSpan(Math.Max(day - 1, 0), hours, minutes, seconds, 10 * hundredths),
                hasYear
            );

        static int Decimal(int bcd) => bcd == 0 ? 0 : (bcd & 15) + (10 * Decimal(bcd >> 4));
    }
}
