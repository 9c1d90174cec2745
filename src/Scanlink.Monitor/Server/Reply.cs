using System.Buffers.Binary;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Scanlink.Monitor;

/// <summary>What a request is answered with.</summary>
internal sealed record Reply(int Status, string Type, params byte[][] Parts)
{
    private const string Binary = "application/octet-stream";

    public static Reply Absent { get; } = Text(StatusCodes.Status404NotFound, "there is no such thing here");

    /// <summary>There is no such picture yet.</summary>
    public static Reply NotYet { get; } = new(StatusCodes.Status204NoContent, Binary);

    /// <summary>Is sent in place of the parts, and then removed.</summary>
    public TemporaryFile? Download { get; init; }

    public static Reply Text(int status, string text) =>
        new(status, "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(text));

    public static Reply Json(string json) =>
        new(StatusCodes.Status200OK, "application/json", Encoding.UTF8.GetBytes(json));

    /// <summary>Null is absent.</summary>
    public static Reply Json(JsonNode? json) => json is null ? Absent : Json(json.ToJsonString());

    /// <summary>Each part after its length, in four bytes with the high one first.</summary>
    public static Reply Bundle(IEnumerable<byte[]> parts) =>
        new(StatusCodes.Status200OK, Binary, [.. parts.SelectMany(part => new[] { LengthOf(part), part })]);

    public async Task SendAsync(HttpResponse response, CancellationToken cancel)
    {
        response.StatusCode = Status;
        response.ContentType = Type;
        using TemporaryFile? download = Download;
        if (download is not null)
        {
            await using FileStream file = File.OpenRead(download.Path);
            response.ContentLength = file.Length;
            await file.CopyToAsync(response.Body, cancel);
            return;
        }

        response.ContentLength = Parts.Length == 0 ? null : Parts.Sum(part => (long)part.Length);
        foreach (byte[] part in Parts)
        {
            await response.Body.WriteAsync(part, cancel);
        }
    }

    private static byte[] LengthOf(byte[] part)
    {
        var length = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(length, part.Length);
        return length;
    }
}
