using System.CommandLine;

namespace Scanlink.Cli;

internal sealed class CompletionVerb(IReadOnlyList<Verb> verbs)
    : Verb(
        "completion",
        "Print a script that lets a shell complete commands and options.",
        "completion bash > ~/.local/share/bash-completion/completions/scanlink",
        "completion zsh > \"${fpath[1]}/_scanlink\"",
        "completion fish > ~/.config/fish/completions/scanlink.fish",
        "completion powershell >> $PROFILE"
    )
{
    private readonly Argument<string> _shell = new("SHELL") { Description = "bash, zsh, fish or powershell." };

    public override int Run(Invocation invocation)
    {
        string shell = invocation.Parsed.GetRequiredValue(_shell);
        var scripts = new CompletionScripts(verbs);
        string advice = Suggestion.For(shell, Completions.Shells) ?? "name bash, zsh, fish or powershell";
        string script = shell.ToLowerInvariant() switch
        {
            "bash" => scripts.Bash(),
            "zsh" => scripts.Zsh(),
            "fish" => scripts.Fish(),
            "powershell" or "pwsh" => scripts.PowerShell(),
            _ => throw Files.Settings.Wrong($"there is no script for '{shell}'; {advice}"),
        };
        invocation.Terminal.Output.Write(script.ReplaceLineEndings("\n"));
        return Status.Done;
    }

    protected override void Define(Command command) => command.Add(_shell);
}
