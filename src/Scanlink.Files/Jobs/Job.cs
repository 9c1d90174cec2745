using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>
/// One piece of work on files. A path of <c>-</c> is standard input or output. A job that fails leaves existing files
/// as they were.
/// </summary>
/// <param name="input">The file to read, or the address for <see cref="Receive"/>.</param>
/// <param name="output">
/// The file to write, or the address for <see cref="Send"/>; not used by <see cref="Inspect"/>.
/// </param>
public sealed class Job(string input, string output = "-")
{
    /// <summary>
    /// The settings by <see cref="Setting.Name"/>. A switch is on with any value but false, no, off or 0.
    /// </summary>
    public Dictionary<string, string> Options { get; } = [];

    /// <summary>The most threads to use.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Is told what happens.</summary>
    public Action<MessageKind, string>? Log { get; init; }

    /// <summary>
    /// Ends any job early. <see cref="Send"/> and <see cref="Receive"/> keep what has come so far; the others throw
    /// <see cref="OperationCanceledException"/> and write nothing.
    /// </summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Is kept up to date while the job runs, if it is given.</summary>
    public JobProgress? Progress { get; init; }

    /// <summary>Inputs that <see cref="Encode"/> takes after the first, as further pages or pictures.</summary>
    public IReadOnlyList<string> MoreInputs { get; init; } = [];

    /// <summary>Whether the input was damaged or departed from its standard, as far as that was checked.</summary>
    public bool MetDamage { get; internal set; }

    /// <summary>The settings that <see cref="Decode"/> takes for every format.</summary>
    public static IReadOnlyList<Setting> DecodeSettings { get; } =
    [
        Setting.Codec,
        Setting.Track,
        Setting.From,
        Setting.To,
        Setting.AsCoded,
        Setting.Strict,
        Setting.Report,
        Setting.NoConceal,
        Setting.Overwrite,
    ];

    /// <summary>The settings that <see cref="Inspect"/> takes for every format.</summary>
    public static IReadOnlyList<Setting> InspectSettings { get; } =
    [Setting.Codec, Setting.Track, Setting.Strict, Setting.Report];

    /// <summary>The settings that <see cref="Encode"/> takes for every format.</summary>
    public static IReadOnlyList<Setting> EncodeSettings { get; } =
    [Setting.Codec, Setting.Track, Setting.From, Setting.To, Setting.Overwrite];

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

    internal string InputPath => input;

    internal string OutputPath => output;

    internal Settings Settings => new(Options);

    /// <summary>Takes the messages and the damage of the work in hand.</summary>
    internal Journal Journal
    {
        get => field ??= new Journal(Log);
        private set;
    }

    /// <summary>What is read in place of the input; the job closes it.</summary>
    internal Input? Source { get; init; }

    /// <summary>Where an output of <c>-</c> goes in place of standard output; the job closes it.</summary>
    internal Stream? Target { get; init; }

    /// <summary>Where decoded pictures go in place of the output.</summary>
    internal PictureOutput? Pictures { get; init; }

    /// <summary>Is shown each coded picture, with what is known about it.</summary>
    internal Action<FrameInfo>? Viewer { get; init; }

    /// <summary>The input's part in the progress of a batch.</summary>
    internal InputMeter? Meter { get; init; }

    /// <summary>How the link of a <see cref="Receive"/> is doing.</summary>
    internal LinkState Link { get; init; } = new();

    /// <summary>Removes the unfinished files of every job, for a program that is being stopped.</summary>
    public static void AbandonAll() => OutputSet.AbandonAll();

    /// <summary>
    /// Turns a coded file, recognised by its content, into pictures or sound. A coded file or document that would be
    /// replaced, and that no decode wrote, is kept under another name unless <c>overwrite</c> is set.
    /// </summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public void Decode() => Run(() => new DecodeJob(this, new Destination(output)).Run());

    /// <summary>
    /// Codes pictures or sound in the format that the output's name ends in. A coded input is decoded on the way. With
    /// <see cref="MoreInputs"/>, a file that would be replaced is kept under another name unless <c>overwrite</c> is
    /// set.
    /// </summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public void Encode() => Run(() => EncodeJob.Run(this));

    /// <summary>Says what a file holds.</summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public JsonObject Inspect() => Run(() => new DecodeJob(this, destination: null) { Surveys = true }.Run());

    /// <summary>Copies any file through a simulated noisy link.</summary>
    /// <exception cref="ScanlinkException">The settings cannot be used.</exception>
    public void Spoil() => Run(() => ChannelJob.Run(this));

    /// <summary>
    /// Sends a stream at its link rate to a <c>udp://</c> or <c>tcp://</c> address, or pictures and fax pages to one
    /// such as <c>t38://127.0.0.1:4000</c>.
    /// </summary>
    /// <exception cref="ScanlinkException">
    /// The input or the settings cannot be used, or a page was not confirmed.
    /// </exception>
    public void Send() => Run(IsAddress(output) ? () => Sending.Run(this) : () => FaxCall.Send(this));

    /// <summary>
    /// Decodes what comes to a <c>udp://</c> or <c>tcp://</c> address until <see cref="Stop"/>, or takes one call at
    /// one such as <c>t38://127.0.0.1:4000</c>.
    /// </summary>
    /// <exception cref="ScanlinkException">
    /// The settings cannot be used, or the call failed. Pages that came are written.
    /// </exception>
    public void Receive() => Run(IsAddress(input) ? () => Receiving.Run(this) : () => FaxCall.Receive(this));

    /// <summary>Writes a test signal for a sound-programme circuit as WAV. The input is not used.</summary>
    /// <exception cref="ScanlinkException">The settings cannot be used.</exception>
    public void WriteSignal() => Run(() => MeasureJob.Write(this));

    /// <summary>
    /// Measures the test signal of <see cref="WriteSignal"/>, as it came back from a circuit, against J.21 or J.23. The
    /// output is not used.
    /// </summary>
    /// <exception cref="ScanlinkException">The input or the settings cannot be used.</exception>
    public JsonObject Measure() => Run(() => MeasureJob.Measure(this));

    /// <summary>Whether a name is that of a live link, and not of a file or a call.</summary>
    internal static bool IsAddress(string text) =>
        text.StartsWith("udp://", StringComparison.OrdinalIgnoreCase)
        || text.StartsWith("tcp://", StringComparison.OrdinalIgnoreCase);

    internal Input OpenInput()
    {
        Input source = Source ?? new Input(input);
        source.Stop = Stop;
        source.Meter = Meter;
        if (Progress is not null)
        {
            source.Meter = new InputMeter(new ProgressMeter(Progress, source.WholeLength), source.WholeLength);
        }

        return source;
    }

    /// <summary>
    /// Has the files that a test picks set aside before they are replaced, unless the user waives that.
    /// </summary>
    internal void KeepReplaced(OutputSet outputs, Func<string, bool> mustKeep)
    {
        if (Settings.Has(Setting.Overwrite))
        {
            return;
        }

        outputs.MustKeep = mustKeep;
        outputs.Kept = (old, spare) =>
            Journal.Warn(
                $"'{Path.GetFileName(old)}' was there already, and is kept as '{Path.GetFileName(spare)}'; "
                    + "-y replaces it outright"
            );
    }

    internal OutputSet OpenOutputs() => new(Target) { Stop = Stop };

    /// <summary>Refuses any output that is also an input.</summary>
    internal void CheckSpared(OutputSet outputs, Input source, IReadOnlyList<Setting> known)
    {
        outputs.Spare(source.Path);
        foreach (Setting setting in known.Where(setting => setting is { Value: "file", IsOutput: false }))
        {
            outputs.Spare(Settings.Text(setting));
        }

        foreach (
            string path in known
                .Where(setting => setting.IsOutput)
                .Select(Settings.Text)
                .Append(output)
                .OfType<string>()
        )
        {
            outputs.CheckSpared(path);
        }
    }

    /// <summary>Does one piece of work with a journal of its own.</summary>
    internal T Run<T>(Func<T> work)
    {
        Journal = new Journal(Log, Settings.Has(Setting.Strict));
        try
        {
            T result = work();
            Progress?.Share = 1;
            return result;
        }
        finally
        {
            Progress?.Activity = null;
            MetDamage |= Journal.MetDamage;
        }
    }

    private void Run(Action work) =>
        Run(() =>
        {
            work();
            return true;
        });
}
