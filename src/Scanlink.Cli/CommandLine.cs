using System.CommandLine;
using System.Globalization;
using Scanlink.Files;
using Scanlink.Vectors;

namespace Scanlink.Cli;

/// <summary>Parses the command line, and hands it to the <see cref="Verb"/> that it names.</summary>
internal sealed class CommandLine(Terminal terminal, CancellationToken stop = default)
{
    private readonly GlobalOptions _options = new();
    private readonly List<Verb> _verbs = ListVerbs();
    private Verb? _running;

    /// <summary>Whether a job is running that ends by itself when it is stopped, and keeps what it has.</summary>
    public bool IsLive => _running is JobVerb { IsLive: true };

    public int Run(string[] arguments)
    {
        try
        {
            return Dispatch(arguments);
        }
        catch (Exception exception)
            when (exception is ScanlinkException or IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            terminal.Fail(exception);
            return exception is ScanlinkException { Kind: ErrorKind.InvalidSettings }
                ? Status.WrongUsage
                : Status.Unusable;
        }
    }

    private static List<Verb> ListVerbs()
    {
        List<Verb> verbs =
        [
            new DecodeVerb(),
            new EncodeVerb(),
            new InspectVerb(),
            new MonitorVerb(),
            new ChannelVerb(),
            new CompareVerb(),
            new SendVerb(),
            new ReceiveVerb(),
            new ConferenceVerb(),
            new MeasureVerb(),
            new DemoVerb(),
            new FormatsVerb(),
        ];
        verbs.Add(new HelpVerb(verbs));
        verbs.Add(new CompletionVerb(verbs));
        return verbs;
    }

    private int Dispatch(string[] arguments)
    {
        Verb? named = arguments
            .Select(argument => _verbs.Find(each => each.Name == argument))
            .FirstOrDefault(each => each is not null);
        ParseResult parsed = Parse(arguments, named);
        Verb? verb = parsed.CommandResult.Parent is null ? null : named;
        if (parsed.GetResult(_options.Help) is { Implicit: false })
        {
            new HelpPages(terminal.Output, _verbs).Print(verb, FormatAskedAbout(parsed, verb));
            return Status.Done;
        }

        if (new UsageCheck(arguments, parsed, verb, _verbs).FindMistake() is { } mistake)
        {
            throw Settings.Wrong(mistake);
        }

        terminal.IsQuiet = parsed.GetValue(_options.Quiet);
        var invocation = new Invocation(parsed, terminal, Threads(parsed), stop);
        if (verb is not null)
        {
            _running = verb;
            return verb.Run(invocation);
        }

        if (!parsed.GetValue(_options.Version))
        {
            throw Settings.Wrong("a command is needed, such as decode, encode or demo; see 'scanlink --help'");
        }

        string? version = typeof(CommandLine).Assembly.GetName().Version?.ToString(3);
        terminal.Output.WriteLine($"scanlink {version} ({Simd.Description})");
        return Status.Done;
    }

    private ParseResult Parse(string[] arguments, Verb? verb)
    {
        var root = new Command("scanlink") { _options.Threads, _options.Quiet, _options.Help, _options.Version };

        // Without an action of its own, the parser would demand a command.
        root.SetAction(_ => { });
        if (verb is not null)
        {
            root.Add(verb.Command);
        }

        return root.Parse(
            arguments,
            new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
        );
    }

    /// <summary>The format of <c>--help --codec NAME</c>, where the command has options for formats.</summary>
    private static Format? FormatAskedAbout(ParseResult parsed, Verb? verb)
    {
        if (verb is not JobVerb job || !Format.All.SelectMany(job.SettingsOf).Any())
        {
            return null;
        }

        Option codec = verb.Command.Options.Single(option => option.Name == "--codec");
        if (parsed.GetResult(codec) is not { Tokens: [var given] })
        {
            return null;
        }

        string advice = Suggestion.For(given.Value, Format.All.Select(format => format.Name))
            ?? "see 'scanlink formats'";
        return HelpPages.FormatCalled(given.Value)
            ?? throw Settings.Wrong($"there is no format '{given.Value}'; {advice}");
    }

    private int Threads(ParseResult parsed)
    {
        if (parsed.GetValue(_options.Threads) is not { } text)
        {
            return Environment.ProcessorCount;
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out int threads) && threads > 0
            ? threads
            : throw Settings.Wrong("--threads takes a number from 1 up");
    }
}
