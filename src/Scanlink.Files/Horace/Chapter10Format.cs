using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>A range recorder's file, with HORACE or any other bits in a PCM channel.</summary>
internal sealed class Chapter10Format()
    : Format(
        "chapter10",
        "IRIG 106 Chapter 10 recordings: HORACE from a PCM channel, or the channel's bits as .bin",
        ".c10",
        ".ch10"
    )
{
    private const int MostFaultsShown = 10;

    private static readonly Setting Channel = new(
        "channel",
        "id",
        "The Chapter 10 channel to read; by default the first that holds HORACE."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [.. HoraceSettings.ForDecoding, Channel];

    public override IReadOnlyList<Setting> EncodeSettings => HoraceSettings.ForEncoding;

    internal override bool IsVideo => true;

    internal override string UsualRate => "T1";

    internal override bool HasSignature(ReadOnlySpan<byte> head) => Chapter10Reader.Recognises(head);

    internal override bool Carries(Format other) => other is HoraceFormat;

    internal override void Decode(Input input, Job job)
    {
        var recording = new Recording(input, (int?)job.Settings.Number(Channel, 0, ushort.MaxValue), job.IsStreaming);
        if (job.OutputPath.EndsWith(".bin", StringComparison.OrdinalIgnoreCase))
        {
            CopyBits(recording, input, job);
        }
        else if (ReadHorace(recording, job, writesPictures: true) is null)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                recording.PcmChannels.Count == 0 || (recording.Wanted is { } id && !recording.PcmChannels.Contains(id))
                    ? NoSuchChannel(recording, input)
                    : $"no HORACE was found in PCM channel {recording.Wanted?.ToString(provider: null) ?? string.Join(", ", recording.PcmChannels)} of {input.Name}; an output ending in .bin takes a channel's raw bits"
            );
        }

        ReportFaults(recording.Reader, job);
    }

    internal override JsonObject Inspect(Input input, Job job)
    {
        var recording = new Recording(input, (int?)job.Settings.Number(Channel, 0, ushort.MaxValue));
        JsonObject? horace = ReadHorace(recording, job, writesPictures: false);
        while (recording.TryRead(out _)) { }

        ReportFaults(recording.Reader, job);
        JsonObject facts = recording.Describe();
        facts["horace"] = horace;
        return recording.Packets > 0 ? facts : throw NotRecognised(input);
    }

    internal override void Encode(Input input, Job job) => HoraceEncoding.Run(input, job, (encoder, options) =>
        {
            // A stream with no rate has no timing of its own, so the recorder's clock is set for two bits a pixel.
            HoraceParameters page = encoder.Parameters;
            long rate = options.Rate ?? (2L * page.Width * page.Lines * 60 / page.Skipping.Ratio);
            var writer = new Chapter10Writer(
                job.Outputs.Open(job.OutputPath),
                rate,
                options.StartTime?.Instant ?? TimeSpan.Zero,
                HoraceSettings.Form(job.Settings)
            );
            return (writer, writer.Complete);
        });

    private static JsonObject? ReadHorace(Recording recording, Job job, bool writesPictures)
    {
        using var search = new HoraceChannelSearch(
            recording,
            HoraceSettings.Decoder(job.Settings) with
            {
                IsLive = job.IsStreaming,
            }
        );
        using var reading = new HoraceReading(job, writesPictures) { RecorderTime = search.TimeOfBit };
        if (search.Find() is not { } decoder)
        {
            return null;
        }

        if (writesPictures)
        {
            job.Note($"reading channel {search.Channel}");
        }

        JsonObject? facts = reading.Run(decoder, search, facts => facts.Insert(1, "channel", search.Channel));
        if (search.OtherChannels.Count > 0)
        {
            job.Warn(
                $"there is HORACE in channel {string.Join(", ", search.OtherChannels)} as well as {search.Channel}; --channel picks one"
            );
        }

        return facts;
    }

    private static void CopyBits(Recording recording, Input input, Job job)
    {
        job.Settings.Allow([Setting.Codec, Setting.Strict, Channel], "a channel's raw bits");
        Stream output = job.Outputs.Open(job.OutputPath);
        PcmChannel? bits = null;
        int? channel = recording.Wanted;
        while (recording.TryRead(out Chapter10Packet packet))
        {
            if (PcmChannel.ModeOf(packet) is not null && packet.Channel == (channel ??= packet.Channel))
            {
                bits ??= new PcmChannel(packet.Channel, recording.Reader.Setup);
                output.Write(packet.IsDamaged ? [] : bits.Take(packet));
            }
        }

        if (bits is null)
        {
            throw new ScanlinkException(ErrorKind.Malformed, NoSuchChannel(recording, input));
        }

        if (recording.Wanted is null && recording.PcmChannels.Count > 1)
        {
            throw Settings.Wrong(
                $"{input.Name} has PCM channels {string.Join(", ", recording.PcmChannels)}; pick one with --channel"
            );
        }

        output.Write(bits.Complete());
        job.Note($"{bits.Bits} bits of channel {channel}");
    }

    private static string NoSuchChannel(Recording recording, Input input) =>
        recording.PcmChannels.Count == 0
            ? $"{input.Name} has no PCM channel; 'scanlink inspect' lists what it has"
            : $"{input.Name} has no PCM channel {recording.Wanted}; it has {string.Join(", ", recording.PcmChannels)}";

    private static void ReportFaults(Chapter10Reader reader, Job job)
    {
        foreach (string fault in reader.Damage.Take(MostFaultsShown))
        {
            job.Damage(fault);
        }

        if (reader.Faults > MostFaultsShown)
        {
            job.Damage($"{reader.Faults - MostFaultsShown} more faults in the recording's packets");
        }
    }
}
