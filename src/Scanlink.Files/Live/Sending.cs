using System.Globalization;

namespace Scanlink.Files;

/// <summary>Sends a file to a UDP or TCP address at its link rate, coding it on the way if it is plain video.</summary>
internal sealed class Sending(Job job, LinkAddress address, Transmitter link)
{
    private readonly Pacer _pacer = new(job);
    private readonly Settings _settings = job.Settings;
    private readonly long? _rate =
        job.Settings.Rate(Setting.Rate) is var rate && rate is not <= 0
            ? rate
            : throw Settings.Wrong("--rate must be above 0");

    public static void Run(Job job)
    {
        var address = new LinkAddress(job.OutputPath, job.Settings);
        ScanlinkException.RequireSetting(
            address.EndPoint.Port > 0,
            "port 0 is for a receiver, which then says the port to send to"
        );
        using var link = new Transmitter(address, job);
        new Sending(job, address, link).Run();
    }

    /// <summary>The video format that a file is in; null for plain pictures, or what only ffmpeg knows.</summary>
    private static Format? CodedAs(Input input)
    {
        // H.261 shows through the containers that ffmpeg reads: MP4, Matroska and AVI.
        ReadOnlySpan<byte> head = input.Head;
        bool isContainer =
            head.Length > 8
            && (head[4..].StartsWith("ftyp"u8) || head is [0x1A, 0x45, 0xDF, 0xA3, ..] || head.StartsWith("RIFF"u8));
        return
            head.IsEmpty
            || isContainer
            || PictureFiles.Recognises(head)
            || Format.BySignature(head) is { IsVideo: false }
            ? null
            : new Recogniser(Settings.None, null).Of(head)
                ?? LiveSettings.Formats.FirstOrDefault(format =>
                    format.Extensions.Contains(Path.GetExtension(input.Path), StringComparer.OrdinalIgnoreCase)
                );
    }

    private void Run()
    {
        using Input first = job.Source ?? new Input(job.InputPath);
        bool loops = _settings.Has(LiveSettings.Loop),
            isAsIs = _settings.Has(LiveSettings.AsIs);
        ScanlinkException.RequireSetting(
            !loops || first.Path is not null,
            "--loop needs a file, which can be read again"
        );
        Format? named = LiveSettings.Named(job),
            coded = isAsIs ? null : CodedAs(first);
        var (output, sendRound) =
            isAsIs || coded is not null ? Copying(first, coded, named) : Coding(first, named ?? Format.All[0]);
        try
        {
            sendRound(first);
            output.EndRound();
            while (loops && link.Bytes > 0)
            {
                using var again = new Input(first.Path!);
                sendRound(again);
                output.EndRound();
            }

            if (link.Bytes == 0)
            {
                throw new ScanlinkException(ErrorKind.Malformed, $"{first.Name} holds nothing to send");
            }
        }
        catch (Exception exception)
            when (exception is OperationCanceledException
                || (job.Stop.IsCancellationRequested && exception is ScanlinkException or IOException)
            )
        {
            // It has been stopped. A terminal's Ctrl-C also ends the ffmpeg that was reading the input.
        }

        job.Note(
            string.Create(
                CultureInfo.InvariantCulture,
                $"sent {Words.Count(link.Bytes, "byte")} in {_pacer.Seconds:0.0} s"
            )
        );
    }

    private (PacedOutput, Action<Input>) Copying(Input first, Format? format, Format? named)
    {
        _settings.Allow(LiveSettings.ForSending, "a file that is sent as it is");
        if (format is not null && named is not null && named.GetType() != format.GetType() && !format.Carries(named))
        {
            throw Settings.Wrong(
                $"{first.Name} is already coded, as {format.Name}; leave --codec out, or decode it to a .y4m first"
            );
        }

        long? rate = _rate
            ?? (
                format is Chapter10Format
                    ? null
                    : (format is null || first.Path is null ? null : OwnRate.Of(first.Path, format))
                        ?? throw Settings.Wrong($"the rate of {first.Name} cannot be told; give --rate")
            );
        PacedOutput output = Open(format, first, rate, () => rate!.Value);
        return (output, input => input.CopyTo(output));
    }

    private (PacedOutput, Action<Input>) Coding(Input first, Format format)
    {
        _settings.Allow([.. LiveSettings.ForSending, .. format.EncodeSettings], $"sending {format.Name}");
        Job? coding = null;
        PacedOutput output = Open(format, first, packetRate: null, () =>
            (format is HadamardFormat ? _rate : null)
            ?? coding!.CodedRate
            ?? coding.Settings.Rate(Setting.Rate)
            ?? throw Settings.Wrong("these settings give the stream no rate of its own; give --rate")
        );
        return (output, Code);

        void Code(Input input)
        {
            // A coder with several threads may hold a picture back until it has read the next.
            coding = new Job(job.InputPath)
            {
                Target = output,
                Threads = input.Path is null ? 1 : job.Threads,
                Log = coding is null ? job.Log : null,
                IsLive = true,
            };
            LiveSettings.Pass(job, coding, [Setting.Codec, .. format.EncodeSettings]);
            if (format.UsualRate is { } usual)
            {
                coding.Options.TryAdd(Setting.Rate.Name, usual);
            }

            using (coding.Outputs)
            {
                format.Encode(input, coding);
            }
        }
    }

    private PacedOutput Open(Format? format, Input input, long? packetRate, Func<long> bitRate)
    {
        if (format is Chapter10Format)
        {
            var packets = new PacedPackets(link, _pacer, _settings, address.IsTcp, packetRate);
            job.Note($"sending Chapter 10 packets to {address}");
            return packets;
        }

        ScanlinkException.RequireSetting(
            !_settings.Has(LiveSettings.Transfer),
            "--transfer-format applies only to Chapter 10; --codec chapter10 codes a video as that"
        );
        return new PacedBits(link, _pacer, _settings, Start, isPrompt: input.Path is null);

        long Start()
        {
            long rate = bitRate();
            job.Note($"sending to {address} at {Words.Rate(rate)}");
            link.Open();
            return rate;
        }
    }
}
