using System.Runtime.InteropServices;
using Scanlink.Cli;
using Scanlink.Files;

using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Job.AbandonAll());
using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Job.AbandonAll());
using StreamWriter output = new(Console.OpenStandardOutput()) { AutoFlush = true }, error = new(Console.OpenStandardError()) { AutoFlush = true };
return new CommandLine(new Terminal(output, error)).Run(args);
