using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Makes the one input that an encoder takes from a job's inputs. A single file that the encoder reads itself is
/// handed over as it is. Otherwise pictures come through a <see cref="JoinedInput"/>, and sound, which decoders give
/// last, is first read into a temporary WAV.
/// </summary>
internal sealed class EncodeSource : IDisposable
{
    private static readonly Setting[] ForReading = [Setting.Track, Setting.From, Setting.To];

    private readonly Job _job;
    private readonly Codec _codec;
    private readonly OutputSet _spool = new();
    private readonly List<Input> _opened = [];
    private readonly Dictionary<string, string> _options;
    private readonly Settings _reading;

    public EncodeSource(Job job, Codec codec)
    {
        _job = job;
        _codec = codec;
        _options = job.Options.Where(option => !IsOfJob(option.Key)).ToDictionary();
        _reading = new Settings(job.Options.Where(option => IsForReading(option.Key)).ToDictionary());
    }

    /// <summary>Those that are left for the encoder.</summary>
    public Settings Settings => new(_options);

    /// <summary>Whether a coded stream is decoded and coded again.</summary>
    public bool Recodes { get; private set; }

    private bool IsWhole => !Array.Exists(ForReading, _reading.Has);

    private bool CarriesSound => _codec.EncodeSettings.Contains(H221Format.SoundIn);

    /// <summary>
    /// The pictures of an input that only a decoder reads, for a job that is no encode; otherwise null.
    /// </summary>
    public static JoinedInput? Decoded(Input input, Job job, OutputSet spool)
    {
        bool isCoded = Sources.NeedsDecoder(input) == true && Format.BySignature(input.Head) is not PagedFormat;
        if (!isCoded)
        {
            return null;
        }

        var options = new ReadOptions { Threads = job.Threads };
        SourceFile file = SourceFile.Of(input.Name, input, Settings.None, options, spool);
        file.Examine(input);
        return new JoinedInput([file], job.Journal) { Stop = job.Stop };
    }

    /// <param name="first">The job's first input, which is left open.</param>
    public Input Open(Input first)
    {
        string[] paths = [_job.InputPath, .. _job.MoreInputs];
        ScanlinkException.RequireSetting(paths.Count(path => path == "-") < 2, "standard input can be read only once");
        ScanlinkException.RequireSetting(
            paths.Length == 1 || _codec is not ProgrammeFile,
            $"{_codec.Name} codes the sound of one input, and {paths.Length} are named"
        );
        ScanlinkException.RequireSetting(
            paths.Length == 1 || Excerpt.Read(_reading) is null,
            "--from and --to cut one input; cut each by itself, and then join them"
        );
        if (paths.Length > 1)
        {
            return OpenSeveral(first, paths);
        }

        SourceFile file = Examine(paths[0], first, first.Meter, isConverted: IsWhole && IsConverted(first));
        if (IsWhole && !file.IsCoded)
        {
            return Own(file.OpenCopy()) ?? first;
        }

        CheckMarking(file);
        Recodes = file.IsCoded;
        if (_codec is ProgrammeFile || (_codec is H221Format && file.IsSound))
        {
            return SoundAlone(file);
        }

        if (CarriesSound && !Settings.Has(H221Format.SoundIn) && !TakeSound(file) && _codec is H221Format)
        {
            return SoundAlone(file);
        }

        return Join([file], CarriesSound ? null : $"the sound is left out, since {_codec.Name} carries none");
    }

    public void Dispose()
    {
        _opened.ForEach(input => input.Dispose());
        _spool.Dispose();
    }

    private static bool IsForReading(string name) => Array.Exists(ForReading, setting => setting.IsCalled(name));

    private static bool IsOfJob(string name) => IsForReading(name) || Setting.Overwrite.IsCalled(name);

    /// <summary>Whether the encoder reads this coded input itself, and in most cases without loss.</summary>
    private bool IsConverted(Input input)
    {
        ReadOnlySpan<byte> head = input.Head;
        if (PictureFiles.Recognises(head))
        {
            return false;
        }

        if (SoundFiles.Recognises(head))
        {
            return _codec is ProgrammeFile || (_codec is H221Format && WavReader.Recognises(head));
        }

        if (Format.BySignature(head) is { } signed)
        {
            return signed is PagedFormat;
        }

        if (_codec is H120Format or H130Format)
        {
            Setting[] ofConversion = [Setting.Codec, .. LinkSettings.All];
            bool asksForCoding = _codec.EncodeSettings.Except(ofConversion).Any(Settings.Has);
            return !asksForCoding && H130Format.IsLine(input);
        }

        return _codec is PagedFormat
            && !VideoContainers.Recognises(head)
            && Search.Identify(head)?.Format is PagedFormat;
    }

    private JoinedInput OpenSeveral(Input first, string[] paths)
    {
        InputMeter[]? meters = _job.Progress is { } progress ? ProgressMeter.ForFiles(progress, paths) : null;
        first.Meter = null;
        List<SourceFile> files = [];
        foreach (var (index, path) in paths.Index())
        {
            Input input = index == 0 ? first : TestPattern.Open(path, EncodeJob.PatternSeconds) ?? new Input(path);
            _opened.Add(input);
            input.Stop = _job.Stop;
            files.Add(Examine(path, input, meters?[index], isConverted: false));
            CheckMarking(files[^1]);

            // There may be thousands of files, and each is opened again in its turn.
            if (input.Path is not (null or "-"))
            {
                _opened.Remove(input);
                input.Dispose();
            }
        }

        if (CarriesSound && !Settings.Has(H221Format.SoundIn))
        {
            _job.Journal.Note("of several inputs only the pictures are taken; --sound FILE adds sound");
        }

        return Join(files, CarriesSound ? null : $"the sound is left out, since {_codec.Name} carries none");
    }

    private SourceFile Examine(string path, Input input, InputMeter? meter, bool isConverted)
    {
        SourceFile file = SourceFile.Of(path, input, _reading, ReadSettings.Parse(_reading, _job.Threads), _spool);
        file.Meter = meter;
        if (!isConverted)
        {
            file.Examine(input);
        }

        return file;
    }

    /// <summary>
    /// Only a whole NITF file hands its markings on. Any other output of one would claim to be unclassified.
    /// </summary>
    private void CheckMarking(SourceFile file)
    {
        if (_codec is NitfFormat && !_options.ContainsKey("classification") && file.FindMarking() is { } marking)
        {
            throw Settings.Wrong(
                $"{file.Name} is marked with {marking}, which joining or cutting does not carry; "
                    + "--classification states that of the output"
            );
        }
    }

    private JoinedInput Join(List<SourceFile> files, string? soundWarning)
    {
        var joined = new JoinedInput(files, _job.Journal)
        {
            TakesStills = !_codec.IsVideo,
            Fit = Settings.Has(Setting.Fit) ? Settings.ChosenFit() : Fit.Pad,
            SoundWarning = soundWarning,
            Stop = _job.Stop,
        };
        _opened.Add(joined);
        return joined;
    }

    private Input SoundAlone(SourceFile file)
    {
        // ffmpeg needs a file.
        if (!file.IsCoded || file.IsSound)
        {
            file.Keep();
        }

        var (wav, path) = _spool.OpenScratch("source.wav");
        using (var context = new SourceDecoding(file, _job.Journal) { Wav = wav, Stop = _job.Stop })
        {
            file.Read(context, isColour: false, isMetered: true);
        }

        wav.Dispose();
        if (new FileInfo(path).Length == 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"{file.Name} has no sound to code");
        }

        return Own(new Input(path) { Name = file.Name })!;
    }

    /// <summary>Gives the encoder the sound that goes with a file's pictures; false if it shows no pictures.</summary>
    private bool TakeSound(SourceFile file)
    {
        file.Keep();
        var (wav, path) = _spool.OpenScratch("sound.wav");
        bool hasPictures = false;
        using var context = new SourceDecoding(file, new Journal(null))
        {
            Pictures = new SourcePictureOutput(_ => hasPictures = true, takesStills: false),
            Opening = GiveUpOnSilence,
            Wav = wav,
            Stop = _job.Stop,
        };
        _job.Progress?.Activity = "reading the sound";
        try
        {
            file.Read(context, isColour: false, isMetered: false);
        }
        catch (ScanlinkException exception) when (exception.Kind == ErrorKind.Malformed)
        {
            // If the pictures cannot be read either, their reading says why.
            return hasPictures || !file.IsCoded;
        }
        finally
        {
            _job.Progress?.Activity = null;
        }

        wav.Dispose();
        if (context.HasSound && hasPictures)
        {
            _options[H221Format.SoundIn.Name] = path;
        }

        return hasPictures;

        void GiveUpOnSilence(PictureKind kind)
        {
            if (kind != PictureKind.VideoWithSound)
            {
                hasPictures = true;
                throw new ScanlinkException(ErrorKind.Malformed, "it has no sound");
            }
        }
    }

    private Input? Own(Input? input)
    {
        if (input is not null)
        {
            input.Stop = _job.Stop;
            _opened.Add(input);
        }

        return input;
    }
}
