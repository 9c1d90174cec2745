using Scanlink.Cli;
using Scanlink.Files;

namespace Scanlink.Tests;

public class ProgressLineTests
{
    [Fact]
    public void It_gives_the_share_the_speed_and_the_time_left()
    {
        var line = new ProgressLine();
        line.Note(TimeSpan.FromSeconds(1), 0.125, 10_000_000);
        line.Note(TimeSpan.FromSeconds(3), 0.25, 60_000_000);
        Assert.Equal(" 25% [###.........]   25 MB/s  0:12 left  a.c10: mending", line.Describe("in/a.c10", "mending"));
    }

    [Fact]
    public void Without_a_length_or_after_a_new_start_it_gives_the_time_so_far()
    {
        var line = new ProgressLine();
        line.Note(TimeSpan.FromSeconds(60), null, 0);
        line.Note(TimeSpan.FromSeconds(62), null, 5000);
        Assert.Equal("2.5 kB/s  1:02 so far", line.Describe(null, null));
        line.Note(TimeSpan.FromSeconds(63), 0.9, 9000);
        line.Note(TimeSpan.FromSeconds(64), 0, 0);
        Assert.Equal("  0% [............]  1:04 so far", line.Describe(null, null));
        Assert.Equal(79, line.Describe(new string('a', 100), null).Length);
    }

    [Fact]
    public void A_message_rubs_the_line_out_first()
    {
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error);
        terminal.ShowStatus("a long line of progress");
        terminal.Say(MessageKind.Note, "done");
        terminal.ShowStatus("");

        // What a screen shows once each carriage return has started the row again.
        string row = "";
        foreach (
            string part in error
                .ToString()
                .Replace("\e[?7l", "", StringComparison.Ordinal)
                .Replace("\e[?7h", "", StringComparison.Ordinal)
                .TrimEnd()
                .Split('\r')
        )
        {
            row = part + row[Math.Min(part.Length, row.Length)..];
        }

        Assert.Equal("scanlink: done", row.TrimEnd());
    }
}
