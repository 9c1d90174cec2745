using System.Text.Json.Nodes;
using Scanlink.Media;
using Scanlink.StillPhone;

namespace Scanlink.Files;

/// <summary>
/// Searches each channel of a recording on its own: they may be the two parties, or of opposite polarity.
/// </summary>
internal sealed class StillPhoneReading(SoundPieces sound, DecodeContext context)
{
    /// <summary>
    /// The same transmission may be in two channels, one of them an echo. It is held until the longest picture could
    /// have ended in both.
    /// </summary>
    private static readonly TimeSpan LongestEcho = TimeSpan.FromSeconds(0.3),
        Hold = TimeSpan.FromSeconds(30);

    private readonly List<(StillPhoneMessage Message, int Channel)> _held = [];
    private readonly JsonArray _rows = [];
    private StillPhoneDecoder[] _decoders = [];
    private TimeSpan _decodersStart;
    private PictureOutput? _output;
    private int _controls;

    /// <summary>
    /// Says whether something else in the sound has the output, unless a picture has been written by then.
    /// </summary>
    public Func<bool> GivesWay { get; init; } = () => false;

    public int Pictures { get; private set; }

    /// <summary>Those that gave way.</summary>
    public int PicturesLeftOut { get; private set; }

    public static bool CanHear(SoundPieces sound) => StillPhoneDecoder.Takes(sound.Rate);

    /// <summary>Takes the sound's present piece.</summary>
    public void Listen()
    {
        if (_decoders.Length == 0)
        {
            _decodersStart = sound.Start;
            _decoders =
            [
                .. Enumerable
                    .Range(0, sound.Channels)
                    .Select(_ => new StillPhoneDecoder(sound.Rate) { Conceals = context.Options.Conceal }),
            ];
        }

        for (int channel = 0; channel < _decoders.Length; channel++)
        {
            _decoders[channel].Write(sound.Channel(channel));
            Collect(channel);
        }

        Deliver(sound.Start - Hold);
    }

    /// <summary>Passes the present piece over, and ends any transmission before it.</summary>
    public void Pause()
    {
        for (int channel = 0; channel < _decoders.Length; channel++)
        {
            _decoders[channel].Complete();
            Collect(channel);
        }

        _decoders = [];
        Deliver(TimeSpan.MaxValue);
    }

    public void Complete() => Pause();

    /// <summary>Gives what <c>inspect</c> says.</summary>
    /// <param name="nothingFound">The error, if pictures are wanted and there are none.</param>
    public JsonObject Conclude(string nothingFound)
    {
        if (context.Writes && Pictures == 0)
        {
            string controls = _controls > 0 ? ", only control information; 'scanlink inspect' shows it" : "";
            throw new ScanlinkException(ErrorKind.Malformed, nothingFound + controls);
        }

        var facts = new JsonObject { ["format"] = Pictures + _controls > 0 ? "jj40" : "wav" };
        sound.Describe(facts);
        facts["pictures"] = Pictures;
        context.Conclude(facts);
        facts["transmissions"] = _rows;
        _output?.Complete();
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

    private void Collect(int channel)
    {
        while (_decoders[channel].Read() is { } heard)
        {
            StillPhoneMessage message = heard with { Time = heard.Time + _decodersStart };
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
            if (Pictures == 0 && GivesWay())
            {
                PicturesLeftOut += message.Picture is null ? 0 : 1;
                continue;
            }

            context.Report?.Add(Row(message, channel));
            if (!context.Writes)
            {
                _rows.Add((JsonNode)Row(message, channel));
            }

            _controls += message.Picture is null ? 1 : 0;
            if (message.Picture is { } picture)
            {
                Tell(message, $"picture {++Pictures}", picture.Height);
                var still = new Still(picture) { PixelAspect = StillPhoneEncoder.PixelAspect };
                double damage = Math.Min(
                    1,
                    (double)(message.MissingLines + message.DamagedLines.Count) / picture.Height
                );
                context.Viewer?.Invoke(new FrameInfo("jj40", still.Format) { Still = still, Damage = damage });
                _output ??= context.OpenPictures(PictureKind.Stills);
                _output?.Write(still);
            }
            else if (
                message.IsIntact && message.Ids[0].Control is StillPhoneControl.Colour or StillPhoneControl.Characters
            )
            {
                context.Log.Warn(
                    $"the colour picture or text at {(int)message.Time.TotalSeconds} s is left out: "
                        + "JJ-40.10 does not define its form"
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
                ? $"the signal drops out in {Words.Count(message.DamagedLines.Count, "line")}, "
                    + $"from line {message.DamagedLines[0]}"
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
