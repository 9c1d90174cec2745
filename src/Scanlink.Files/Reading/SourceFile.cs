using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>One input of an encoder, plain or coded, which is read as a decoder reads: into a context.</summary>
/// <param name="path">What the user called it.</param>
/// <param name="open">Opens it; for a pipe, gives the one input that there is.</param>
/// <param name="settings">Choose the track and the excerpt.</param>
/// <param name="spool">Takes the copy of a pipe that has to be read twice.</param>
internal sealed class SourceFile(string path, Func<Input> open, Settings settings, OutputSet spool)
{
    private string? _copy;

    public string Path => path;

    public required string Name { get; init; }

    public required ReadOptions Options { get; init; }

    public InputMeter? Meter { get; set; }

    /// <summary>Whether one of Scanlink's decoders reads it, and not a reader of plain pictures or ffmpeg.</summary>
    public bool IsCoded { get; private set; }

    /// <summary>Whether it is an ordinary file of sound, such as WAV or MP3.</summary>
    public bool IsSound { get; private set; }

    private bool CanReopen { get; set; }

    /// <summary>A file is opened again for each reading, and a pipe is read from this input.</summary>
    public static SourceFile Of(string path, Input input, Settings settings, ReadOptions options, OutputSet spool)
    {
        Func<Input> open = input.Path is null or "-" ? () => input : Reopener(input.Path);
        return new SourceFile(path, open, settings, spool) { Name = input.Name, Options = options };
    }

    /// <summary>
    /// Finds what kind of file it is, without reading past the head of this input unless it is copied.
    /// </summary>
    public void Examine(Input input)
    {
        CanReopen = input.Path is not (null or "-");
        IsSound = SoundFiles.Recognises(input.Head);
        IsCoded = IsSound || settings.Has(Setting.Track) || (Sources.NeedsDecoder(input) ?? HoldsStream(input));
    }

    /// <summary>Makes it possible to read a pipe more than once.</summary>
    public void Keep()
    {
        if (!CanReopen)
        {
            using Input input = open();
            Keep(input);
        }
    }

    /// <summary>The input afresh, if it is a copy of a pipe; otherwise null.</summary>
    public Input? OpenCopy() => _copy is null ? null : new Input(_copy) { Name = Name };

    public void Read(SourceDecoding target, bool isColour, bool isMetered)
    {
        using ExcerptDecoding? excerpt = ExcerptDecoding.Around(target, settings);
        DecodeContext context = excerpt ?? (DecodeContext)target;
        using Input input = Open();
        if (IsCoded && !(IsSound && target.TakesSoundAlone))
        {
            new TrackReader(Options, target.Log, CanReopen ? Open : null).Read(input, context);
        }
        else
        {
            PlainReading.Run(input, context, isColour);
        }

        Input Open()
        {
            Input opened = OpenCopy() ?? open();
            opened.Stop = target.Stop;
            opened.Meter = isMetered ? Meter : null;
            return opened;
        }
    }

    /// <summary>Its pictures a second; null for stills, and for a pipe, which cannot be looked into.</summary>
    public Ratio? FindRate()
    {
        if (!CanReopen || IsSound)
        {
            return null;
        }

        var pictures = new BackgroundSequence<SourcePicture>(ReadQuietly, CancellationToken.None);
        return pictures.Read(CancellationToken.None).FirstOrDefault()?.Format.Rate;

        void ReadQuietly(Action<SourcePicture> give, CancellationToken stop)
        {
            var output = new SourcePictureOutput(give, takesStills: false);
            using var context = new SourceDecoding(this, new Journal(null)) { Pictures = output, Stop = stop };
            Read(context, isColour: false, isMetered: false);
        }
    }

    /// <summary>The security marking of a NITF file, in words; null if it has none that restricts it.</summary>
    public string? FindMarking()
    {
        Keep();
        using Input input = OpenCopy() ?? open();
        if (Format.BySignature(input.Head) is not NitfFormat nitf)
        {
            return null;
        }

        // Each image has a marking of its own, so all are gone through.
        using Document document = nitf.Open(input, Options);
        var workspace = new PageWorkspace(new FaxDecoder());
        while (document.Next(workspace) is not null)
        {
            workspace.Reset();
        }

        return document.Marking;
    }

    // A method of its own, so that the closure does not keep the first input's buffer alive.
    private static Func<Input> Reopener(string path) => () => new Input(path);

    private void Keep(Input input)
    {
        _copy = input.PathOrCopy(spool);
        CanReopen = true;
    }

    /// <summary>
    /// A stream may start after any amount of noise, so all of the file is searched before ffmpeg has it.
    /// </summary>
    private bool HoldsStream(Input input)
    {
        if (!CanReopen)
        {
            Keep(input);
        }

        using Input whole = OpenCopy() ?? open();
        whole.Stop = input.Stop;
        var rules = new SearchRules(Options) { Progress = Meter?.Progress };
        var found = FileSearch.Locate(whole, rules, reopen: null);
        found?.Stream.Dispose();
        return found is not null;
    }
}
