namespace Scanlink.Tests;

public class FalseFrameTests : Workspace
{
    /// <summary>Lines of colour bars repeat exactly, as PCM frames would, and errors leave room for doubt.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_damaged_still_picture_is_not_taken_for_PCM_frames(int seed)
    {
        Ffmpeg("-f lavfi -i smptebars=d=4:s=352x288 -pix_fmt yuv420p @bars.y4m");
        Run("encode @bars.y4m @whole.h120");
        byte[] whole = Read("whole.h120");
        Write("late.h120", whole[^(whole.Length * 2 / 3)..]);
        Run($"channel @late.h120 @noisy.h120 --ber 1e-4 --seed {seed}");

        Assert.DoesNotContain("PCM", Run("decode @noisy.h120 @found.y4m"), StringComparison.Ordinal);
        Run("decode @noisy.h120 @stated.y4m --words none");
        Assert.Equal(Read("stated.y4m"), Read("found.y4m"));
    }

    [Theory]
    [InlineData("h261")]
    [InlineData("h120")]
    [InlineData("hor")]
    public void The_fill_of_the_last_PCM_frame_is_not_taken_for_damage(string ending)
    {
        Run($"encode test-pattern:0.5 @bare.{ending} --rate 1.536M");
        Run($"encode test-pattern:0.5 @framed.{ending} --rate 1.536M --words 3-30");
        Run($"decode @bare.{ending} @bare.y4m");

        Assert.DoesNotContain("warning", Run($"decode @framed.{ending} @framed.y4m"), StringComparison.Ordinal);
        Assert.Equal(Read("bare.y4m"), Read("framed.y4m"));
    }
}
