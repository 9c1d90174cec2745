using System.Net;
using Microsoft.AspNetCore.Http;

namespace Scanlink.Monitor;

/// <summary>
/// Keeps other sites' pages out: both those that call this server, and those that point a name of their own at it.
/// </summary>
/// <param name="address">Where the server listens.</param>
/// <param name="name">The name that the user gave for that.</param>
internal sealed class RequestGuard(IPAddress address, string name)
{
    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    public static void AddHeaders(IHeaderDictionary headers)
    {
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        headers["Referrer-Policy"] = "same-origin";
    }

    /// <summary>Why a request is refused, or null.</summary>
    public string? Refusal(HttpRequest request)
    {
        if (!IsOwn(request.Host.Host))
        {
            return "the Host header names another server";
        }

        if (request.Headers.Origin.Any(origin => !AreSame(origin, $"http://{request.Host.Value}")))
        {
            return "the Origin header names another site";
        }

        // Another site may link to the page itself.
        bool isForeign = request.Headers["Sec-Fetch-Site"].Any(site => site is not ("same-origin" or "none"));
        return isForeign && request.Path != "/" ? "the request comes from another site" : null;
    }

    private static bool AreSame(string? one, string other) =>
        string.Equals(one, other, StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// The port is not compared, since a tunnel changes it. An address is no name, so no other site can own it.
    /// </summary>
    private bool IsOwn(string host)
    {
        bool isPublic = !IPAddress.IsLoopback(address);
        if (IPAddress.TryParse(host, out IPAddress? literal))
        {
            return isPublic || IPAddress.IsLoopback(literal);
        }

        return AreSame(host, "localhost")
            || AreSame(host, name)
            || (isPublic && AreSame(host, Environment.MachineName));
    }
}
