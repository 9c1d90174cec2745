using System.Net.Sockets;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>Decodes the streams that come to a UDP or TCP address, one after another, into one output.</summary>
internal sealed class Receiving
{
    private readonly Job _job;
    private readonly Lock _logging = new();
    private readonly Backlog _backlog;
    private readonly Recogniser _recogniser;
    private readonly HashSet<string> _sideFiles = [];
    private bool _metDamage;

    private Receiving(Job job) =>
        (_job, _backlog, _recogniser) = (
            job,
            new Backlog(job.Link),
            new Recogniser(job.Settings, LiveSettings.Named(job))
        );

    /// <returns>Whether there was damage.</returns>
    public static bool Run(Job job)
    {
        job.Settings.Allow(LiveSettings.ForReceiving, "receiving video");
        var address = new LinkAddress(job.InputPath, job.Settings);
        CheckSettings(job);
        return new Receiving(job).Run(address);
    }

    /// <summary>A mistake is to show now, and not when the first picture comes.</summary>
    private static void CheckSettings(Job job)
    {
        _ = (HoraceSettings.Decoder(job.Settings), H120Settings.DecoderOptions(job.Settings));
        string extension = Path.GetExtension(job.OutputPath).ToLowerInvariant();
        ScanlinkException.RequireSetting(
            extension is not (".wav" or ".bin")
                && !LiveSettings.Formats.Any(format => format.Extensions.Contains(extension)),
            "OUT takes the pictures; --raw FILE keeps the bits, and --sound FILE.wav the sound"
        );
        ScanlinkException.RequireSetting(
            !PictureOutput.HoldsOne(extension) || job.OutputPath.Contains('%', StringComparison.Ordinal),
            $"a link brings many pictures and a {extension} holds one; write to '{Path.GetFileNameWithoutExtension(job.OutputPath)}%04d{extension}'"
        );
        string[] written =
        [
            .. LiveSettings
                .ForReceiving.Where(setting => setting.IsOutput)
                .DistinctBy(setting => setting.Name)
                .Select(job.Settings.Text)
                .Append(job.Pictures is null ? job.OutputPath : null)
                .OfType<string>(),
        ];
        if (
            written
                .GroupBy(path => path == "-" ? path : RealPath.Of(path))
                .FirstOrDefault(alike => alike.Count() > 1) is
            { } twice
        )
        {
            throw Settings.Wrong($"'{twice.First()}' is named for two outputs");
        }

        Array.ForEach(written, OutputSet.CheckWritable);
    }

    private bool Run(LinkAddress address)
    {
        using OutputSet files = _job.Outputs;
        using PictureOutput output = PictureOutput.Open(_job, isVideo: true);
        using var pictures = new LivePictures(
            output,
            files,
            keepsRate: _job.Pictures is null && output is not StillOutput && !_job.Settings.Has(Setting.AsCoded),
            Say
        );
        Listener listener = address.IsTcp ? new TcpReceiver(_job, _backlog, Say) : new UdpReceiver(_job, _backlog, Say);
        using Socket socket = address.Listen();
        Say(MessageKind.Note, $"listening on {_job.Link.Address = address.ToString()}");
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_job.Stop);
        Task listening = Task.Factory.StartNew(
            () => listener.Run(socket, stop.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            DecodeStreams(pictures);
        }
        finally
        {
            stop.Cancel();
            Task.WaitAny(listening);
        }

        output.Complete();
        files.Commit();
        listening.GetAwaiter().GetResult();
        Conclude(pictures.Pictures);
        return _metDamage || _job.Link.LostDatagrams + _job.Link.OverflowBytes > 0;
    }

    private void DecodeStreams(LivePictures pictures)
    {
        byte[]? carried = null;
        while (carried is not null || _backlog.NextStream())
        {
            var head = new ByteWindow();
            head.Append(carried);

            // HORACE may be too damaged to show at a glance, so it is what a whole stream is tried as when nothing did.
            Format format = _recogniser.Find(_backlog, head) ?? Format.All[0];
            using var rest = new WatchedStream(_backlog, _recogniser, format);
            if (head.Length > 0)
            {
                using var input = new Input(head.Span, rest, "the link");
                Decode(format, input, pictures);
            }

            carried = rest.Successor;
        }
    }

    private void Decode(Format format, Input input, LivePictures pictures)
    {
        var job = new Job(_job.InputPath, _job.OutputPath)
        {
            Threads = 1,
            Log = Say,
            Pictures = pictures,
            Viewer = _job.Viewer,
            Link = _job.Link,
            IsLive = true,
            IsStreaming = true,
        };
        Setting[] known = [.. Job.DecodeSettings, .. format.DecodeSettings];
        LiveSettings.Pass(_job, job, known);
        foreach (Setting setting in known.Where(setting => setting.IsOutput && job.Settings.Has(setting)))
        {
            job.Options[setting.Name] = SideFile(job.Options[setting.Name]);
        }

        Say(MessageKind.Note, $"decoding {(format is H130Format ? "an H.130 line" : format.Name)}");
        using OutputSet files = job.Outputs;
        try
        {
            format.Decode(input, job);
        }
        catch (ScanlinkException exception) when (exception.Kind != ErrorKind.InvalidSettings)
        {
            job.Damage(exception.Message);
        }

        files.Commit();
        _metDamage |= job.MetDamage;
    }

    /// <summary>A report or a WAV describes one stream, so those of later streams are numbered, and go over no other file.</summary>
    private string SideFile(string path) =>
        _sideFiles.Add(path) || !File.Exists(path) || new FileInfo(path).Length == 0
            ? path
            : Enumerable
                .Range(2, int.MaxValue - 2)
                .Select(number => $"{Path.ChangeExtension(path, null)}-{number}{Path.GetExtension(path)}")
                .First(spare => !Path.Exists(spare));

    private void Conclude(long pictures)
    {
        LinkState link = _job.Link;
        if (link.LostDatagrams > 0)
        {
            Say(MessageKind.Warning, $"{Words.Count(link.LostDatagrams, "datagram")} never came");
        }

        string nothing =
            link.Bytes == 0
                ? $"nothing came to {link.Address}"
                : $"no picture was found in the {Words.Count(link.Bytes, "byte")} that came";
        if (pictures == 0 && !_job.Stop.IsCancellationRequested)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"{nothing}; check the sender's address and format");
        }

        Say(
            pictures == 0 ? MessageKind.Warning : MessageKind.Note,
            pictures == 0 ? nothing : $"{Words.Count(pictures, "picture")} from {Words.Count(link.Bytes, "byte")}"
        );
    }

    /// <summary>Both threads speak.</summary>
    private void Say(MessageKind kind, string text)
    {
        lock (_logging)
        {
            _job.Log?.Invoke(kind, text);
        }
    }
}
