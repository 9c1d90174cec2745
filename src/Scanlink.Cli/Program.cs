using System.Runtime.InteropServices;
using Scanlink.Cli;
using Scanlink.Files;

using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Job.AbandonAll());
using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Job.AbandonAll());
return new CommandLine(new Terminal(() => Console.Out, () => Console.Error)).Run(args);
