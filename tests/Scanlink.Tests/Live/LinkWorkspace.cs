namespace Scanlink.Tests;

/// <summary>A workspace with a short clip to send, as <c>@in.y4m</c>.</summary>
public abstract class LinkWorkspace : Workspace
{
    protected const string Udp = "udp://127.0.0.1:0",
        Tcp = "tcp://127.0.0.1:0";

    protected LinkWorkspace() => Write("in.y4m", Clip.Scene(176, 8, height: 144, rate: 30).ToY4m());

    protected byte[] Encode(string name, string options = "")
    {
        Run($"encode @in.y4m @{name} {options}");
        return Read(name);
    }

    protected static void AssertSame(IEnumerable<byte[]> expected, IEnumerable<byte[]> actual) =>
        Assert.Equal(expected.Select(Digest), actual.Select(Digest));

    protected static string Digest(byte[] bytes) =>
        Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(bytes))[..12];
}
