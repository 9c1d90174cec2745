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

    /// <summary>The format that a file is coded in; null for plain pictures, or what only ffmpeg knows.</summary>
    private static Format? CodedAs(Input input)
    {
        Format? format = Search.Identify(input.Head)?.Innermost().Format ?? Format.ByEnding(input.Ending);
        return input.Head.Length > 0 && LiveSettings.Formats.Contains(format) ? format : null;
    }

    private void Run()
    {
        using Input first = job.Source
            ?? TestPattern.Open(job.InputPath, usualSeconds: double.MaxValue)
            ?? new Input(job.InputPath);
        bool loops = _settings.Has(LiveSettings.Loop);
        bool isAsIs = _settings.Has(LiveSettings.AsIs);
        ScanlinkException.RequireSetting(
            !loops || first.Path is not null,
            "--loop needs a file, which can be read again"
        );
        Format? named = LiveSettings.Named(job);
        Format? coded = isAsIs ? null : CodedAs(first);
        var (output, sendRound) =
            isAsIs || coded is not null ? Copying(first, coded, named) : Coding(first, named ?? Format.Usual);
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

        job.Journal.Note(
            string.Create(
                CultureInfo.InvariantCulture,
                $"sent {Words.Count(link.Bytes, "byte")} in {_pacer.Seconds:0.0} s"
            )
        );
    }

    private (PacedOutput, Action<Input>) Copying(Input first, Format? format, Format? named)
    {
        _settings.Allow(LiveSettings.ForSending, "a file that is sent as it is");
        if (
            format is not null
            && named is not null
            && named.GetType() != format.GetType()
            && format is not Carrier
            && !format.Carries(named)
        )
        {
            throw Settings.Wrong(
                $"{first.Name} is already coded, as {format.Name}; "
                    + "leave --codec out, or recode it with 'scanlink encode'"
            );
        }

        long? rate = _rate;
        if (rate is null && format is not Chapter10Format)
        {
            rate = format is null || first.Path is null ? null : OwnRate.Of(first.Path);
            ScanlinkException.RequireSetting(rate is not null, $"the rate of {first.Name} cannot be told; give --rate");
        }
        PacedOutput output = Open(format, first, rate, () => rate!.Value);
        return (output, input => input.CopyTo(output));
    }

    private (PacedOutput, Action<Input>) Coding(Input first, Format format)
    {
        _settings.Allow([.. LiveSettings.ForSending, .. format.EncodeSettings], $"sending {format.Name}");
        var (codec, carrier) = EncodeJob.Choose(format, "");
        Dictionary<string, string> options = LiveSettings.Pick(job, [Setting.Codec, .. codec.EncodeSettings]);
        if (codec.UsualRate is { } usual)
        {
            options.TryAdd(Setting.Rate.Name, usual);
        }

        FileEncoding? coding = null;
        PacedOutput output = Open(format, first, packetRate: null, Rate);
        return (output, Code);

        long Rate()
        {
            if (_rate is { } given && !codec.EncodeSettings.Contains(Setting.Rate))
            {
                return given;
            }

            long? rate = coding!.CodedRate ?? coding.Settings.Rate(Setting.Rate);
            return (long?)(rate * coding.Expansion)
                ?? throw Settings.Wrong("these settings give the stream no rate of its own; give --rate");
        }

        void Code(Input input)
        {
            using var files = new OutputSet(output);
            Journal log = coding is null ? job.Journal : new Journal(null);

            // A coder with several threads may hold a picture back until it has read the next.
            coding = new FileEncoding(new Settings(options), log, new OutputTarget("-", files), carrier)
            {
                Threads = input.Path is null ? 1 : job.Threads,
            };
            codec.Encode(input, coding);
            coding.Complete();
        }
    }

    private PacedOutput Open(Format? format, Input input, long? packetRate, Func<long> bitRate)
    {
        if (format is Chapter10Format)
        {
            var packets = new PacedPackets(link, _pacer, _settings, address.IsTcp, packetRate);
            job.Journal.Note($"sending Chapter 10 packets to {address}");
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
            job.Journal.Note($"sending to {address} at {Words.Rate(rate)}");
            link.Open();
            return rate;
        }
    }
}
