using System.CommandLine;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>A command whose options are <see cref="Setting"/>s, and whose work is a <see cref="Job"/>.</summary>
internal abstract class JobVerb(string name, string summary, params string[] examples) : Verb(name, summary, examples)
{
    private static readonly string[] StandardOutputs = ["-", "/dev/stdout", "/dev/fd/1"];

    /// <summary>The options that name a further file of bytes for a reading job to write.</summary>
    private static readonly string[] SideOutputs = ["sound", "data", "application", "raw"];

    private readonly Dictionary<string, Option> _options = [];

    /// <summary>Its settings, those of every format among them. Several may have one name.</summary>
    public virtual IEnumerable<Setting> Settings => GeneralSettings.Concat(Format.All.SelectMany(SettingsOf));

    /// <summary>Those that it takes whatever the format.</summary>
    public virtual IEnumerable<Setting> GeneralSettings => [];

    /// <summary>
    /// The options of formats that its own help shows, since many formats have them, each with words that suit all.
    /// </summary>
    public virtual IReadOnlyList<Setting> CommonSettings => [];

    /// <summary>Whether it ends by itself when it is stopped, and keeps what it has.</summary>
    public virtual bool IsLive => false;

    /// <summary>The settings that it takes for the sake of one format.</summary>
    public virtual IEnumerable<Setting> SettingsOf(Format format) => [];

    public sealed override int Run(Invocation invocation)
    {
        Job job = Work(invocation);
        if (invocation.Terminal.HasFailed)
        {
            return Status.Unusable;
        }

        return job.MetDamage && job.Options.ContainsKey("strict") ? Status.MetDamage : Status.Done;
    }

    /// <summary>Bytes on a screen are of no use, and can leave it garbled.</summary>
    protected static void KeepOffScreen(Invocation invocation, string? output)
    {
        if (output == "/dev/tty" || (invocation.Terminal.OutputIsScreen && StandardOutputs.Contains(output)))
        {
            throw Files.Settings.Wrong(
                $"'{output}' is the terminal, which cannot show this; name a file, or pipe it to a program"
            );
        }
    }

    protected static void KeepResultsOffScreen(Invocation invocation, Job job, string? output)
    {
        KeepOffScreen(invocation, output);
        foreach (string name in SideOutputs)
        {
            KeepOffScreen(invocation, job.Options.GetValueOrDefault(name));
        }
    }

    /// <summary>Does work under a line of progress, unless a report is to be written across that.</summary>
    protected static void WithProgress(Invocation invocation, Job job, Action work)
    {
        bool sharesScreen = invocation.Terminal.OutputIsScreen && job.Options.ContainsValue("-");
        using IDisposable? display = sharesScreen ? null : invocation.ShowProgress();
        work();
    }

    /// <summary>Does work that gives facts, and prints them as JSON or in a command's own way.</summary>
    protected static void Report(
        Invocation invocation,
        Job job,
        Func<JsonObject> work,
        Action<JsonObject, TextWriter> print
    )
    {
        JsonObject facts = [];
        WithProgress(invocation, job, () => facts = work());
        if (invocation.Parsed.GetValue<bool>("--json"))
        {
            new FactPrinter(invocation.Terminal.Output).PrintJson(facts);
        }
        else
        {
            print(facts, invocation.Terminal.Output);
        }
    }

    /// <summary>Does the work, and gives the job that it was.</summary>
    protected abstract Job Work(Invocation invocation);

    /// <summary>Adds its arguments, and any options that are no settings.</summary>
    protected abstract void DefineArguments(Command command);

    protected sealed override void Define(Command command)
    {
        DefineArguments(command);
        foreach (IGrouping<string, Setting> alike in Settings.GroupBy(setting => setting.Name))
        {
            _options[alike.Key] = OptionFor(alike);
            command.Add(_options[alike.Key]);
        }
    }

    /// <summary>A job with the options that were given.</summary>
    protected Job JobFor(Invocation invocation, string input, string output = "-", string[]? moreInputs = null)
    {
        var job = new Job(input, output)
        {
            Threads = invocation.Threads,
            Log = invocation.Terminal.Say,
            Stop = invocation.Stop,
            Progress = IsLive ? null : invocation.Progress,
            MoreInputs = moreInputs ?? [],
        };
        foreach (var (name, option) in _options)
        {
            if (invocation.Parsed.GetResult(option) is { Implicit: false } given)
            {
                job.Options[name] = given.Tokens is [var value] ? value.Value : "";
            }
        }

        return job;
    }

    /// <summary>One option serves every format that has a setting of its name.</summary>
    private static Option OptionFor(IEnumerable<Setting> alike)
    {
        Setting first = alike.First();
        string name = "--" + first.Name;
        string[] aliases = HelpEntry.AliasesOf(first);
        if (alike.All(setting => setting.Value is null))
        {
            return new Option<bool>(name, aliases) { Description = first.Help, Arity = ArgumentArity.Zero };
        }

        string values = string.Join('|', alike.SelectMany(setting => setting.Value?.Split('|') ?? []).Distinct());
        return new Option<string>(name, aliases) { Description = first.Help, HelpName = values };
    }
}
