using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>The command's two streams of text: results, and messages with a line of progress under them.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error)
{
    // With wrapping off, a line that is too long for the window still takes one row, and can be written over.
    private const string WrapOff = "\e[?7l",
        WrapOn = "\e[?7h";

    private volatile bool _isMute;
    private int _statusLength;

    public TextWriter Output => output;

    /// <summary>Whether standard output goes to a screen, and not to a file or a pipe.</summary>
    public bool OutputIsScreen { get; init; }

    /// <summary>Whether messages go to a screen on which a line can be written over.</summary>
    public bool ErrorIsScreen { get; init; }

    public bool IsQuiet { get; set; }

    public bool HasFailed { get; private set; }

    /// <summary>Text from a file must stay on its line, and never become a terminal escape.</summary>
    public static string Harmless(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    public void Say(MessageKind kind, string text)
    {
        if (IsQuiet && kind == MessageKind.Note)
        {
            return;
        }

        string label = kind switch
        {
            MessageKind.Warning => "warning: ",
            MessageKind.Departure => "departure: ",
            _ => "",
        };
        Tell(label + text);
    }

    public void Fail(string text)
    {
        HasFailed = true;
        Tell($"error: {text}");
    }

    public void Fail(Exception failure, string subject = "")
    {
        string cause = failure switch
        {
            ScanlinkException or IOException or UnauthorizedAccessException => failure.Message,
            OutOfMemoryException or { InnerException: OutOfMemoryException } =>
                "there is not enough memory for this input; try --threads 1",
            _ =>
                $"Scanlink has a fault ({failure.GetType().Name}: {failure.Message}); please report it, with the input",
        };
        Fail(subject + cause);
    }

    /// <summary>For a program that is being stopped, whose work will now fail in ways not worth telling.</summary>
    public void FailLast(string text)
    {
        lock (error)
        {
            Fail(text);
            _isMute = true;
        }
    }

    /// <summary>Shows a line until the next one or a message replaces it. An empty one rubs it out.</summary>
    public void ShowStatus(string line)
    {
        lock (error)
        {
            if (line.Length == 0 && _statusLength == 0)
            {
                return;
            }

            string padded = Harmless(line).PadRight(_statusLength);
            _statusLength = line.Length;

            // Windows' older console would print the escapes.
            string row = OperatingSystem.IsWindows() ? padded : WrapOff + padded + WrapOn;
            Write(writer => writer.Write($"\r{row}\r"));
        }
    }

    private void Tell(string text)
    {
        lock (error)
        {
            ShowStatus("");
            Write(writer => writer.WriteLine($"scanlink: {Harmless(text)}"));
        }
    }

    private void Write(Action<TextWriter> write)
    {
        try
        {
            write(_isMute ? TextWriter.Null : error);
        }
        catch (Exception exception) when (exception is IOException or ArgumentOutOfRangeException)
        {
            // The work matters more than its messages, and there is nowhere left to say that they are lost.
        }
    }
}
