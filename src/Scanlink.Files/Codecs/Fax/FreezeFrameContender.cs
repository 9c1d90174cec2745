using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Freeze frames, the newest picture whenever the link is free. The link is one-way, so nothing is sent again as it
/// would be in a T.30 call.
/// </summary>
internal sealed class FreezeFrameContender() : Contender("freeze", "Freeze-frame JPEG", 2400, 2_048_000)
{
    /// <summary>Baseline JPEG's frame header, as far as its size of 480 rows of 512.</summary>
    private static ReadOnlySpan<byte> FrameSize => [8, 0x01, 0xE0, 0x02, 0x00];

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        var framer = FreezeFrames.Framer(Settings.None);
        using var stream = new MemoryStream();
        List<(int Shot, int Bytes)> sent = [];
        double free = 0;
        bool hasColour = false;
        for (int shot = 0; shot < sample.Count; shot = Math.Max(shot + 1, (int)(free * sample.Clock.Value)))
        {
            stop.ThrowIfCancellationRequested();
            var (frame, form) = framer(new Still(VideoColour.ToRaster(sample[shot])));
            byte[] jpeg = FreezeFrames.Encode(frame, form);
            stream.Write(jpeg);
            sent.Add((shot, jpeg.Length));
            hasColour |= form.HasFlag(Fax.FreezeFrameForms.Colour);
            free = Math.Max(free, shot / sample.Clock.Value) + (8.0 * jpeg.Length / rate);
        }

        string description =
            $"512 x 480 {(hasColour ? "colour" : "grey")}, {(sample.IsStill ? "sent once" : "nothing sent again")}";
        yield return new Transmission(
            Transmission.Written(stream),
            sample.IsStill ? free : Math.Max(free, sample.Seconds),
            description,
            (reception, screen) =>
            {
                foreach (var (shot, bytes) in sent)
                {
                    long time = reception.Now;
                    if (Decode(reception.Send(bytes)) is { } picture)
                    {
                        screen.Show(picture, time, shot);
                    }
                }
            }
        );
    }

    /// <summary>Null if the headers are spoilt. After a slip, a frame may start at any bit.</summary>
    private static ColourPicture? Decode(ReadOnlySpan<byte> arrived)
    {
        for (int shift = 0; shift < 8 && arrived.Length > 1; shift++)
        {
            var bits = new BitWriter();
            bits.Append(arrived, shift, (8L * arrived.Length) - shift);
            ReadOnlySpan<byte> jpeg = bits.WholeBytes;
            if (JpegPictures.Recognises(jpeg))
            {
                // A spoilt size could ask for a vast picture.
                int header = jpeg.IndexOf([(byte)0xFF, (byte)0xC0]);
                return header >= 0 && jpeg[Math.Min(header + 4, jpeg.Length)..].StartsWith(FrameSize)
                    ? Read(jpeg.ToArray())
                    : null;
            }
        }

        return null;
    }

    private static ColourPicture? Read(byte[] jpeg)
    {
        try
        {
            return VideoColour.FromStill(FreezeFrames.Decode(jpeg).Still);
        }
        catch (ScanlinkException)
        {
            return null;
        }
    }
}
