using System.Net;
using Microsoft.AspNetCore.Http;

namespace Scanlink.Monitor;

/// <summary>Keeps other sites' pages out: both those that call this server, and those that point a name of their own at it.</summary>
/// <param name="address">Where the server listens.</param>
/// <param name="name">The name that the user gave for that.</param>
internal sealed class RequestGuard(IPAddress address, string name)
{
    public static void AddHeaders(IHeaderDictionary headers)
    {
        headers.ContentSecurityPolicy =
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        (headers.XContentTypeOptions, headers.CacheControl) = ("nosniff", "no-store");
        (headers["Cross-Origin-Resource-Policy"], headers["Referrer-Policy"]) = ("same-origin", "same-origin");
    }

    /// <summary>Why a request is refused, or null.</summary>
    public string? Refusal(HttpRequest request) =>
        !IsOwn(request.Host.Host) ? "the Host header names another server"
        : request.Headers.Origin.Any(origin =>
            !string.Equals(origin, $"http://{request.Host.Value}", StringComparison.OrdinalIgnoreCase)
        )
            ? "the Origin header names another site"
        : request.Headers["Sec-Fetch-Site"].Any(site => site is not ("same-origin" or "none")) && request.Path != "/"
            ? "the request comes from another site"
        : null;

    /// <summary>The port is not compared, since a tunnel changes it. An address is no name, so no other site can own it.</summary>
    private bool IsOwn(string host) =>
        IPAddress.TryParse(host, out IPAddress? literal)
            ? IPAddress.IsLoopback(literal) || !IPAddress.IsLoopback(address)
            : new[] { "localhost", name, IPAddress.IsLoopback(address) ? name : Environment.MachineName }.Contains(
                host,
                StringComparer.OrdinalIgnoreCase
            );
}
