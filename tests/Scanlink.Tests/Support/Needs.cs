using System.Diagnostics;

namespace Scanlink.Tests;

/// <summary>What a test needs from outside. Without it the test is skipped, or fails if CI is set.</summary>
internal static class Needs
{
    public static string Corpus(string name)
    {
        string path = Path.Join(Environment.GetEnvironmentVariable("SCANLINK_CORPUS") ?? "no-corpus", name);
        Require(Path.Exists(path), $"{name} from the corpus; set SCANLINK_CORPUS");
        return Path.GetFullPath(path);
    }

    /// <summary>Gives the program's full path.</summary>
    public static string Program(string program)
    {
        string path = Environment
            .GetEnvironmentVariable("PATH")
            .Split(Path.PathSeparator)
            .SelectMany(folder => new[] { Path.Join(folder, program), Path.Join(folder, program + ".exe") })
            .FirstOrDefault(File.Exists);
        Require(path is not null, $"{program} on the PATH");
        return path;
    }

    /// <summary>Runs another program, which must succeed without complaint, and gives its output.</summary>
    public static byte[] Peer(string program, params string[] arguments)
    {
        Program(program);
        var (status, output, error) = Run(new ProcessStartInfo(program, arguments));
        Assert.True(status == 0 && error.Length == 0, $"{program} ended with {status}: {error}");
        return output;
    }

    public static byte[] Ffmpeg(params string[] arguments) => Peer("ffmpeg", ["-nostdin", "-v", "error", .. arguments]);

    public static (int Status, byte[] Output, string Error) Run(ProcessStartInfo start, byte[] input = null)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start);
        using var output = new MemoryStream();
        string error = "";
        Thread[] readers =
        [
            new(() => process.StandardOutput.BaseStream.CopyTo(output)),
            new(() => error = process.StandardError.ReadToEnd()),
        ];
        Array.ForEach(readers, reader => reader.Start());
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.Close();
        if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
        {
            process.Kill();
            Assert.Fail($"{start.FileName} did not end");
        }

        Array.ForEach(readers, reader => reader.Join());
        return (process.ExitCode, output.ToArray(), error);
    }

    public static void Require(bool isThere, string what)
    {
        Assert.True(isThere || string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")), $"CI needs {what}");
        Assert.SkipUnless(isThere, $"needs {what}");
    }
}
