using System.Text.Json.Nodes;
using Scanlink.Cli;

namespace Scanlink.Tests;

/// <summary>The monitor command on a free port of loopback, until it is disposed.</summary>
internal sealed class RunningMonitor : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly FirstLine _output = new();
    private readonly StringWriter _error = new();
    private readonly Task<int> _status;

    public RunningMonitor(params string[] arguments)
    {
        _status = Task.Factory.StartNew(
            () =>
                new CommandLine(new Terminal(_output, _error), _stop.Token).Run([
                    "monitor",
                    "--port",
                    "0",
                    .. arguments,
                ]),
            TaskCreationOptions.LongRunning
        );
        Assert.True(Task.WaitAny([_output.Line.Task, _status], TimeSpan.FromMinutes(1)) == 0, _error.ToString());
        Client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri(_output.Line.Task.Result),
        };
    }

    public HttpClient Client { get; }

    public Uri Address => Client.BaseAddress;

    public async Task<JsonNode> Json(string path) => JsonNode.Parse(await Client.GetStringAsync(path));

    /// <summary>The first state of which something holds.</summary>
    public async Task<JsonNode> StateWhen(Func<JsonNode, bool> holds)
    {
        for (int tries = 0; ; tries++, await Task.Delay(20))
        {
            JsonNode state = await Json("state");
            Assert.True(tries < 3000, state.ToJsonString());
            if (holds(state))
            {
                return state;
            }
        }
    }

    public void Dispose()
    {
        _stop.Cancel();
        Assert.Equal(0, _status.Result);
        Client.Dispose();
        _stop.Dispose();
        _output.Dispose();
        _error.Dispose();
    }

    private sealed class FirstLine : StringWriter
    {
        public TaskCompletionSource<string> Line { get; } = new();

        public override void WriteLine(string value) => Line.TrySetResult(value);
    }
}
