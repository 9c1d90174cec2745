namespace Scanlink.Tests;

public class OverwriteTests : Workspace
{
    public OverwriteTests()
    {
        Write("one.y4m", Clip.Scene(128, 1).ToY4m());
        Write("two.y4m", Clip.Scene(256, 1).ToY4m());
        Run("encode @one.y4m @a.tif");
    }

    [Theory]
    [InlineData("tif")]
    [InlineData("pdf")]
    public void A_document_that_decode_did_not_write_is_kept_once(string ending)
    {
        Run($"encode @two.y4m @b.{ending}");
        byte[] old = Read($"b.{ending}");
        Assert.Contains($"kept as 'b.old.{ending}'", Run($"decode @a.tif @b.{ending}"), StringComparison.Ordinal);
        Assert.Equal(old, Read($"b.old.{ending}"));
        Assert.Equal("", Run($"decode @b.old.{ending} @b.{ending}"));
        Run($"encode @two.y4m @b.{ending}");
        Assert.Equal("", Run($"decode @a.tif @b.{ending} -y"));
        Assert.Equal(5, Files.Length);
    }

    [Fact]
    public void A_batch_keeps_an_unrelated_document_and_a_side_file_keeps_a_recording()
    {
        Run("encode @two.y4m @a.hor");
        Run("encode @two.y4m @a.g3");
        byte[][] old = [Read("a.tif"), Read("a.hor")];
        Run($"decode @a.g3 {At("")}");
        Run("decode @a.g3 @a.png --report @a.hor");
        Assert.Equal(old, [Read("a.old.tif"), Read("a.old.hor")]);
    }

    [Theory]
    [InlineData("decode @a.tif @b.png", "b.png")]
    [InlineData("decode @a.tif @b.mp4 -y", "b.mp4")]
    [InlineData("encode @one.y4m @b.hor", "b.hor")]
    public void A_read_only_output_is_refused(string command, string name)
    {
        Write(name, [1]);
        new FileInfo(At(name)).IsReadOnly = true;
        Assert.Contains("read-only", Refused(command), StringComparison.Ordinal);
        Assert.Equal([1], Read(name));
    }

    /// <summary>As on a full disk: the end of the file is missing, and the status is 0.</summary>
    [Theory]
    [InlineData("mp4")]
    [InlineData("mkv")]
    [InlineData("avi")]
    public void Video_that_ffmpeg_cuts_off_in_silence_replaces_nothing(string ending)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs a shell.");
        Run("encode @two.y4m @a.hor");
        Write($"b.{ending}", [1]);
        File.WriteAllText(
            At("ffmpeg"),
            $"#!/bin/sh\n{Needs.Program("ffmpeg")} \"$@\"\nfor last; do :; done\n{Needs.Program("truncate")} -s -100 \"${{last#file:}}\"\n"
        );
        Needs.Peer("chmod", "+x", At("ffmpeg"));
        var (status, _, error) = Spawn($"decode @a.hor @b.{ending}", null, ("PATH", At("")));
        Assert.Equal(1, status);
        Assert.Contains("cut off", error, StringComparison.Ordinal);
        Assert.Equal([1], Read($"b.{ending}"));
    }
}
