using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>Decodes the streams that come to a UDP or TCP address, one after another, into one output.</summary>
internal sealed class Receiving
{
    private readonly Job _job;
    private readonly Backlog _backlog;
    private readonly ReadOptions _options;
    private readonly HashSet<string> _sideFiles = [];
    private int _soundStreams;

    private Receiving(Job job)
    {
        _job = job;
        _backlog = new Backlog(job.Link);
        _options = ReadSettings.Parse(job.Settings, threads: 1);
    }

    private bool IsSoundOnly => _job.OutputPath.EndsWith(".wav", StringComparison.OrdinalIgnoreCase);

    public static void Run(Job job)
    {
        job.Settings.Allow(LiveSettings.ForReceiving, "receiving video");
        var address = new LinkAddress(job.InputPath, job.Settings);
        CheckSettings(job);
        new Receiving(job).Run(address);
    }

    /// <summary>A mistake is to show now, and not when the first picture comes.</summary>
    private static void CheckSettings(Job job)
    {
        LiveSettings.Named(job);
        string extension = Path.GetExtension(job.OutputPath).ToLowerInvariant();
        ScanlinkException.RequireSetting(
            extension != RawBits.Ending && !LiveSettings.Formats.Any(format => format.Extensions.Contains(extension)),
            "OUT takes the pictures; --raw FILE keeps the bits, and --sound FILE.wav the sound"
        );
        ScanlinkException.RequireSetting(
            !PictureTarget.HoldsOne(extension) || job.OutputPath.Contains('%', StringComparison.Ordinal),
            $"a link brings many pictures and a {extension} holds one; "
                + $"write to '{Path.GetFileNameWithoutExtension(job.OutputPath)}%04d{extension}'"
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

    private void Run(LinkAddress address)
    {
        using var files = new OutputSet(_job.Target, isDirect: true);
        using PictureOutput output = OpenOutput(files);
        using var pictures = new LivePictures(
            output,
            files,
            keepsRate: _job.Pictures is null && !output.TakesStills && !_options.AsCoded,
            Say
        );
        Listener listener = address.IsTcp ? new TcpReceiver(_job, _backlog, Say) : new UdpReceiver(_job, _backlog, Say);
        using Socket socket = address.Listen();
        _job.Link.Address = address.ToString();
        Say(MessageKind.Note, $"listening on {_job.Link.Address}");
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
        _job.MetDamage |= _job.Link.LostDatagrams + _job.Link.OverflowBytes > 0;
    }

    private PictureOutput OpenOutput(OutputSet files)
    {
        if (_job.Pictures is not null || IsSoundOnly)
        {
            return _job.Pictures ?? PictureOutput.Nowhere;
        }

        var file = new OutputTarget(_job.OutputPath, files) { IsLive = true };
        return new PictureTarget(file, _options, _job.Journal) { IsStreaming = true, Stop = _job.Stop }.Open(
            PictureKind.Video
        );
    }

    private void DecodeStreams(LivePictures pictures)
    {
        byte[]? carried = null;
        while (carried is not null || _backlog.NextStream())
        {
            using var stream = new WatchedStream(_backlog, _options);
            Decode(carried ?? [], stream, pictures);
            carried = stream.Successor;
        }
    }

    private void Decode(byte[] head, WatchedStream rest, LivePictures pictures)
    {
        Dictionary<string, string> sideFiles = LiveSettings.Pick(
            _job,
            LiveSettings.ForReceiving.Where(setting => setting.IsOutput)
        );
        using var input = new Input(head, rest, "the link");
        using var files = new OutputSet(_job.Target, isDirect: true);
        using (
            var context = new FileDecoding(
                _options,
                _job.Journal,
                files,
                new Settings(sideFiles.ToDictionary(pair => pair.Key, pair => SideFile(pair.Value)))
            )
            {
                Destination = new Destination(IsSoundOnly ? SideFile(_job.OutputPath) : _job.OutputPath),
                Pictures = IsSoundOnly ? null : pictures,
                Viewer = _job.Viewer,
                IsLive = true,
                Chosen = Begin,
            }
        )
        {
            try
            {
                new TrackReader(_options, _job.Journal, reopen: null) { IsLive = true }.Read(input, context);
                _soundStreams += context.HasSound ? 1 : 0;
            }
            catch (ScanlinkException exception) when (exception.Kind != ErrorKind.InvalidSettings)
            {
                _job.Journal.Damage(
                    head.Length > 0 || !rest.IsEmpty ? 1 : 0,
                    DamageKind.Loss,
                    Remedy.LeftOut,
                    exception.Message
                );
            }
        }

        files.Commit();

        void Begin(TrackSource source)
        {
            rest.Format = source.Formats[0];
            _sideFiles.UnionWith([.. sideFiles.Values, _job.OutputPath]);
            Say(MessageKind.Note, $"decoding {(rest.Format is H130Format ? "an H.130 line" : rest.Format.Name)}");
        }
    }

    /// <summary>
    /// A report or a WAV describes one stream, so those of later streams are numbered, and go over no other file.
    /// </summary>
    private string SideFile(string path)
    {
        if (!_sideFiles.Contains(path) || !File.Exists(path) || new FileInfo(path).Length == 0)
        {
            return path;
        }

        return Enumerable
            .Range(2, int.MaxValue - 2)
            .Select(number => $"{Path.ChangeExtension(path, null)}-{number}{Path.GetExtension(path)}")
            .First(spare => !Path.Exists(spare));
    }

    private void Conclude(long pictures)
    {
        LinkState link = _job.Link;
        if (link.LostDatagrams > 0)
        {
            Say(MessageKind.Warning, $"{Words.Count(link.LostDatagrams, "datagram")} never came");
        }

        if (pictures == 0 && _soundStreams > 0)
        {
            Say(MessageKind.Note, $"sound from {Words.Count(link.Bytes, "byte")}");
            return;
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

    private void Say(MessageKind kind, string text) => _job.Journal.Say(kind, text);
}
