using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

if (args is ["live-delay", string command, string file])
{
    Scanlink.Benchmarks.LiveDelay.Run(command, file);
    return;
}

Job job = Job
    .ShortRun.WithIterationTime(TimeInterval.FromMilliseconds(200))
    .WithToolchain(InProcessEmitToolchain.Instance);
BenchmarkSwitcher
    .FromAssembly(typeof(Program).Assembly)
    .Run(
        args.Length > 0 ? args : ["--filter", "*"],
        DefaultConfig
            .Instance.AddJob(job)
            .WithOrderer(new BenchmarkDotNet.Order.DefaultOrderer(BenchmarkDotNet.Order.SummaryOrderPolicy.Method))
    );
