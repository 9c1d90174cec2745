using System.Runtime.InteropServices;
using Scanlink.Cli;
using Scanlink.Files;

using var stop = new CancellationTokenSource();
using StreamWriter output = new(Console.OpenStandardOutput()) { AutoFlush = true }, error = new(Console.OpenStandardError()) { AutoFlush = true };
var commandLine = new CommandLine(new Terminal(output, error), stop.Token);
using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop), terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return commandLine.Run(args);

// A live job gets one chance to end by itself.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = commandLine.IsLive && !stop.IsCancellationRequested;
    (signal.Cancel ? stop.Cancel : (Action)Job.AbandonAll)();
}
