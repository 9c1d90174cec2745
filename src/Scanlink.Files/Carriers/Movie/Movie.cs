using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>
/// A video file being read. One run of ffmpeg lists its streams and the time and size of each packet, and another for
/// each stream of H.261 gives the packets' bytes.
/// </summary>
internal sealed class Movie(Input input, CarrierContext context) : Demultiplexer
{
    private const string Carried = "h261";

    private static readonly string[] SignsOfLoss = ["partial file", "prematurely", "Truncating", "corrupt"];

    private readonly OutputSet _spool = new();
    private readonly List<MovieStream> _streams = [];
    private Ffmpeg? _listing;
    private StreamReader? _lines;
    private string? _line;
    private string _path = "";
    private (Input File, Channel Channel)? _unlisted;
    private byte[] _bytes = new byte[1 << 16];

    public override bool Pump()
    {
        if (_listing is null)
        {
            Start();
            return true;
        }

        if (_unlisted is var (file, channel))
        {
            int count = file.Read(_bytes);
            Fill(channel, _bytes.AsSpan(0, count));
            return count > 0;
        }

        if (_line is null || !_streams.Exists(stream => stream.Channel?.IsOpen == true))
        {
            return false;
        }

        input.Stop.ThrowIfCancellationRequested();
        TakePacket(_line.Split(',', StringSplitOptions.TrimEntries));
        _line = NextLine();
        return true;
    }

    public override JsonObject Conclude(Channel? channel, JsonObject? inner)
    {
        if (channel is not null && _unlisted is not null)
        {
            context.Damage(
                DamageKind.Loss,
                Remedy.None,
                "ffmpeg cannot take the file apart, so its bytes are read as they lie, without their times"
            );
        }
        else if (channel is not null && _line is null && Loss() is { } complaint)
        {
            context.Damage(DamageKind.Loss, Remedy.LeftOut, $"the file is damaged or cut off ({complaint})");
        }

        if (channel is not null && _streams.Exists(stream => stream.Kind == "audio"))
        {
            context.Log.Note("the file's sound is left out; ffmpeg plays it");
        }

        return inner ?? new JsonObject { ["format"] = "movie" };
    }

    public override string NothingFound()
    {
        if (_streams.Count == 0)
        {
            return "seems to be a video file, but ffmpeg cannot read it, "
                + "and no stream that Scanlink recognises shows in its bytes";
        }

        string codecs = string.Join(", ", _streams.Select(stream => stream.Codec));
        return $"holds no stream that Scanlink recognises: it is ordinary video or sound ({codecs}); "
            + "'scanlink encode' codes it";
    }

    public override void Dispose()
    {
        _streams.ForEach(stream => stream.Data?.Dispose());
        _listing?.Dispose();
        _unlisted?.File.Dispose();
        _spool.Dispose();
        base.Dispose();
    }

    private string? Loss()
    {
        var (succeeded, complaint) = _listing!.Finish();
        return
            !succeeded || SignsOfLoss.Any(sign => complaint?.Contains(sign, StringComparison.OrdinalIgnoreCase) == true)
            ? complaint
            : null;
    }

    private Ffmpeg Copy(string format, params string[] maps) =>
        new(
            $"reading {input.Name}",
            [
                "-protocol_whitelist",
                "file",
                "-i",
                Ffmpeg.FileArgument(_path),
                .. maps,
                "-c",
                "copy",
                "-copyinkf",
                "-f",
                format,
                "-",
            ]
        );

    private string? NextLine()
    {
        try
        {
            return _lines!.ReadLine();
        }
        catch (IOException)
        {
            // ffmpeg's own words are reported at the end.
            return null;
        }
    }

    private void Start()
    {
        _path = input.PathOrCopy(_spool);
        _listing = Copy("framecrc", "-map", "0:v?", "-map", "0:a?");
        _lines = new StreamReader(_listing.Output);
        for (_line = NextLine(); _line?.StartsWith('#') == true; _line = NextLine())
        {
            ReadHeading(_line.Split([' ', ':', '/'], StringSplitOptions.RemoveEmptyEntries));
        }

        foreach (var (index, stream) in _streams.Index())
        {
            bool isCarried = stream.Codec == Carried;
            stream.Channel = Open(
                new Channel(
                    $"{index + 1}",
                    isCarried ? TrackKind.Bits : TrackKind.Other,
                    $"{stream.Kind}, {stream.Codec}"
                )
                {
                    StatedCodec = isCarried ? Carried : null,
                    Clock = new CarrierClock(isExact: true),
                }
            );
        }

        if (_streams.Count == 0)
        {
            _unlisted = (
                new Input(_path) { Stop = input.Stop },
                Open(new Channel("1", TrackKind.Bits, "the file's bytes"))
            );
        }
    }

    /// <summary>Such as <c>#tb 0: 1/25</c> or <c>#codec_id 0: h261</c>.</summary>
    private void ReadHeading(string[] words)
    {
        if (words is ["#tb", _, var numerator, var denominator])
        {
            _streams.Add(new MovieStream(Number(numerator) / Number(denominator)));
        }
        else if (words is ["#media_type", _, var kind] && _streams.Count > 0)
        {
            _streams[^1].Kind = kind;
        }
        else if (words is ["#codec_id", _, var codec] && _streams.Count > 0)
        {
            _streams[^1].Codec = codec;
        }
    }

    /// <summary>A packet's line has its stream, decoding time, showing time, duration and size.</summary>
    private void TakePacket(string[] fields)
    {
        if (
            fields.Length < 5
            || _streams.ElementAtOrDefault((int)Number(fields[0])) is not { Channel: { IsOpen: true } channel } stream
        )
        {
            return;
        }

        // Video comes first in the list, so a stream's place there is its number among the video streams.
        stream.Data ??= Copy("rawvideo", "-map", $"0:v:{fields[0]}");
        int size = (int)Math.Clamp(Number(fields[4]), 0, Limits.WholeFileBytes);
        _bytes = _bytes.Length < size ? new byte[size] : _bytes;
        size = stream.Data.Output.ReadAtLeast(_bytes.AsSpan(0, size), size, throwOnEndOfStream: false);

        // H.261 has no reordering, and AVI gives only the first of the two times.
        double seconds = Math.Clamp(Number(fields[1]) * stream.SecondsPerTick, -1e9, 1e9);
        channel.Clock!.Add(8 * channel.Bytes.End, TimeSpan.FromSeconds(seconds).Ticks);
        channel.Clock.End = TimeSpan.FromSeconds(
            seconds + Math.Clamp(Number(fields[3]) * stream.SecondsPerTick, 0, Limits.SecondsPerPicture)
        );
        Fill(channel, _bytes.AsSpan(0, size));
    }

    private static double Number(string text) => Settings.ParseReal(text) ?? 0;

    /// <summary>One of the file's streams.</summary>
    private sealed class MovieStream(double secondsPerTick)
    {
        public double SecondsPerTick => double.IsFinite(secondsPerTick) ? secondsPerTick : 0;

        public string Kind { get; set; } = "";

        public string Codec { get; set; } = "";

        public Channel? Channel { get; set; }

        public Ffmpeg? Data { get; set; }
    }
}
