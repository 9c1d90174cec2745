using System.CommandLine;
using Scanlink.Conference;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>The options of <c>conference</c> that override its automatic switching.</summary>
internal sealed class ConferenceControls
{
    private readonly (OverrideKind Kind, Option<string[]> Option)[] _overrides =
    [
        Override(OverrideKind.Force, "The site is the speaker, whatever else happens. Add @2 or @2-5 for the seconds."),
        Override(OverrideKind.Select, "The chairman makes the site the speaker, with no voice detection."),
        Override(OverrideKind.Second, "The speaker sees this site, in place of the one before."),
        Override(OverrideKind.View, "One site sees another of its choice."),
        Override(OverrideKind.Chair, "The site is the chairman, who gets the requests for the floor."),
        Override(OverrideKind.Request, "The site asks for the floor."),
    ];

    private readonly Option<bool> _onAir = new("--on-air")
    {
        Description = "Use bit 5 to tell a site that it is seen, and to let it force that (H.140 8.1).",
        Arity = ArgumentArity.Zero,
    };

    public void AddTo(Command command)
    {
        Array.ForEach(_overrides, each => command.Add(each.Option));
        command.Add(_onAir);
    }

    public ConferenceOptions Read(ParseResult parsed, string[] inputs) =>
        new()
        {
            Overrides =
            [
                .. _overrides.SelectMany(
                    each => parsed.GetValue(each.Option) ?? [],
                    (each, text) => ConferenceJob.ParseOverride(each.Kind, text, inputs)
                ),
            ],
            SignalsOnAir = parsed.GetValue(_onAir),
        };

    private static (OverrideKind, Option<string[]>) Override(OverrideKind kind, string description)
    {
        var option = new Option<string[]>("--" + Enum.GetName(kind)!.ToLowerInvariant())
        {
            Description = description,
            HelpName = kind == OverrideKind.View ? "viewer=site" : "site",
        };
        return (kind, option);
    }
}
