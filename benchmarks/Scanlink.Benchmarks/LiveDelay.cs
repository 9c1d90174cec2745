using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Scanlink.Containers;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Benchmarks;

/// <summary>
/// Relays a HORACE file from <c>send</c> to <c>receive</c>, and times each page from the datagram with its last code to
/// the end of its picture in the pipe.
/// </summary>
internal static class LiveDelay
{
    public static void Run(string command, string file)
    {
        byte[] stream = File.ReadAllBytes(file);
        (long End, long Field)[] pages =
        [
            .. HoraceDecoder
                .Decode(new MemoryStream(stream))
                .Select(page => (LastCodeByte(stream, page.EndBit), page.Field)),
        ];

        // The first picture is not to wait for this program's own compiler.
        TimePictures(new MemoryStream("YUV4MPEG2 W1 H1 F60:1 Ip A1:1 Cmono XCOLORRANGE=FULL\nFRAME\n0"u8.ToArray()));
        using Process receiver = Process.Start(
            new ProcessStartInfo(command, ["receive", "udp://127.0.0.1:0", "-", "--as-coded", "--timeout", "2"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        var target = IPEndPoint.Parse(receiver.StandardError.ReadLine()!.Split("udp://")[1]);
        using var relay = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        {
            ReceiveBufferSize = 1 << 22,
            ReceiveTimeout = 5000,
        };
        relay.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Task<List<long>> shown = Task.Factory.StartNew(
            () => TimePictures(receiver.StandardOutput.BaseStream),
            TaskCreationOptions.LongRunning
        );
        using Process sender = Process.Start(command, ["send", "-q", file, $"udp://{relay.LocalEndPoint}"]);
        List<long> sent = new(pages.Length);
        relay.SendTo([], SocketFlags.None, relay.LocalEndPoint!);
        var datagram = new byte[1 << 16];
        for (long bytes = 0; bytes < stream.Length; )
        {
            int count = relay.Receive(datagram);
            for (bytes += count; sent.Count < pages.Length && pages[sent.Count].End < bytes; )
            {
                sent.Add(Stopwatch.GetTimestamp());
            }

            relay.SendTo(datagram.AsSpan(0, count), target);
        }

        double[] delays =
        [
            .. sent.Zip(shown.Result, (from, to) => Stopwatch.GetElapsedTime(from, to).TotalMilliseconds),
        ];
        double[] sorted = [.. delays.Order()];
        double pageTime = 1000.0 / 60 * (pages[^1].Field - pages[0].Field) / (pages.Length - 1);
        Console.WriteLine(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{delays.Length} of {pages.Length} pages of {pageTime:0.0} ms; "
                    + $"delay in ms: median {sorted[sorted.Length / 2]:0.00}, first {delays[0]:0.00}, "
                    + $"last {delays[^1]:0.00}, worst {sorted[^1]:0.00}; "
                    + $"{delays.Count(delay => delay > pageTime)} later than a page"
            )
        );
    }

    /// <summary>The fill after a page is ones, and so is the end of its last code.</summary>
    private static long LastCodeByte(byte[] stream, long endBit) =>
        stream.AsSpan(0, (int)(endBit / 8)).LastIndexOfAnyExcept((byte)0xFF);

    private static List<long> TimePictures(Stream pipe)
    {
        var reader = new Y4mReader(pipe);
        List<long> times = [];
        for (var picture = new Picture(reader.Format.Width, reader.Format.Height); reader.TryRead(picture); )
        {
            times.Add(Stopwatch.GetTimestamp());
        }

        return times;
    }
}
