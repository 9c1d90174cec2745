using System.Text.Json.Nodes;
using Scanlink.Media;
using Scanlink.StillPhone;

namespace Scanlink.Files;

/// <summary>Searches each channel of a recording on its own: they may be the two parties, or of opposite polarity.</summary>
internal sealed class StillPhoneReading(DecodeContext context, PictureOutput? output)
{
    private const int Frames = 1 << 14;

    /// <summary>
    /// The same transmission may be in two channels, one of them an echo. It is held until the longest picture could
    /// have ended in both.
    /// </summary>
    private static readonly TimeSpan LongestEcho = TimeSpan.FromSeconds(0.3),
        Hold = TimeSpan.FromSeconds(30);

    private readonly List<(StillPhoneMessage Message, int Channel)> _held = [];
    private readonly JsonArray _rows = [];
    private readonly Report? _report = context.Report;
    private int _pictures,
        _controls;

    public JsonObject Run(Input input)
    {
        using SoundFile file = SoundFile.Open(input)
            ?? throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} has no sound; leave --codec out");

        (int rate, int channels) = (file.Reader.WaveFormat.SampleRate, file.Reader.WaveFormat.Channels);
        StillPhoneDecoder[] decoders =
        [
            .. Enumerable
                .Range(0, channels)
                .Select(_ => new StillPhoneDecoder(rate) { Conceals = context.Options.Conceal }),
        ];
        float[] all = new float[Frames * channels],
            one = new float[Frames];
        long total = 0;
        for (
            int count = -1;
            count != 0;
            Deliver(count == 0 ? TimeSpan.MaxValue : TimeSpan.FromSeconds((double)total / rate) - Hold)
        )
        {
            total += count = file.Reader.Read(all) / channels;
            for (int channel = 0; channel < channels; channel++)
            {
                for (int i = 0; i < count; i++)
                {
                    one[i] = all[(i * channels) + channel];
                }

                Feed(decoders[channel], one.AsSpan(0, count), channel);
            }
        }

        if (context.Writes && _pictures == 0)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"no picture phone's picture was found in {input.Name}{(_controls > 0 ? ", only control information; 'scanlink inspect' shows it" : "")}"
            );
        }

        if (file.Reader.IsCutOff)
        {
            context.Log.Damage(DamageKind.Loss, Remedy.None, "the WAV is shorter than its header says");
        }

        var facts = new JsonObject
        {
            ["format"] = _pictures + _controls > 0 ? "jj40" : "wav",
            ["sample_rate"] = rate,
            ["channels"] = channels,
            ["seconds"] = Math.Round((double)total / rate, 3),
            ["pictures"] = _pictures,
        };
        context.Conclude(facts);
        facts["transmissions"] = _rows;
        return facts;
    }

    private static JsonObject Row(StillPhoneMessage message, int channel) =>
        new()
        {
            ["second"] = Math.Round(message.Time.TotalSeconds, 3),
            ["channel"] = channel + 1,
            ["id"] = string.Join(" / ", message.Ids),
            ["kind"] = !message.IsIntact
                ? "bad check sum"
                : message.Ids[0].Control switch
                {
                    StillPhoneControl.ModeA => "mode A",
                    StillPhoneControl.ModeB => "mode B",
                    var other => Enum.GetName(other)?.ToLowerInvariant() ?? "undefined",
                },
            ["width"] = message.Picture?.Width,
            ["height"] = message.Picture?.Height,
            ["levels"] = message.Levels,
            ["missing_lines"] = message.MissingLines,
            ["damaged_lines"] = new JsonArray([.. message.DamagedLines.Select(line => JsonValue.Create(line))]),
            ["carrier_offset_hz"] = Math.Round(message.CarrierOffset, 1) + 0.0,
            ["clock_offset_percent"] = Math.Round(100 * message.ClockOffset, 2) + 0.0,
            ["signal_to_noise_db"] = Math.Round(message.SignalToNoise, 1),
        };

    private void Feed(StillPhoneDecoder decoder, ReadOnlySpan<float> samples, int channel)
    {
        decoder.Write(samples);
        if (samples.IsEmpty)
        {
            decoder.Complete();
        }

        while (decoder.Read() is { } message)
        {
            int twin = _held.FindIndex(held =>
                held.Channel != channel
                && (held.Message.Time - message.Time).Duration() < LongestEcho
                && !AreDifferent(held.Message.Picture, message.Picture)
            );
            if (twin < 0)
            {
                _held.Add((message, channel));
            }
            else if (
                (-message.MissingLines, message.SignalToNoise).CompareTo(
                    (-_held[twin].Message.MissingLines, _held[twin].Message.SignalToNoise)
                ) > 0
            )
            {
                _held[twin] = (message, channel);
            }
        }

        static bool AreDifferent(Picture? first, Picture? second) =>
            first is null || second is null
                ? first != second
                : first.Width != second.Width
                    || first
                        .Samples.ToArray()
                        .Zip(second.Samples.ToArray(), (a, b) => a == 128 || b == 128 ? 0 : Math.Abs(a - b))
                        .Average() > 16;
    }

    private void Deliver(TimeSpan before)
    {
        foreach (
            var (message, channel) in _held.Where(held => held.Message.Time < before).OrderBy(held => held.Message.Time)
        )
        {
            _report?.Add(Row(message, channel));
            if (output is null)
            {
                _rows.Add((JsonNode)Row(message, channel));
            }

            _controls += message.Picture is null ? 1 : 0;
            if (message.Picture is { } picture)
            {
                Tell(message, $"picture {++_pictures}", picture.Height);
                var still = new Still(picture) { PixelAspect = StillPhoneEncoder.PixelAspect };
                double damage = Math.Min(
                    1,
                    (double)(message.MissingLines + message.DamagedLines.Count) / picture.Height
                );
                context.Viewer?.Invoke(new FrameInfo("jj40", still.Format) { Still = still, Damage = damage });
                output?.Write(still);
            }
            else if (
                message.IsIntact && message.Ids[0].Control is StillPhoneControl.Colour or StillPhoneControl.Characters
            )
            {
                context.Log.Warn(
                    $"the colour picture or text at {(int)message.Time.TotalSeconds} s is left out: JJ-40.10 does not define its form"
                );
            }
        }

        _held.RemoveAll(held => held.Message.Time < before);
    }

    private void Tell(StillPhoneMessage message, string name, int lines)
    {
        string?[] troubles =
        [
            message.IsIntact ? null : "its ID has a bad check sum, so its size is a guess",
            message.MissingLines > 0
                ? $"the signal ends after {lines - message.MissingLines} of {lines} lines, and the rest is grey"
                : null,
            message.DamagedLines.Count > 0
                ? $"the signal drops out in {Words.Count(message.DamagedLines.Count, "line")}, from line {message.DamagedLines[0]}"
                : null,
        ];
        foreach (string trouble in troubles.OfType<string>())
        {
            context.Log.Damage(
                new Damage(DamageKind.Errors, context.Options.Remedy, $"{name}: {trouble}") { Time = message.Time }
            );
        }
    }
}
