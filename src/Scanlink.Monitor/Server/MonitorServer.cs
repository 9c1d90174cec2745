using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using BadRequest = Microsoft.AspNetCore.Http.BadHttpRequestException;

namespace Scanlink.Monitor;

/// <summary>
/// Kestrel with no host around it, so that no settings file or environment variable can move it off loopback.
/// </summary>
internal sealed class MonitorServer : IHttpApplication<HttpContext>, IAsyncDisposable
{
    private const int MostConnections = 256;

    private readonly Routes _routes;
    private readonly RequestGuard _guard;
    private readonly KestrelServer _kestrel;
    private ListenOptions? _listening;

    private MonitorServer(Station station, IPEndPoint place, string hostName)
    {
        _routes = new Routes(station);
        _guard = new RequestGuard(place.Address, hostName);
        var options = new KestrelServerOptions
        {
            AddServerHeader = false,
            Limits = { MaxRequestBodySize = station.MostUploadBytes, MaxConcurrentConnections = MostConnections },
        };
        options.Listen(place, Configure);
        _kestrel = new KestrelServer(
            Options.Create(options),
            new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance),
            NullLoggerFactory.Instance
        );
    }

    /// <summary>With its real port.</summary>
    public IPEndPoint Place => _listening!.IPEndPoint!;

    /// <exception cref="IOException">The address cannot be listened on.</exception>
    public static async Task<MonitorServer> StartAsync(Station station, IPEndPoint place, string hostName)
    {
        var server = new MonitorServer(station, place, hostName);
        try
        {
            await server._kestrel.StartAsync(server, CancellationToken.None);
            return server;
        }
        catch (Exception exception) when (exception is IOException or SocketException)
        {
            await server.DisposeAsync();
            string reason = exception.GetBaseException().Message;
            throw new IOException($"{place} cannot be listened on ({reason}); choose another --port or --listen");
        }
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public async Task ProcessRequestAsync(HttpContext context)
    {
        Reply reply = _guard.Refusal(context.Request) is { } refusal
            ? Reply.Text(StatusCodes.Status403Forbidden, refusal)
            : await AnswerAsync(context);
        RequestGuard.AddHeaders(context.Response.Headers);
        await reply.SendAsync(context.Response, context.RequestAborted);
    }

    public void DisposeContext(HttpContext context, Exception? exception) { }

    public async ValueTask DisposeAsync()
    {
        await _kestrel.StopAsync(new CancellationToken(canceled: true));
        _kestrel.Dispose();
        _routes.Dispose();
    }

    private void Configure(ListenOptions listening)
    {
        listening.Protocols = HttpProtocols.Http1;
        _listening = listening;
    }

    private async Task<Reply> AnswerAsync(HttpContext context)
    {
        try
        {
            return await _routes.AnswerAsync(context.Request, context.RequestAborted);
        }
        catch (BadRequest exception) when (exception.StatusCode == StatusCodes.Status413PayloadTooLarge)
        {
            long? most = _kestrel.Options.Limits.MaxRequestBodySize;
            string text = $"the file is over the limit of {most} bytes; start the monitor on it instead";
            return Reply.Text(exception.StatusCode, text);
        }
        catch (Exception exception) when (exception is ScanlinkException or IOException or OutOfMemoryException)
        {
            return Reply.Text(StatusCodes.Status422UnprocessableEntity, PageWords.Of(exception.Message));
        }
    }
}
