using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Files;

/// <summary>H.261 in the packets of RFC 4587.</summary>
internal static class RtpVideo
{
    private const double StampsPerSecond = 90_000;

    public static Evidence Examine(IEnumerable<(RtpPacket Packet, bool IsAfterLoss)> packets)
    {
        if (!packets.Any(each => H261Depacketizer.Recognises(each.Packet)))
        {
            return Evidence.None;
        }

        var decoder = new H261Decoder(conceals: false, isFramed: false, Simd.Best);
        var depacketizer = new H261Depacketizer(decoder);
        foreach (var (packet, isAfterLoss) in packets)
        {
            depacketizer.Write(packet, isAfterLoss);
        }

        depacketizer.Flush();
        decoder.Complete();
        return H261Detector.Judge(decoder).Evidence;
    }

    public static JsonObject Decode(IEnumerable<(RtpPacket Packet, bool IsAfterLoss)> packets, DecodeContext context)
    {
        var clock = new CarrierClock(isExact: true);
        var reading = new H261Reading(context, context.OpenPictures(PictureKind.Video)) { Clock = clock };
        var decoder = new H261Decoder(context.Options.Conceal, isFramed: false, Simd.Best);
        uint? lastStamp = null;
        long elapsed = 0;
        var depacketizer = new H261Depacketizer(decoder) { Mark = Mark };
        foreach (var (packet, isAfterLoss) in packets)
        {
            depacketizer.Write(packet, isAfterLoss);
            Drain();
        }

        depacketizer.Flush();
        decoder.Complete();
        Drain();
        return reading.Conclude(new JsonObject { ["format"] = "h261" }, null);

        void Mark(long bit, uint stamp)
        {
            if (stamp != lastStamp)
            {
                elapsed += (int)(stamp - (lastStamp ?? stamp));
                lastStamp = stamp;
                clock.Add(bit, TimeSpan.FromSeconds(elapsed / StampsPerSecond).Ticks);
            }
        }

        void Drain()
        {
            while (decoder.Read() is { } picture)
            {
                reading.Add(picture);
            }
        }
    }
}
