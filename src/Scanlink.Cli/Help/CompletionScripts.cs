namespace Scanlink.Cli;

/// <summary>Writes the commands and their options into a script, so that completing starts no program.</summary>
internal sealed class CompletionScripts(IReadOnlyList<Verb> verbs)
{
    private readonly Completions[] _commands = [.. verbs.Select(verb => Completions.Of(verb, verbs))];

    private string Names => string.Join(' ', verbs.Select(verb => verb.Name));

    public string Bash()
    {
        IEnumerable<string> values =
            from command in _commands
            from option in command.Options
            where option.TakesValue
            let patterns = string.Join('|', option.Names.Select(name => $"{command.Verb.Name},{name}"))
            let action = option.TakesFile ? "return" : $"words='{string.Join(' ', option.Choices)}'"
            select $"    {patterns}) {action} ;;";
        IEnumerable<string> options =
            from command in _commands
            let names = string.Join(' ', command.Options.SelectMany(option => option.Names))
            select $"    {command.Verb.Name},*,-*) words='{names}' ;;";
        IEnumerable<string> arguments = _commands
            .Where(command => command.Words is not null)
            .Select(command => $"    {command.Verb.Name},*) words='{string.Join(' ', command.Words!)}' ;;");
        return $$"""
            _scanlink() {
              local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} command= word words=-
              for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
                [[ -z $command && " {{Names}} " == *" $word "* ]] && command=$word
              done
              case $command,$previous in
            {{Lines(values)}}
              esac
              [[ $words == - ]] && case $command,$previous,$current in
                ,*,-*) words='--help --version --threads --quiet' ;;
                ,*) words='{{Names}}' ;;
            {{Lines(options)}}
            {{Lines(arguments)}}
                *) return ;;
              esac
              compopt +o default 2>/dev/null
              COMPREPLY=($(compgen -W "$words" -- "$current"))
            }
            complete -o default -F _scanlink scanlink

            """;
    }

    public string Zsh()
    {
        IEnumerable<string> summaries = verbs.Select(verb => $"    {Quoted($"{verb.Name}:{verb.Summary}")}");
        IEnumerable<string> cases = _commands.Select(command =>
        {
            IEnumerable<string> options = command.Options.SelectMany(option => option.Names, ZshOption);
            string rest = command.Words is null ? "'*:file:_files'" : $"'*:name:({string.Join(' ', command.Words)})'";
            return string.Join(" \\\n      ", [$"    {command.Verb.Name}) _arguments -S", .. options, $"{rest} ;;"]);
        });
        return $$"""
            #compdef scanlink
            _scanlink() {
              local -a verbs=(
            {{Lines(summaries)}}
              )
              if (( CURRENT == 2 )); then
                _describe command verbs
                return
              fi
              shift words
              (( CURRENT-- ))
              case $words[1] in
            {{Lines(cases)}}
              esac
            }
            if [[ $funcstack[1] == _scanlink ]]; then _scanlink "$@"; else compdef _scanlink scanlink; fi

            """;
    }

    public string Fish()
    {
        List<string> lines = [];
        foreach (Completions command in _commands)
        {
            string name = command.Verb.Name;
            string after = $"complete -c scanlink -n '__scanlink_runs {name}'";
            lines.Add($"complete -c scanlink -n __fish_use_subcommand -f -a {name} -d {Quoted(command.Verb.Summary)}");
            lines.AddRange(command.Options.Select(option => $"{after} {FishOption(option)}"));
            if (command.Words is not null)
            {
                lines.Add($"{after} -f -a '{string.Join(' ', command.Words)}'");
            }
        }

        return $"""
            function __scanlink_runs
                set -l words (commandline -opc)
                test "$words[2]" = $argv[1]
            end
            {Lines(lines)}

            """;
    }

    public string PowerShell()
    {
        IEnumerable<string> tables = _commands.Select(command =>
        {
            IEnumerable<string> options = command.Options.SelectMany(
                option => option.Names,
                (option, name) => $"'{name}' = {List(option.Choices)}"
            );
            string entries = string.Join("; ", options.Prepend($"'' = {List(command.Words ?? [])}"));
            return $"        '{command.Verb.Name}' = @{{ {entries} }}";
        });
        return $$"""
            Register-ArgumentCompleter -Native -CommandName scanlink -ScriptBlock {
                param($current, $line, $cursor)
                $commands = @{
            {{Lines(tables)}}
                }
                $before = @(($line.CommandElements.Extent | Where-Object { $_.EndOffset -lt $cursor }).Text)
                $name = $before | Where-Object { $commands.ContainsKey($_) } | Select-Object -First 1
                if (-not $name) { $words = $commands.Keys }
                elseif ($current.StartsWith('-')) { $words = $commands[$name].Keys }
                elseif ($commands[$name].ContainsKey($before[-1])) { $words = $commands[$name][$before[-1]] }
                else { $words = $commands[$name][''] }
                $words | Where-Object { $_ -and $_.StartsWith($current) } | Sort-Object
            }

            """;

        static string List(string[] words) => $"@({string.Join(", ", words.Select(word => $"'{word}'"))})";
    }

    private static string Lines(IEnumerable<string> lines) => string.Join('\n', lines);

    /// <summary>As zsh and fish both read it.</summary>
    private static string Quoted(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static string ZshOption(OptionCompletion option, string name)
    {
        string help = string.Concat(
            option.Help.Select(letter => letter is '[' or ']' or ':' ? $"\\{letter}" : $"{letter}")
        );
        string value = option switch
        {
            { TakesValue: false } => "",
            { TakesFile: true } => ":file:_files",
            _ => $":value:({string.Join(' ', option.Choices)})",
        };
        return Quoted($"{name}[{help}]{value}");
    }

    private static string FishOption(OptionCompletion option)
    {
        IEnumerable<string> names = option.Names.Select(name => name[1] == '-' ? $"-l {name[2..]}" : $"-s {name[1..]}");
        string value = option switch
        {
            { TakesValue: false } => "",
            { TakesFile: true } => " -r",
            _ => $" -x -a '{string.Join(' ', option.Choices)}'",
        };
        return $"{string.Join(' ', names)}{value} -d {Quoted(option.Help)}";
    }
}
