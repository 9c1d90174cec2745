using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Scanlink.Files;
using Scanlink.Monitor;
using Scanlink.Vectors;

namespace Scanlink.Cli;

/// <summary>The commands. Their options come from the list of formats, and their work is a <see cref="Job"/>.</summary>
internal sealed class CommandLine(Terminal terminal, CancellationToken stop = default)
{
    private const int Done = 0,
        Unusable = 1,
        WrongUsage = 2,
        MetDamage = 3;

    private readonly Option<int?> _threads = new("--threads")
    {
        Description = "The most threads to use; all processors by default.",
        HelpName = "n",
        Recursive = true,
    };
    private readonly Option<bool> _quiet = new("--quiet", "-q")
    {
        Description = "Say nothing but warnings and errors.",
        Recursive = true,
    };
    private readonly Option<bool> _version = new("--version")
    {
        Description = "Show the version, and the vector instructions in use.",
    };
    private readonly Argument<string> _input = new("IN") { Description = "The file to read, or - for standard input." };
    private readonly Argument<string> _output = new("OUT")
    {
        Description = "The file to write, or - for standard output.",
    };
    private readonly Argument<string> _address = new("ADDRESS")
    {
        Description =
            "The receiver's address: udp://HOST:PORT or tcp://HOST:PORT for video, or t38://HOST:PORT for a fax call.",
    };

    /// <summary>Whether a job is running that ends by itself when it is stopped, and keeps what it has.</summary>
    public bool IsLive { get; private set; }

    public int Run(string[] arguments)
    {
        ParseResult parsed = Build()
            .Parse(
                arguments,
                new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
            );
        try
        {
            if (parsed.Action is HelpAction)
            {
                return parsed.Invoke(new InvocationConfiguration { Output = terminal.Output });
            }

            if (Mistake(parsed, arguments) is { } mistake)
            {
                string command = parsed.CommandResult.Parent is null ? "" : parsed.CommandResult.Command.Name + " ";
                terminal.Fail($"{mistake.TrimEnd('.')}; see 'scanlink {command}--help'");
                return WrongUsage;
            }

            terminal.IsQuiet = parsed.GetValue(_quiet);
            return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (Exception exception)
            when (exception is ScanlinkException or IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            terminal.Fail(exception);
            return exception is ScanlinkException { Kind: ErrorKind.InvalidSettings } ? WrongUsage : Unusable;
        }
    }

    private static string Described(string summary, params string[] examples) =>
        $"{summary}\nExample: {string.Join("\n         ", examples.Select(example => "scanlink " + example))}";

    /// <summary>
    /// One option serves every format that has a setting of its name. A long list of values goes into the description,
    /// which keeps the help narrow.
    /// </summary>
    private static Option OptionFor(Setting[] alike)
    {
        const int WidestHint = 18;
        string name = "--" + alike[0].Name,
            values = string.Join('|', alike.SelectMany(setting => setting.Value?.Split('|') ?? []).Distinct());
        string[] synonyms = alike[0].Synonym is { } synonym ? ["--" + synonym] : [];
        if (alike[0].Name == "overwrite")
        {
            synonyms = ["-y"];
        }
        Option option =
            values.Length == 0
                ? new Option<bool>(name, synonyms) { Arity = ArgumentArity.Zero }
                : new Option<string>(name, synonyms) { HelpName = values.Length > WidestHint ? "choice" : values };
        option.Description =
            string.Join(' ', alike.Select(setting => setting.Help))
            + (values.Length > WidestHint ? $" [{values}]" : "");
        return option;
    }

    private string? Mistake(ParseResult parsed, string[] arguments)
    {
        // The parser would take an unknown option for a file name.
        string? unknown = parsed
            .Tokens.Where(token => token.Type == TokenType.Argument)
            .Select(token => token.Value)
            .FirstOrDefault(value =>
                value.StartsWith("--", StringComparison.Ordinal)
                && arguments.TakeWhile(argument => argument != "--").Contains(value)
            );
        return unknown is not null ? $"there is no option '{unknown}'"
            : parsed.GetResult(_threads) is { Tokens: [var given] }
            && !(int.TryParse(given.Value, out int threads) && threads > 0)
                ? "--threads takes a number from 1 up"
            : parsed.Errors.Count > 0 ? parsed.Errors[0].Message
            : parsed.CommandResult.Parent is null && !parsed.GetValue(_version) ? "a command is needed"
            : null;
    }

    private Command Build()
    {
        Setting[] reading = [.. Format.All.SelectMany(format => format.DecodeSettings)],
            writing = [.. Format.All.SelectMany(format => format.EncodeSettings)];
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var root = new Command("scanlink", Described("Codes and recovers the pictures of narrow, noisy links.", "demo"))
        {
            DecodeCommand(reading),
            JobCommand(
                new Command(
                    "encode",
                    Described(
                        "Code a picture or video, in the format that OUT's name ends in.",
                        "encode clip.mp4 link.hor --rate 6.312M"
                    )
                )
                {
                    _input,
                    _output,
                },
                [.. Job.EncodeSettings, .. writing],
                (job, _) => job.Encode()
            ),
            JobCommand(
                new Command("inspect", Described("Say what a file holds.", "inspect flight.c10")) { _input, json },
                [.. Job.InspectSettings, .. reading],
                (job, parsed) =>
                    (
                        parsed.GetValue(json)
                            ? terminal.PrintJson
                            : (Action<System.Text.Json.Nodes.JsonObject>)(facts => terminal.Print(facts))
                    )(job.Inspect())
            ),
            JobCommand(
                new Command(
                    "channel",
                    Described("Spoil any file as a noisy link would.", "channel link.hor noisy.hor --ber 1e-4 --seed 7")
                )
                {
                    _input,
                    _output,
                },
                Job.SpoilSettings,
                (job, _) => job.Spoil()
            ),
            JobCommand(
                new Command(
                    "send",
                    Described(
                        "Send video at its link rate, or freeze frames and fax pages in a T.30 call.",
                        "send clip.mp4 udp://127.0.0.1:5000 --rate 1.544M",
                        "send photo.jpg t38://127.0.0.1:4000"
                    )
                )
                {
                    _input,
                    _address,
                },
                Job.SendSettings,
                (job, _) => job.Send()
            ),
            JobCommand(
                new Command(
                    "receive",
                    Described(
                        "Decode video as it comes, or take one T.30 call and write its pages.",
                        "receive udp://127.0.0.1:5000 live.mp4 --raw live.hor",
                        "receive t38://127.0.0.1:4000 out.png"
                    )
                )
                {
                    _address,
                    _output,
                },
                Job.ReceiveSettings,
                (job, _) => job.Receive()
            ),
            CompareCommand(json),
            MonitorCommand(),
            ConferenceCommand(),
            MeasureCommand(),
            DemoCommand(),
            FormatsCommand(),
            _threads,
            _quiet,
            _version,
            new HelpOption(),
        };
        root.SetAction(_ =>
            terminal.Output.WriteLine(
                $"scanlink {typeof(CommandLine).Assembly.GetName().Version?.ToString(3)} ({Simd.Description})"
            )
        );
        return root;
    }

    private Command JobCommand(Command command, IEnumerable<Setting> settings, Action<Job, ParseResult> run)
    {
        List<(string Name, Option Option)> options = [];
        foreach (IGrouping<string, Setting> alike in settings.Distinct().GroupBy(setting => setting.Name))
        {
            Option option = OptionFor([.. alike]);
            command.Add(option);
            options.Add((alike.Key, option));
        }

        command.SetAction(parsed =>
        {
            string[] places =
            [
                .. command.Arguments.SelectMany(argument =>
                    argument is Argument<string> one
                        ? [parsed.GetRequiredValue(one)]
                        : parsed.GetRequiredValue((Argument<string[]>)argument)
                ),
                "-",
            ];
            var job = new Job(places[0], places[1])
            {
                Threads = Threads(parsed),
                Log = terminal.Say,
                Stop = stop,
            };
            IsLive = command.Arguments.Contains(_address);
            foreach (var (name, option) in options)
            {
                if (parsed.GetResult(option) is { Implicit: false } given)
                {
                    job.Options[name] = given.Tokens is [var value] ? value.Value : "";
                }
            }

            run(job, parsed);
            return terminal.HasFailed ? Unusable
                : job.MetDamage && job.Options.ContainsKey("strict") ? MetDamage
                : Done;
        });
        return command;
    }

    private Command DecodeCommand(Setting[] reading)
    {
        var rest = new Argument<string[]>("OUT")
        {
            Description = "The file to write, or - for standard output. Or any more inputs, and last a folder.",
            Arity = ArgumentArity.OneOrMore,
        };
        string description = Described(
            "Recover the pictures in a coded file, which is recognised by its content.",
            "decode flight.hor flight.mp4 --report flight.csv",
            "decode *.c10 videos/ --type mp4"
        );
        return JobCommand(
            new Command("decode", description) { _input, rest },
            [.. Job.DecodeSettings, .. BatchJob.Settings, .. reading],
            (job, parsed) =>
            {
                string[] names = [parsed.GetRequiredValue(_input), .. parsed.GetRequiredValue(rest)];
                bool isFolder = Directory.Exists(names[^1]) || Path.EndsInDirectorySeparator(names[^1]);
                if (!isFolder && names.Length == 2 && (!Directory.Exists(names[0]) || Path.HasExtension(names[1])))
                {
                    job.Decode();
                    return;
                }

                _ =
                    isFolder || !Path.HasExtension(names[^1])
                        ? BatchJob.Decode(names[..^1], names[^1], job, (file, failure) =>
                            terminal.Fail(failure, $"{file}: ")
                        )
                        : throw new ScanlinkException(
                            ErrorKind.InvalidSettings,
                            $"several files are decoded into a folder, and '{names[^1]}' is none; name one last, such as out/"
                        );
            }
        );
    }

    private Command CompareCommand(Option<bool> json)
    {
        string description = Described(
            "Try every codec on a picture or clip, at a link's rate and errors (1e-4 unless a fault is given).",
            "compare clip.mp4 --rate 384k --ber 1e-4"
        );
        return JobCommand(new Command("compare", description) { _input, json }, CompareJob.Settings, (job, parsed) =>
            (
                parsed.GetValue(json)
                    ? terminal.PrintJson
                    : (Action<System.Text.Json.Nodes.JsonObject>)(
                        result => ComparisonTable.Print(result, terminal.Output)
                    )
            )(CompareJob.Run(parsed.GetRequiredValue(_input), job))
        );
    }

    private Command MonitorCommand()
    {
        var source = new Argument<string>("SOURCE")
        {
            Description =
                "A coded file, - or an address such as udp://0.0.0.0:5000. A picture, a clip or nothing opens the link laboratory.",
            DefaultValueFactory = _ => "",
        };
        string description = Described(
            "Show a recording or a live link in the browser, or try codecs on a simulated link.",
            "monitor flight.c10",
            "monitor"
        );
        return JobCommand(new Command("monitor", description) { source }, MonitorJob.Settings, (job, parsed) =>
        {
            IsLive = true;
            MonitorJob.Run(
                parsed.GetValue(source) is { Length: > 0 } named ? named : null,
                job,
                terminal.Output.WriteLine
            );
        });
    }

    private Command ConferenceCommand()
    {
        var lines = new Argument<string[]>("IN")
        {
            Description = "What each site sends: two to seven .e1 or .t1 lines.",
            Arity = ArgumentArity.OneOrMore,
        };
        var folder = new Option<string>("--out")
        {
            Description = "Where each site's received line goes, under the name of its input.",
            HelpName = "folder",
            Required = true,
        };
        var command = new Command(
            "conference",
            Described(
                "Join recorded sites as H.140's multipoint unit does.",
                "conference a.e1 b.e1 c.e1 --out received",
                "conference a.e1 b.e1 c.e1 --out received --force c@2-5 --view a=b"
            )
        )
        {
            lines,
            folder,
        };
        var controls = new ConferenceControls();
        controls.AddTo(command);
        command.SetAction(parsed =>
        {
            string[] inputs = parsed.GetRequiredValue(lines);
            ConferenceJob.RunWith(inputs, parsed.GetRequiredValue(folder), controls.Read(parsed, inputs), terminal.Say);
        });
        return command;
    }

    private Command MeasureCommand()
    {
        var file = new Argument<string>("WAV")
        {
            Description =
                "The test signal as it came back, or with --write the file to write; - is standard input or output.",
        };
        var write = new Option<bool>("--write")
        {
            Description = "Write a signal to send through the circuit.",
            Arity = ArgumentArity.Zero,
        };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        string description = Described(
            "Measure a sound-programme circuit against J.21 or J.23.",
            "measure --write test.wav",
            "measure returned.wav --strict"
        );
        return JobCommand(
            new Command("measure", description) { file, write, json },
            [.. Job.MeasureSettings, .. Job.WriteSignalSettings],
            (job, parsed) =>
            {
                if (!parsed.GetValue(write))
                {
                    (
                        parsed.GetValue(json)
                            ? terminal.PrintJson
                            : (Action<System.Text.Json.Nodes.JsonObject>)(
                                result => CheckTable.Print(result, terminal.Output)
                            )
                    )(job.Measure());
                    return;
                }

                if (parsed.GetValue(json))
                {
                    throw new ScanlinkException(ErrorKind.InvalidSettings, "--json does not apply to writing a signal");
                }

                // The one file is the output here.
                var writing = new Job("-", parsed.GetRequiredValue(file)) { Log = job.Log };
                foreach (var (name, value) in job.Options)
                {
                    writing.Options[name] = value;
                }

                writing.WriteSignal();
            }
        );
    }

    private Command DemoCommand()
    {
        var folder = new Argument<string>("FOLDER")
        {
            Description = "Where the results go.",
            DefaultValueFactory = _ => "scanlink-demo",
        };
        var command = new Command(
            "demo",
            Described("Send a test scene over a T1 link, clean and noisy, and leave a side-by-side picture.", "demo")
        )
        {
            folder,
        };
        command.SetAction(parsed =>
        {
            terminal.Output.Write(Demo.Run(parsed.GetRequiredValue(folder), Threads(parsed)));
            terminal.Say(MessageKind.Note, $"see {Path.Join(parsed.GetRequiredValue(folder), "side-by-side.png")}");
        });
        return command;
    }

    private Command FormatsCommand()
    {
        var command = new Command("formats", Described("List the formats.", "formats"));
        command.SetAction(_ =>
        {
            foreach (Format format in Format.All)
            {
                terminal.Output.WriteLine(
                    $"{format.Name, -11}{string.Join(' ', format.Extensions), -18}{format.Description}"
                );
            }

            terminal.Output.WriteLine(
                "\nPictures are read and written as Y4M, PNM, PNG, JPEG, BMP and TIFF, and as any other video through ffmpeg."
            );
        });
        return command;
    }

    private int Threads(ParseResult parsed) => parsed.GetValue(_threads) ?? Environment.ProcessorCount;
}
