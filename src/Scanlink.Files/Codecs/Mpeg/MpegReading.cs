using System.Collections.Concurrent;
using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Scanlink.Bits;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Feeds an MPEG stream to ffmpeg on one thread, and shows its pictures at their times on another.</summary>
/// <param name="context">Takes the results.</param>
/// <param name="demuxer">ffmpeg's name for the kind of stream.</param>
internal sealed partial class MpegReading(DecodeContext context, string demuxer) : IDisposable
{
    private readonly MpegClock _clock = new(context.Source.Channel?.Clock, context.Source.FirstBit);
    private readonly BlockingCollection<long?> _stamps = [];
    private readonly OutputSet _spool = new();
    private readonly PictureOutput? _output = context.OpenPictures(PictureKind.VideoWithSound);
    private (string? First, string? Last) _recorded;
    private VideoFormat? _format;
    private string? _codec;
    private long _pictures;
    private double _seconds;
    private long _errors;
    private bool _hasSound;
    private bool _hasBegun;

    public void Run(Input input, JsonObject facts)
    {
        (Stream File, string Path)? copy = context.TakesSound ? _spool.OpenScratch("stream") : null;
        string? complaint = DecodeVideo(input, copy?.File);
        if (_pictures == 0 && context.Writes)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"ffmpeg finds no picture in {input.Name} ({complaint ?? "it has none"}); "
                    + "an output ending in .ts takes the stream as it is"
            );
        }

        copy?.File.Dispose();
        context.EndSound(_hasSound && (copy is null || TryDecodeSound(copy.Value.Path)));
        context.Log.Damage(
            _errors,
            DamageKind.Errors,
            Remedy.Concealed,
            $"ffmpeg met {Words.Count(_errors, "fault")} in the stream"
        );
        if (_output is not null)
        {
            _output.Complete();
            context.Log.Note(
                $"{_codec ?? "MPEG"}, {Words.Count(_pictures, "picture")} of {_format?.Width} x {_format?.Height}"
            );
        }

        Describe(facts);
    }

    public void Dispose()
    {
        _spool.Dispose();
        _stamps.Dispose();
    }

    [GeneratedRegex(@"showinfo.*\] n: *\d+ pts: *(?<stamp>-?\d+)?")]
    private static partial Regex PictureLine();

    [GeneratedRegex(@"Stream #0:\d+.*?: (?<kind>Video|Audio): (?<codec>\w+)")]
    private static partial Regex StreamLine();

    private string? DecodeVideo(Input input, Stream? copy)
    {
        using Ffmpeg? ffmpeg = Start(input);
        if (ffmpeg is null)
        {
            input.CopyTo(Stream.Null);
            return null;
        }

        Task silence = ffmpeg.Silence.ContinueWith(_ => _stamps.CompleteAdding(), TaskScheduler.Default);
        Task feeding = Task.Factory.StartNew(
            () => Feed(input, ffmpeg, copy),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            ShowAll(ffmpeg.Output);
        }
        catch
        {
            ffmpeg.Kill();
            silence.Wait();
            Task.WaitAny([feeding], TimeSpan.FromSeconds(1));
            throw;
        }

        silence.Wait();
        feeding.GetAwaiter().GetResult();
        return ffmpeg.Finish().Complaint;
    }

    /// <summary>Null if ffmpeg is missing and no picture is wanted.</summary>
    private Ffmpeg? Start(Input input)
    {
        try
        {
            return new Ffmpeg(
                $"decoding {input.Name} (which a .ts takes as it is)",
                Hear,
                [
                    "-copyts",
                    "-f",
                    demuxer,
                    "-i",
                    "pipe:0",
                    "-map",
                    "0:V:0",
                    "-vf",
                    "showinfo=checksum=0",
                    FfmpegOffer.TimingOption,
                    "passthrough",
                    "-pix_fmt",
                    "yuv420p",
                    "-f",
                    "yuv4mpegpipe",
                    "-",
                ]
            );
        }
        catch (ScanlinkException) when (_output is null && !context.TakesSound && context.Viewer is null)
        {
            context.Log.Note("with ffmpeg on the PATH, the MPEG pictures would be described too");
            return null;
        }
    }

    /// <summary>
    /// A recording starts in the middle of a stream, so faults before the first picture are none of its own.
    /// </summary>
    private void Hear(string line)
    {
        if (PictureLine().Match(line) is { Success: true } picture)
        {
            _hasBegun = true;
            _stamps.Add(
                long.TryParse(picture.Groups["stamp"].ValueSpan, CultureInfo.InvariantCulture, out long stamp)
                    ? stamp
                    : null
            );
        }
        else if (!_hasBegun && StreamLine().Match(line) is { Success: true } stream)
        {
            bool isSound = stream.Groups["kind"].Value == "Audio";
            _hasSound |= isSound;
            _codec ??= isSound ? null : stream.Groups["codec"].Value;
        }
        else if (_hasBegun && line.Contains("[error]", StringComparison.Ordinal))
        {
            _errors++;
        }
    }

    private void Feed(Input input, Ffmpeg ffmpeg, Stream? copy)
    {
        using Stream pipe = new FfmpegInputStream(ffmpeg.Input);
        var buffer = new byte[1 << 16];
        for (int count = input.Read(buffer); count > 0 && pipe.CanWrite; count = input.Read(buffer))
        {
            _clock.Observe(buffer.AsSpan(0, count));
            copy?.Write(buffer, 0, count);
            pipe.Write(buffer, 0, count);
        }
    }

    private void ShowAll(Stream pictures)
    {
        Y4mReader reader;
        try
        {
            reader = new Y4mReader(pictures);
        }
        catch (ScanlinkException)
        {
            return;
        }

        VideoFormat format = reader.Format with { Rate = reader.Format.Rate ?? new Ratio(30_000, 1001) };
        _format = format;
        double rate = format.Rate!.Value.Value;
        var shown = new ColourPicture(format.Width, format.Height);
        var next = new ColourPicture(format.Width, format.Height);
        var timeline = new Timeline(() => _output?.Write(shown, format, isRepeat: true));
        while (reader.TryRead(next))
        {
            context.Stop.ThrowIfCancellationRequested();
            _stamps.TryTake(out long? stamp, Timeout.Infinite);
            var (seconds, recorded) = _clock.Next(stamp, 1 / rate);
            timeline.HoldUntil(context.Options.AsCoded ? 0 : (long)Math.Round(seconds * rate));
            (shown, next) = (next, shown);
            Note(shown, format, seconds, recorded?.Label);
            _output?.Write(shown, format, isRepeat: false);
            timeline.Advance();
            _seconds = seconds + (1 / rate);
        }
    }

    private void Note(
        ColourPicture picture,
        VideoFormat format,
        double seconds,
        (string Text, TimeSpan TimeOfDay)? recorded
    )
    {
        context.Viewer?.Invoke(
            new FrameInfo(_codec ?? "MPEG", format)
            {
                Colour = picture,
                Seconds = seconds,
                Time = recorded,
                CanBeSought = false,
            }
        );
        context.Report?.Add(
            new JsonObject
            {
                ["picture"] = _pictures,
                ["seconds"] = Math.Round(seconds, 3),
                ["recorder_time"] = recorded?.Text,
            }
        );
        _recorded = (_recorded.First ?? recorded?.Text, recorded?.Text);
        _pictures++;
    }

    /// <summary>The sound is cut or padded to start with the first picture, and keeps to its time stamps.</summary>
    private bool TryDecodeSound(string path)
    {
        string timing = string.Create(
            CultureInfo.InvariantCulture,
            $"asetpts=PTS-{_clock.FirstStamp ?? 0:0.000000}/TB,aresample=async=1:first_pts=0"
        );
        using var ffmpeg = new Ffmpeg(
            "decoding the sound",
            "-copyts",
            "-f",
            demuxer,
            "-i",
            Ffmpeg.FileArgument(path),
            "-map",
            "0:a:0",
            "-af",
            timing,
            "-t",
            string.Create(CultureInfo.InvariantCulture, $"{_seconds + 1:0.000}"),
            "-f",
            "wav",
            "-"
        );
        try
        {
            var reader = new WavReader(ffmpeg.Output);
            SoundOutput output = context.OpenSound(reader.WaveFormat.SampleRate, reader.WaveFormat.Channels)!;
            var samples = new float[4096 * reader.WaveFormat.Channels];
            for (int count = reader.Read(samples); count > 0; count = reader.Read(samples))
            {
                output.Write(samples.AsSpan(0, count));
            }

            return true;
        }
        catch (ScanlinkException exception) when (exception.Kind == ErrorKind.Malformed)
        {
            // Recorders list a sound track whether or not anything is connected.
            return false;
        }
    }

    private void Describe(JsonObject facts)
    {
        facts["codec"] = _codec;
        facts["width"] = _format?.Width;
        facts["height"] = _format?.Height;
        facts["pictures"] = _pictures;
        facts["pictures_per_second"] = _format?.Rate is { } rate ? Math.Round(rate.Value, 3) : null;
        facts["seconds"] = Math.Round(_seconds, 3);
        facts["sound"] = _hasSound;
        facts["first_recorder_time"] = _recorded.First;
        facts["last_recorder_time"] = _recorded.Last;
    }

    /// <summary>ffmpeg may stop reading at any time, and its own words then say why.</summary>
    private sealed class FfmpegInputStream(Stream pipe) : ForwardStream(FileAccess.Write)
    {
        private bool _isBroken;

        public override bool CanWrite => !_isBroken;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            try
            {
                pipe.Write(buffer);
                pipe.Flush();
            }
            catch (Exception exception) when (exception is IOException or ObjectDisposedException)
            {
                _isBroken = true;
            }
        }

        protected override void Dispose(bool disposing)
        {
            try
            {
                pipe.Dispose();
            }
            catch (IOException)
            {
                _isBroken = true;
            }

            base.Dispose(disposing);
        }
    }
}
