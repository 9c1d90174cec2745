using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Scanlink.Monitor;

/// <summary>What a request is answered with.</summary>
internal sealed record Reply(int Status, string Type, params byte[][] Parts)
{
    public static Reply Text(int status, string text) =>
        new(status, "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(text));

    public static Reply Json(string json) =>
        new(StatusCodes.Status200OK, "application/json", Encoding.UTF8.GetBytes(json));

    public static Reply Json(JsonNode json) => Json(json.ToJsonString());

    /// <summary>Each part after its length, in four bytes with the high one first.</summary>
    public static Reply Bundle(IEnumerable<byte[]> parts) =>
        new(
            StatusCodes.Status200OK,
            "application/octet-stream",
            [
                .. parts.SelectMany(part =>
                    new[]
                    {
                        [
                            (byte)(part.Length >> 24),
                            (byte)(part.Length >> 16),
                            (byte)(part.Length >> 8),
                            (byte)part.Length,
                        ],
                        part,
                    }
                ),
            ]
        );
}
