using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>How much a message matters.</summary>
public enum MessageKind
{
    /// <summary>What was chosen or done.</summary>
    Note,

    /// <summary>Damage that was worked around, or something that the user may not expect.</summary>
    Warning,

    /// <summary>A departure from the standard, when conformance is being checked.</summary>
    Departure,
}

/// <summary>One piece of work on files. A path of <c>-</c> is standard input or output. A job that fails leaves existing files as they were.</summary>
/// <param name="input">The file to read, or the address for <see cref="Receive"/>.</param>
/// <param name="output">The file to write, or the address for <see cref="Send"/>; not used by <see cref="Inspect"/>.</param>
public sealed class Job(string input, string output = "-")
{
    /// <summary>The settings by <see cref="Setting.Name"/>; a switch has any value.</summary>
    public Dictionary<string, string> Options { get; } = [];

    /// <summary>The most threads to use.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Is told what happens.</summary>
    public Action<MessageKind, string>? Log { get; init; }

    /// <summary>Ends a <see cref="Send"/> or <see cref="Receive"/> early. What has come so far is kept.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Whether the input was damaged or departed from its standard, as far as that was checked.</summary>
    public bool MetDamage { get; internal set; }

    /// <summary>The settings that <see cref="Decode"/> takes for every format.</summary>
    public static IReadOnlyList<Setting> DecodeSettings { get; } =
    [Setting.Codec, Setting.AsCoded, Setting.Strict, Setting.Report, Setting.NoConceal];

    /// <summary>The settings that <see cref="Inspect"/> takes for every format.</summary>
    public static IReadOnlyList<Setting> InspectSettings { get; } = [Setting.Codec, Setting.Strict, Setting.Report];

    /// <summary>The settings that <see cref="Encode"/> takes for every format.</summary>
    public static IReadOnlyList<Setting> EncodeSettings { get; } = [Setting.Codec];

    /// <summary>The settings of <see cref="Spoil"/>.</summary>
    public static IReadOnlyList<Setting> SpoilSettings => ChannelJob.All;

    /// <summary>The settings of <see cref="Send"/>.</summary>
    public static IReadOnlyList<Setting> SendSettings =>
        [.. LiveSettings.ForSending.Union(LiveSettings.ForCoding).Union(FaxCall.SendSettings)];

    /// <summary>The settings of <see cref="Receive"/>.</summary>
    public static IReadOnlyList<Setting> ReceiveSettings =>
        [.. LiveSettings.ForReceiving.Union(FaxCall.ReceiveSettings)];

    /// <summary>The settings of <see cref="Measure"/>.</summary>
    public static IReadOnlyList<Setting> MeasureSettings => MeasureJob.MeasureSettings;

    /// <summary>The settings of <see cref="WriteSignal"/>.</summary>
    public static IReadOnlyList<Setting> WriteSignalSettings => MeasureJob.WriteSettings;

    /// <summary>Whether the input cannot be read again.</summary>
    internal bool IsLive { get; set; }

    /// <summary>Whether the input is a link that runs on, so that each result is due at once and under its own name.</summary>
    internal bool IsStreaming { get; set; }

    /// <summary>The bits a second that an encoder's output takes. It is set before the first is written, where the settings alone do not say.</summary>
    internal long? CodedRate { get; set; }

    internal string InputPath => input;

    internal string OutputPath { get; private set; } = output;

    /// <summary>For one job of many: its output's path without an ending, and whether the user chose the ending.</summary>
    internal (string Stem, bool IsTypeChosen)? Batch { get; init; }

    internal Settings Settings => new(Options);

    internal OutputSet Outputs => field ??= new(Target, isDirect: IsStreaming);

    /// <summary>What is read in place of the input; the job closes it.</summary>
    internal Input? Source { get; init; }

    /// <summary>Where an output of <c>-</c> goes in place of standard output; the job closes it.</summary>
    internal Stream? Target { get; init; }

    /// <summary>Where decoded pictures go in place of the output.</summary>
    internal PictureOutput? Pictures { get; init; }

    /// <summary>Is shown each coded picture, with what is known about it.</summary>
    internal Action<Sighting>? Viewer { get; init; }

    /// <summary>How the link of a <see cref="Receive"/> is doing.</summary>
    internal LinkState Link { get; init; } = new();

    /// <summary>Removes the unfinished files of every job, for a program that is being stopped.</summary>
    public static void AbandonAll() => OutputSet.AbandonAll();

    /// <summary>Turns a coded file, recognised by its content, into pictures.</summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public void Decode() =>
        Run(source =>
        {
            Format format = Recognise(source)
                ?? throw Settings.Wrong(
                    $"{source.Name} holds plain pictures, not a coded stream; use 'scanlink encode' to code it"
                );
            Check([.. DecodeSettings, .. format.DecodeSettings], $"decoding {format.Name}", source);
            format.Decode(source, this);
        });

    /// <summary>Codes pictures in the format that the output's name ends in.</summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public void Encode()
    {
        string extension = Path.GetExtension(OutputPath).ToLowerInvariant();
        Format? named = Named(),
            byName = Format.All.FirstOrDefault(format => format.Extensions.Contains(extension));
        Format format = (named is null || byName?.Carries(named) == true ? byName : named)
            ?? (
                extension.Length == 0
                    ? Format.All[0]
                    : throw Settings.Wrong(
                        $"no codec writes '{extension}' files; use one of {string.Join(' ', Format.All.SelectMany(each => each.Extensions))}, or --codec"
                    )
            );
        Run(source =>
        {
            Check([.. EncodeSettings, .. format.EncodeSettings], $"encoding {format.Name}", source);
            format.Encode(source, this);
        });
    }

    /// <summary>Says what a file holds.</summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public JsonObject Inspect()
    {
        JsonObject facts = [];
        Run(source =>
        {
            Format? format = Recognise(source);
            Check(
                [.. InspectSettings, .. format?.DecodeSettings ?? []],
                $"inspecting {format?.Name ?? "plain pictures"}",
                source
            );
            facts = format?.Inspect(source, this) ?? PictureFiles.Inspect(source, this);
        });
        return facts;
    }

    /// <summary>Copies any file through a simulated noisy link.</summary>
    /// <exception cref="ScanlinkException">The settings cannot be used.</exception>
    public void Spoil() =>
        Run(source =>
        {
            Check(SpoilSettings, "a channel", source);
            ChannelJob.Run(source, this);
        });

    /// <summary>Sends video at its link rate to a <c>udp://</c> or <c>tcp://</c> address, or pictures and fax pages to one such as <c>t38://127.0.0.1:4000</c>.</summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used, or the far end did not confirm every page.</exception>
    public void Send()
    {
        if (IsAddress(OutputPath))
        {
            Sending.Run(this);
            return;
        }

        Uri address = Address(OutputPath);
        Settings.Allow(FaxCall.SendSettings, "sending over T.38");
        Run(source => FaxCall.Send(source, address, this));
    }

    /// <summary>Decodes the video that comes to a <c>udp://</c> or <c>tcp://</c> address until <see cref="Stop"/>, or takes one call at one such as <c>t38://127.0.0.1:4000</c>.</summary>
    /// <exception cref="ScanlinkException">The settings cannot be used, or the call failed. The pages that came before that are written.</exception>
    public void Receive()
    {
        IsLive = true;
        if (IsStreaming = IsAddress(input))
        {
            MetDamage = Receiving.Run(this);
            return;
        }

        Settings.Allow(FaxCall.ReceiveSettings, "receiving over T.38");
        using (Outputs)
        {
            string? failure = FaxCall.Receive(Address(input), this);
            Outputs.Commit();
            if (failure is not null)
            {
                throw new ScanlinkException(ErrorKind.CallFailed, failure);
            }
        }
    }

    /// <summary>Writes a test signal for a sound-programme circuit as WAV. The input is not used.</summary>
    /// <exception cref="ScanlinkException">The settings cannot be used.</exception>
    public void WriteSignal()
    {
        using (Outputs)
        {
            MeasureJob.Write(this);
            Outputs.Commit();
        }
    }

    /// <summary>Measures the test signal of <see cref="WriteSignal"/>, as it came back from a circuit, against J.21 or J.23. The output is not used.</summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public JsonObject Measure()
    {
        Settings.Allow(MeasureSettings, "measuring");
        using var source = new Input(input);
        return MeasureJob.Measure(source, this);
    }

    /// <summary>Whether a name is that of a live link, and not of a file or a call.</summary>
    internal static bool IsAddress(string text) =>
        text.StartsWith("udp://", StringComparison.OrdinalIgnoreCase)
        || text.StartsWith("tcp://", StringComparison.OrdinalIgnoreCase);

    /// <summary>In a batch, gives the output the ending that suits what the input turns out to hold.</summary>
    internal void SuggestEnding(string ending, bool isOnlyChoice = false) =>
        OutputPath = Batch is var (stem, isChosen) && (isOnlyChoice || !isChosen) ? stem + ending : OutputPath;

    internal void Note(string text) => Log?.Invoke(MessageKind.Note, text);

    internal void Warn(string text) => Log?.Invoke(MessageKind.Warning, text);

    /// <summary>Reports damage: a departure under <c>--strict</c>, and otherwise a warning.</summary>
    internal void Damage(string text)
    {
        MetDamage = true;
        Log?.Invoke(Settings.Has(Setting.Strict) ? MessageKind.Departure : MessageKind.Warning, text);
    }

    /// <summary>Reports a kind of damage, if there was any.</summary>
    internal void Damage(long count, string text)
    {
        if (count > 0)
        {
            Damage(text);
        }
    }

    private static Uri Address(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? address)
        && address is { Scheme: "t38", Port: >= 0, PathAndQuery: "/", Host.Length: > 0 }
            ? address
            : throw Settings.Wrong(
                $"'{text}' is no address; write it as t38://HOST:PORT, or for video udp://HOST:PORT or tcp://HOST:PORT"
            );

    /// <summary>Null for plain pictures. HORACE may follow any amount of noise, so it is what a file is tried as when nothing shows.</summary>
    internal Format? Recognise(Input source)
    {
        if (source.Head.IsEmpty)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"{source.Name} is empty");
        }

        return Named() is { } named
                ? (Format.BySignature(source.Head) is { } outer && outer.Carries(named) ? outer : named)
            : PictureFiles.Recognises(source.Head) ? null
            : Format.All.FirstOrDefault(format =>
                format.Extensions.Contains(Path.GetExtension(source.Path), StringComparer.OrdinalIgnoreCase)
                && format.Confirms(source.Head)
            )
                ?? Format.Recognise(source.Head, Settings)
                ?? Format.All[0];
    }

    internal Format? Named() =>
        Settings.Text(Setting.Codec) is not { } name
            ? null
            : Format.All.FirstOrDefault(format => format.IsCalled(name))
                ?? throw Settings.Wrong(
                    $"there is no codec '{name}'; use one of {string.Join(", ", Format.All.Select(format => format.Name))}"
                );

    private void Check(IReadOnlyList<Setting> known, string what, Input source)
    {
        Options
            .Keys.Where(name => Batch is not null && !known.Any(setting => setting.IsCalled(name)))
            .ToList()
            .ForEach(name => Options.Remove(name));
        Settings.Allow(known, what);
        Outputs.Spare(source.Path);
        foreach (Setting setting in known.Where(setting => setting is { Value: "file", IsOutput: false }))
        {
            Outputs.Spare(Settings.Text(setting));
        }

        foreach (
            string path in known
                .Where(setting => setting.IsOutput)
                .Select(Settings.Text)
                .Append(OutputPath)
                .OfType<string>()
        )
        {
            Outputs.CheckSpared(path);
        }
    }

    private void Run(Action<Input> work)
    {
        using Input source = Source ?? new Input(input);
        using (Outputs)
        {
            work(source);
            Outputs.Commit();
        }
    }
}
