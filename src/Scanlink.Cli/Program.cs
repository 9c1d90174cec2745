using System.Runtime.InteropServices;
using Scanlink.Cli;
using Scanlink.Files;

const PosixSignal FileTooLarge = (PosixSignal)25;

using var stop = new CancellationTokenSource();
var terminal = new Terminal(Open(Console.OpenStandardOutput), Open(Console.OpenStandardError))
{
    OutputIsScreen = !Console.IsOutputRedirected,
    ErrorIsScreen = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
};
var commandLine = new CommandLine(terminal, stop.Token);
using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop),
    terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop),
    hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop);

// The write that passes a limit on files then fails as any other does, and the job can clear up.
using PosixSignalRegistration? tooLarge = OperatingSystem.IsWindows()
    ? null
    : PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true);
try
{
    return commandLine.Run(args);
}
catch (OperationCanceledException) when (stop.IsCancellationRequested)
{
    // The signal itself is about to end the process, with the status that a shell expects.
    Thread.Sleep(TimeSpan.FromSeconds(1));
    return 1;
}
catch (Exception exception)
{
    terminal.Fail(exception);
    return 1;
}

// A live job gets one chance to end by itself.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = commandLine.IsLive && !stop.IsCancellationRequested;
    if (!signal.Cancel)
    {
        terminal.FailLast(
            commandLine.IsLive
                ? "stopped"
                : "stopped before the end; unfinished files are removed, and those they were to replace are kept"
        );
    }

    stop.Cancel();
    if (!signal.Cancel)
    {
        Job.AbandonAll();
    }
}

// A parent may have closed it.
static TextWriter Open(Func<Stream> open)
{
    try
    {
        return new StreamWriter(open()) { AutoFlush = true };
    }
    catch (UnauthorizedAccessException)
    {
        return TextWriter.Null;
    }
}
