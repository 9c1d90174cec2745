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

/// <summary>Kestrel with no host around it, so that no settings file or environment variable can move it off loopback.</summary>
internal sealed class MonitorServer : IHttpApplication<HttpContext>, IAsyncDisposable
{
    private const int MostConnections = 256;

    private readonly Routes _routes;
    private readonly RequestGuard _guard;
    private readonly KestrelServer _kestrel;
    private ListenOptions? _listening;

    private MonitorServer(Station station, IPEndPoint place, string hostName)
    {
        (_routes, _guard) = (new Routes(station), new RequestGuard(place.Address, hostName));
        var options = new KestrelServerOptions
        {
            AddServerHeader = false,
            Limits = { MaxRequestBodySize = station.MostUploadBytes, MaxConcurrentConnections = MostConnections },
        };
        options.Listen(place, listening => (_listening = listening).Protocols = HttpProtocols.Http1);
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
            throw new IOException(
                $"{place} cannot be listened on ({exception.GetBaseException().Message}); choose another --port or --listen"
            );
        }
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public async Task ProcessRequestAsync(HttpContext context)
    {
        Reply reply = _guard.Refusal(context.Request) is { } refusal
            ? Reply.Text(StatusCodes.Status403Forbidden, refusal)
            : await AnswerAsync(context);
        RequestGuard.AddHeaders(context.Response.Headers);
        (context.Response.StatusCode, context.Response.ContentType) = (reply.Status, reply.Type);
        context.Response.ContentLength = reply.Parts.Length == 0 ? null : reply.Parts.Sum(part => (long)part.Length);
        foreach (byte[] part in reply.Parts)
        {
            await context.Response.Body.WriteAsync(part, context.RequestAborted);
        }
    }

    public void DisposeContext(HttpContext context, Exception? exception) { }

    public async ValueTask DisposeAsync()
    {
        await _kestrel.StopAsync(new CancellationToken(canceled: true));
        _kestrel.Dispose();
        _routes.Dispose();
    }

    private async Task<Reply> AnswerAsync(HttpContext context)
    {
        try
        {
            return await _routes.AnswerAsync(context.Request, context.RequestAborted);
        }
        catch (BadRequest exception) when (exception.StatusCode == StatusCodes.Status413PayloadTooLarge)
        {
            return Reply.Text(
                exception.StatusCode,
                $"the file is over the limit of {_kestrel.Options.Limits.MaxRequestBodySize} bytes; name it to 'scanlink monitor' instead"
            );
        }
        catch (Exception exception) when (exception is ScanlinkException or IOException or OutOfMemoryException)
        {
            return Reply.Text(StatusCodes.Status422UnprocessableEntity, exception.Message);
        }
    }
}
