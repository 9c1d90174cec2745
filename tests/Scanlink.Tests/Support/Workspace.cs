using System.Diagnostics;
using System.Text.Json.Nodes;
using Scanlink.Cli;

namespace Scanlink.Tests;

/// <summary>A base for tests that run the command in a folder of their own. In a command, <c>@name</c> is a file there.</summary>
public abstract class Workspace : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("scanlink-test-").FullName;

    protected string[] Files => [.. Directory.GetFileSystemEntries(_folder).Select(Path.GetFileName).Order()];

    public void Dispose()
    {
        Directory.Delete(_folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string At(string name) => Path.Join(_folder, name);

    protected byte[] Read(string name) => File.ReadAllBytes(At(name));

    protected void Write(string name, byte[] bytes) => File.WriteAllBytes(At(name), bytes);

    protected void Borrow(string corpusFile, string name) => Write(name, File.ReadAllBytes(Needs.Corpus(corpusFile)));

    protected (int Status, string Output, string Error) Try(string command)
    {
        using StringWriter output = new(),
            error = new();
        return (
            new CommandLine(new Terminal(output, error)).Run(Arguments(command)),
            output.ToString(),
            error.ToString()
        );
    }

    /// <summary>Runs a command that must succeed, and gives its messages.</summary>
    protected string Run(string command)
    {
        var (status, _, error) = Try(command);
        Assert.True(status == 0, $"'{command}' ended with {status}: {error}");
        return error;
    }

    protected JsonNode Inspect(string arguments)
    {
        var (status, output, error) = Try($"inspect --json {arguments}");
        Assert.True(status == 0, error);
        return JsonNode.Parse(output);
    }

    /// <summary>Runs a command that must fail in one line and leave no file, and gives the line.</summary>
    protected string Refused(string command, int expectedStatus = 1)
    {
        string[] before = Files;
        var (status, _, error) = Try(command);
        Assert.True(status == expectedStatus, $"'{command}' ended with {status}: {error}");
        Assert.Equal(before, Files);
        return Assert.Single(error.Split('\n'), line => line.StartsWith("scanlink: error: ", StringComparison.Ordinal));
    }

    /// <summary>Runs the command as a process, for its pipes or its environment.</summary>
    protected (int Status, byte[] Output, string Error) Spawn(
        string command,
        byte[] input = null,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [typeof(CommandLine).Assembly.Location, .. Arguments(command)]
        );
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Needs.Run(start, input);
    }

    protected byte[] Peer(string program, string arguments) => Needs.Peer(program, Arguments(arguments));

    protected byte[] Ffmpeg(string arguments) => Needs.Ffmpeg(Arguments(arguments));

    protected string[] Arguments(string command) =>
        [
            .. command
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(word => word[0] == '@' ? At(word[1..]) : word),
        ];
}
