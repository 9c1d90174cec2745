using System.Diagnostics;
using System.Text;
using Scanlink.Cli;

namespace Scanlink.Tests;

/// <summary>Whatever befalls a job, it says so in a line, and the file that was there stays.</summary>
public sealed class FailureTests : Workspace
{
    private static readonly byte[] Old = [1, 2, 3];

    public FailureTests()
    {
        Write("in.y4m", Clip.Scene(128, 40).ToY4m());
        Run("encode @in.y4m @a.hor");
    }

    [Theory]
    [InlineData("decode a.hor /dev/full", "no space left for '/dev/full'")]
    [InlineData("decode a.hor - >/dev/full", "no space left for standard output")]
    [InlineData("decode a.hor old.y4m --report /dev/full", "no space left")]
    [InlineData("decode a.hor - > >(head -c 9 >/dev/null)", "closed by its reader")]
    public void A_full_disk_or_a_closed_pipe(string command, string cause) =>
        Fails($"scanlink {command}", "old.y4m", cause);

    [Theory]
    [InlineData("decode a.hor old.y4m", "old.y4m")]
    [InlineData("decode a.hor old.tif", "old.tif")]
    [InlineData("measure --write old.wav", "old.wav")]
    public void A_limit_on_the_size_of_files(string command, string name) =>
        Fails($"ulimit -f 200; DOTNET_EnableWriteXorExecute=0 scanlink {command}", name, $"'{name}' is larger than");

    [Theory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void A_kill_in_mid_write(string signal) =>
        Fails(
            $"exec 3> >(scanlink encode - old.hor --threads 1); cat in.y4m >&3; until [ -s .scanlink-* ]; do sleep 0.1; done; kill -{signal} $(echo .scanlink-* | cut -d- -f2); wait $!; exit 1",
            "old.hor",
            "stopped before the end"
        );

    [Theory]
    [InlineData("head -c 400000 in.y4m", "encode clip.bin old.hor", "old.hor")]
    [InlineData("head -c 90000 tone.wav", "encode clip.bin old.j41", "old.j41")]
    [InlineData("head -c 90000 >/dev/null", "decode a.hor old.mp4", "old.mp4")]
    [InlineData("cat >/dev/null", "decode a.hor old.mp4", "old.mp4")]
    public void Ffmpeg_failing_half_way(string firstHalf, string command, string name)
    {
        Run("measure --write @tone.wav --signal programme --duration 2");
        Write("clip.bin", BitText.RandomBytes(1000, 1));
        Write("ffmpeg", Encoding.ASCII.GetBytes($"#!/bin/sh\n{firstHalf}\necho out of luck >&2\nexit 1\n"));
        Fails($"chmod +x ffmpeg; PATH=$PWD:$PATH scanlink {command}", name, "out of luck");
    }

    [Theory]
    [InlineData("decode @p1.tif @p1.tif")]
    [InlineData("decode @p1.tif @here/p1.tif")]
    [InlineData("decode @p1.tif @p%d.tif")]
    [InlineData("decode @p1.tif @a.png --report @p1.tif")]
    [InlineData("encode @in.y4m @p1.tif --codec horace --data @p1.tif")]
    [InlineData("channel @p1.tif @here/here/p1.tif --ber 0.1")]
    public void An_input_is_never_written_by_any_of_its_names(string command)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "links need a privilege");
        Write("page", Pages.Print(64, 8).Pbm());
        Run("encode @page @p1.tif");
        Directory.CreateSymbolicLink(At("here"), ".");
        Assert.Contains("both input and output", Refused(command, expectedStatus: 2), StringComparison.Ordinal);
    }

    [Fact]
    public void Messages_that_cannot_be_written_do_not_cost_the_result()
    {
        Assert.Equal(0, Shell("scanlink decode a.hor out.y4m 2>/dev/full").Status);
        Assert.Equal(40, (int)Inspect("@out.y4m")["pictures"]);
    }

    [Theory]
    [InlineData("two words")]
    [InlineData("café ünï")]
    [InlineData("rtp:1")]
    [InlineData("-y")]
    [InlineData("100%")]
    [InlineData("@a;$(b)")]
    public void Odd_names_work_through_ffmpeg_too(string name)
    {
        Needs.Program("ffmpeg");
        Write($"{name}.hor", Read("a.hor"));
        var (status, error) = Shell(
            $"scanlink decode '{name}.hor' '{name}.mkv' --to 3 --report '{name}.csv' && scanlink encode '{name}.mkv' '{name}.h261'"
        );
        Assert.True(status == 0, error);
        Assert.Equal(5, File.ReadAllLines(At($"{name}.csv")).Length);
        Assert.NotEmpty(ColourClip.Decode(Read($"{name}.h261")));
    }

    private void Fails(string script, string kept, string cause)
    {
        Write(kept, Old);
        string[] before = Files;
        var (status, error) = Shell(script);
        Assert.True(status == 1, $"{status}: {error}");
        Assert.Contains(
            cause,
            Assert.Single(error.Split('\n'), line => line.StartsWith("scanlink: error: ", StringComparison.Ordinal)),
            StringComparison.Ordinal
        );
        Assert.Equal(before, Files);
        Assert.Equal(Old, Read(kept));
    }

    private (int Status, string Error) Shell(string script)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs Linux's devices and signals");
        string define =
            $"scanlink() {{ '{Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet"}' '{typeof(CommandLine).Assembly.Location}' \"$@\"; }}; ";
        var (status, _, error) = Needs.Run(
            new ProcessStartInfo(Needs.Program("bash"), ["-c", define + script]) { WorkingDirectory = At("") }
        );
        return (status, error);
    }
}
