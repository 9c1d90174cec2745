using Scanlink.Cli;
using Scanlink.Files;

namespace Scanlink.Tests;

public class HelpTests : Workspace
{
    private static readonly string[] Commands =
    [
        "decode",
        "encode",
        "inspect",
        "monitor",
        "channel",
        "compare",
        "send",
        "receive",
        "conference",
        "measure",
        "demo",
        "formats",
        "help",
        "completion",
    ];

    [Fact]
    public void Every_commands_help_fits_45_lines_of_80_columns()
    {
        Assert.All(Commands, command =>
        {
            var (status, help, _) = Try($"{command} --help");
            Assert.Equal((0, help), (status, Try($"help {command}").Output));
            Assert.Contains($"Usage:   scanlink {command}", help, StringComparison.Ordinal);
            Assert.InRange(help.TrimEnd().Split('\n').Length, 5, 45);
            Assert.All(
                help.Split('\n').Where(line => !line.Contains("scanlink completion", StringComparison.Ordinal)),
                line => Assert.InRange(line.Length, 0, 80)
            );
            Assert.Contains($"  {command} ", Try("--help").Output, StringComparison.Ordinal);
        });
    }

    [Fact]
    public void Every_option_of_a_format_is_on_its_pages_in_its_own_words()
    {
        Assert.All(Format.All, format =>
        {
            Shows($"help {format.Name}", [.. format.EncodeSettings, .. format.DecodeSettings]);
            Shows($"encode --help --codec {format.Name}", format.EncodeSettings);
            Shows($"help decode {format.Name}", format.DecodeSettings);
        });
        Assert.Equal(Try("help tiff").Output, Try("help .tif").Output);
        Assert.DoesNotContain("H.261", Try("encode --help --codec hadamard").Output, StringComparison.Ordinal);
        Assert.DoesNotContain("--stagger", Try("encode --help").Output, StringComparison.Ordinal);

        void Shows(string command, IReadOnlyList<Setting> settings)
        {
            string page = string.Join(
                ' ',
                Try(command).Output.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
            );
            Assert.All(settings, setting => Assert.Contains(setting.Help, page, StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("decdoe a b", "did you mean 'decode'?")]
    [InlineData("insp a", "did you mean 'inspect'?")]
    [InlineData("encode @a @b.h261 --quantiser 4", "did you mean '--quantizer'?")]
    [InlineData("encode @a @b.hor --bitrate 1M", "did you mean '--rate'?")]
    [InlineData("encode @a @b.hor -rate 1M", "did you mean '--rate'?")]
    [InlineData("encode @a @b.hor --ber 1e-4", "belongs to channel")]
    [InlineData("help horase", "did you mean 'horace'?")]
    [InlineData("encode --help --codec h216", "did you mean 'h261'")]
    [InlineData("completion bsah", "did you mean 'bash'?")]
    [InlineData("decode @a -o", "no option '-o'; files are named in order")]
    [InlineData("decode @a -o @b.y4m", "no option '-o'")]
    [InlineData("encode -i @a @b.hor", "no option '-i'")]
    [InlineData("decode @a @b.y4m --report -x", "no option '-x'")]
    [InlineData("inspect -v", "no option '-v'")]
    [InlineData("decode @a", "OUT is missing")]
    [InlineData("inspect @a extra", "'extra' is one name too many")]
    [InlineData("encode @a @b.hor --rate", "--rate needs a value")]
    public void A_mistake_gets_advice(string command, string advice) =>
        Assert.Contains(advice, Refused(command, expectedStatus: 2), StringComparison.Ordinal);

    [Fact]
    public void A_negative_value_and_a_name_after_two_dashes_are_no_options()
    {
        Run("encode test-pattern:0.1 @a.hor");
        Assert.NotEqual(2, Try("inspect @a.hor --extra-codes -1").Status);
        Assert.Contains("'-o' does not exist", Refused("inspect -- -o"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("decode @a.hor -")]
    [InlineData("decode @a.hor /dev/stdout")]
    [InlineData("decode @a.hor @a.y4m --data -")]
    [InlineData("encode test-pattern:0.1 - --codec horace")]
    [InlineData("channel @a.hor -")]
    [InlineData("measure --write -")]
    [InlineData("receive udp://127.0.0.1:9 -")]
    public void Binary_is_not_written_to_a_terminal(string command)
    {
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error) { OutputIsScreen = true };
        Assert.Equal(2, new CommandLine(terminal).Run(Arguments(command)));
        Assert.Contains("is the terminal", error.ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("de", "decode demo")]
    [InlineData("-q enc", "encode")]
    [InlineData("encode a --quan", "--quantizer")]
    [InlineData("encode --effort ''", "fast best")]
    [InlineData("decode --codec h12", "h120 h120-mc")]
    [InlineData("help hor", "horace")]
    [InlineData("decode --report ''", "")]
    public void Bash_completes(string typed, string offered)
    {
        File.WriteAllText(At("script"), Try("completion bash").Output);
        string ask =
            $"COMP_WORDS=(scanlink {typed}); "
            + $"COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _scanlink; echo -n ${{COMPREPLY[*]}}";
        byte[] answer = Needs.Peer("bash", ["-c", $"source '{At("script")}'; {ask}"]);
        Assert.Equal(offered, System.Text.Encoding.UTF8.GetString(answer));
    }

    [Theory]
    [InlineData("encode a --quan", "--quantizer")]
    [InlineData("decode --codec had", "hadamard")]
    public void Fish_completes(string typed, string offered)
    {
        File.WriteAllText(At("script"), Try("completion fish").Output);
        byte[] answer = Needs.Peer(
            "fish",
            ["--no-config", "-c", $"source '{At("script")}'; complete -C 'scanlink {typed}'"]
        );
        Assert.Equal(offered, System.Text.Encoding.UTF8.GetString(answer).Split('\t', '\n')[0]);
    }
}
