using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// The receiving end of <see cref="H264Yardstick"/>. It cuts what arrives into pictures at their delimiters, at any bit
/// so that a slip is not fatal, and numbers them. FFmpeg decodes them, and the numbers say when each one came.
/// </summary>
/// <param name="format">The pictures as they were coded.</param>
/// <param name="isFramed">Whether they are in error-correction frames.</param>
/// <param name="shotAt">Which of the camera's pictures is coded in a place.</param>
/// <param name="stop">Ends the work, with an exception.</param>
internal sealed partial class H264Receiver(
    VideoFormat format,
    bool isFramed,
    Func<long, long> shotAt,
    CancellationToken stop
)
{
    /// <summary>An access unit delimiter is 31 zeros, a one, and a byte with its type.</summary>
    private const int DelimiterZeros = 31;
    private const int DelimiterType = 9;

    private bool _hasShown;

    /// <summary>Writes ffmpeg's input on another thread while its output is read on this one.</summary>
    public static void Exchange(Ffmpeg ffmpeg, Action<Stream> write, Action<Stream> read)
    {
        Task writing = Task.Factory.StartNew(
            () =>
            {
                try
                {
                    using Stream input = ffmpeg.Input;
                    write(input);
                }
                catch (Exception exception) when (exception is IOException or ObjectDisposedException)
                {
                    // It has ended early, and its status says why.
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            read(ffmpeg.Output);
        }
        catch
        {
            ffmpeg.Kill();
            throw;
        }
        finally
        {
            Task.WaitAny(writing);
        }

        writing.GetAwaiter().GetResult();
    }

    public void Decode(Reception reception, Screen screen)
    {
        byte[] video = Receive(reception);
        List<long> starts = Delimiters(video);
        using var numbers = new BlockingCollection<long>();
        using var ffmpeg = new Ffmpeg("decoding H.264", line => Hear(line, numbers), Arguments());
        Task silence = ffmpeg.Silence.ContinueWith(_ => numbers.CompleteAdding(), TaskScheduler.Default);
        try
        {
            Exchange(ffmpeg, input => WriteIvf(input, video, starts), Show);
        }
        catch (IOException)
        {
            // The damage was more than FFmpeg could bear, so the screen keeps what it has.
        }
        finally
        {
            ffmpeg.Kill();
            silence.Wait();
        }

        // The clean link is tried first, and an ffmpeg that gives nothing then must not pass for a poor codec.
        ScanlinkException.RequireSetting(_hasShown, "cannot be decoded by this ffmpeg");

        void Show(Stream output)
        {
            var picture = new ColourPicture(format.Width, format.Height);
            int length = picture.Samples.Length;
            while (output.ReadAtLeast(picture.Samples, length, throwOnEndOfStream: false) == length)
            {
                if (numbers.TryTake(out long number, Timeout.Infinite, stop) && number >= 0 && number < starts.Count)
                {
                    screen.Show(picture, reception.TimeOf(starts[(int)number]), shotAt(number));
                    _hasShown = true;
                }
            }
        }
    }

    [GeneratedRegex(@"showinfo.*\] n: *\d+ pts: *(?<number>\d+)?")]
    private static partial Regex PictureLine();

    private static void Hear(string line, BlockingCollection<long> numbers)
    {
        if (PictureLine().Match(line) is { Success: true } match)
        {
            bool isKnown = long.TryParse(
                match.Groups["number"].ValueSpan,
                CultureInfo.InvariantCulture,
                out long number
            );
            numbers.Add(isKnown ? number : -1);
        }
    }

    /// <summary>The eight bits from any bit on, with zeros after the end.</summary>
    private static byte ByteAt(ReadOnlySpan<byte> video, long bit)
    {
        int index = (int)(bit >> 3);
        int first = index < video.Length ? video[index] : 0;
        int second = index + 1 < video.Length ? video[index + 1] : 0;
        return (byte)(((first << 8) | second) >> (8 - (int)(bit & 7)));
    }

    /// <summary>The bit at which each picture starts.</summary>
    private static List<long> Delimiters(ReadOnlySpan<byte> video)
    {
        List<long> starts = [];
        int at = 0;
        while (video[at..].IndexOf("\0\0\0"u8) is >= 0 and int before)
        {
            int zeros = video[(at + before)..].IndexOfAnyExcept((byte)0);
            if (zeros < 0)
            {
                break;
            }

            at += before + zeros;
            long one = (8L * at) + 7 - BitOperations.Log2(video[at]);
            long start = one - DelimiterZeros;
            if (start >= 0 && ByteAt(video, start) == 0 && ByteAt(video, one + 1) == DelimiterType)
            {
                starts.Add(start);
            }
        }

        return starts;
    }

    private byte[] Receive(Reception reception)
    {
        using var video = new MemoryStream();
        if (!isFramed)
        {
            reception.Feed(video.Write);
            return video.ToArray();
        }

        var deframer = new BchDeframer(
            bytes =>
            {
                reception.Deliver(bytes.Length);
                video.Write(bytes);
            },
            lose: () => { }
        );
        reception.IsFramed = true;
        reception.Feed(deframer.Write);
        deframer.Complete();
        return video.ToArray();
    }

    /// <summary>IVF is the simplest container that gives each packet a number.</summary>
    private void WriteIvf(Stream input, byte[] video, List<long> starts)
    {
        var header = new byte[32];
        "DKIF\0\0\x20\0H264"u8.CopyTo(header);
        BinaryPrimitives.WriteInt16LittleEndian(header.AsSpan(12), (short)format.Width);
        BinaryPrimitives.WriteInt16LittleEndian(header.AsSpan(14), (short)format.Height);
        BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(16), 25);
        BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(20), 1);
        input.Write(header);
        for (int number = 0; number < starts.Count; number++)
        {
            long end = number + 1 < starts.Count ? starts[number + 1] : 8L * video.Length;
            int length = (int)((end - starts[number] + 7) / 8);
            var packet = new byte[12 + length];
            BinaryPrimitives.WriteInt32LittleEndian(packet, length);
            BinaryPrimitives.WriteInt64LittleEndian(packet.AsSpan(4), number);
            for (int i = 0; i < length; i++)
            {
                packet[12 + i] = ByteAt(video, starts[number] + (8L * i));
            }

            input.Write(packet);
        }
    }

    /// <summary>Every picture comes out, however damaged, and at one size whatever a damaged header claims.</summary>
    private string[] Arguments()
    {
        string line = string.Create(
            CultureInfo.InvariantCulture,
            $"""
            -max_error_rate 1 -copyts -threads 1 -flags +output_corrupt -flags2 +showall -max_pixels 1000000
            -f ivf -i pipe:0 -vf scale={format.Width}:{format.Height},format=yuv420p,showinfo=checksum=0
            {FfmpegOffer.TimingOption} passthrough -threads 1 -f rawvideo pipe:1
            """
        );
        return line.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }
}
