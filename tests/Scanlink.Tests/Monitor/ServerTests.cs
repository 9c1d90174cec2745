using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Monitor;

namespace Scanlink.Tests;

public class ServerTests : Workspace
{
    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("Host: 127.0.0.1:{0}", 200)]
    [InlineData("Host: localhost:9000\r\nOrigin: http://localhost:9000\r\nSec-Fetch-Site: same-origin", 200)]
    [InlineData("Host: [::1]:{0}", 200)]
    [InlineData("Host: rebound.example:{0}", 403)]
    [InlineData("Host: 127.0.0.1.rebound.example:{0}", 403)]
    [InlineData("Host: 192.0.2.1:{0}", 403)]
    [InlineData("Host: 127.0.0.1:{0}\r\nOrigin: http://other.example", 403)]
    [InlineData("Host: 127.0.0.1:{0}\r\nOrigin: http://127.0.0.1:1", 403)]
    [InlineData("Host: 127.0.0.1:{0}\r\nOrigin: null", 403)]
    [InlineData("Host: 127.0.0.1:{0}\r\nSec-Fetch-Site: cross-site", 403)]
    public void It_listens_on_loopback_and_answers_only_its_own_page(string headers, int status)
    {
        using var monitor = new RunningMonitor();
        Assert.Equal("127.0.0.1", monitor.Address.Host);
        Assert.StartsWith(
            $"HTTP/1.1 {status}",
            Ask(monitor, "GET /state", string.Format(null, headers, monitor.Address.Port))
        );
    }

    [Fact]
    public void No_request_names_a_file()
    {
        Write("secret.js", "secret"u8.ToArray());
        using var monitor = new RunningMonitor();
        string up = string.Concat(Enumerable.Repeat("/..", 12));
        Assert.All(
            [
                At("secret.js"),
                up + At("secret.js"),
                (up + At("secret.js")).Replace("..", "%2e%2e", StringComparison.Ordinal),
                "/Scanlink.Monitor.dll",
                "/open?name=" + At("secret.js"),
            ],
            path => Assert.StartsWith("HTTP/1.1 404", Ask(monitor, "GET " + path, "Host: localhost"))
        );
        Assert.Contains(
            "is empty",
            Ask(monitor, "POST /open?name=" + At("secret.js"), "Host: localhost\r\nContent-Length: 0")
        );
        Assert.Contains("Content-Security-Policy: default-src 'none'", Ask(monitor, "GET /", "Host: localhost"));
    }

    [Fact]
    public async Task An_upload_over_the_limit_is_refused_whether_or_not_it_states_its_length()
    {
        using (var monitor = new RunningMonitor())
        {
            Assert.StartsWith(
                "HTTP/1.1 413",
                Ask(monitor, "POST /open", $"Host: localhost\r\nContent-Length: {Limits.UploadBytes + 1}")
            );
        }

        using var station = new Station(new Dictionary<string, string>()) { MostUploadBytes = 1000 };
        await station.StartAsync(null, Cancel);
        await using MonitorServer server = await MonitorServer.StartAsync(
            station,
            new IPEndPoint(IPAddress.Loopback, 0),
            "localhost"
        );
        Assert.StartsWith(
            "HTTP/1.1 413",
            Ask(
                server.Place.Port,
                "POST /open",
                "Host: localhost\r\nTransfer-Encoding: chunked",
                $"7D0\r\n{new string('x', 2000)}\r\n0\r\n\r\n"
            )
        );
    }

    [Fact]
    public async Task A_dropped_playlist_leads_to_no_other_file_and_a_bad_file_leaves_the_page_as_it_was()
    {
        Write("in.y4m", Clip.Scene(256, 4).ToY4m());
        Ffmpeg("-i @in.y4m @private.ts");
        using var monitor = new RunningMonitor();
        string before = (await monitor.Json("state")).ToJsonString();
        using var playlist = new StringContent(
            $"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{At("private.ts")}\n#EXT-X-ENDLIST\n\0"
        );
        using HttpResponseMessage reply = await monitor.Client.PostAsync("open?name=list.m3u8", playlist, Cancel);
        Assert.Equal(HttpStatusCode.UnprocessableEntity, reply.StatusCode);
        Assert.StartsWith("'list.m3u8' holds no stream", await reply.Content.ReadAsStringAsync(Cancel));
        Assert.Equal(before, (await monitor.Json("state")).ToJsonString());
    }

    [Fact]
    public async Task A_monitor_on_a_file_finds_pictures()
    {
        Write("in.y4m", Clip.Scene(256, 90).ToY4m());
        Run("encode @in.y4m @a.hor --time 13:47:02");
        using var monitor = new RunningMonitor(At("a.hor"));
        await monitor.StateWhen(state => (bool)state["feed"]["ended"]);
        foreach (
            var (what, number) in new[]
            {
                ("17", 17),
                ("13:47:03.25", 75),
                ("13:47:02:16", 30),
                ("0:01", 60),
                ("0.5s", 30),
            }
        )
        {
            Assert.Equal(number, (int)(await monitor.Json("find?what=" + what))["number"]);
        }

        Assert.All(["90", "01:00:00"], what =>
            Assert.StartsWith("HTTP/1.1 404", Ask(monitor, "GET /find?what=" + what, "Host: localhost"))
        );
        Assert.All(["find?what=soon", "picture?number=-1", "picture?second=NaN", "timeline?columns=1e9"], path =>
            Assert.StartsWith("HTTP/1.1 422", Ask(monitor, "GET /" + path, "Host: localhost"))
        );
        Assert.All(["save?as=exe", "save?as=pdf&first=5&last=4", "save?as=pdf&last=90", "track?id=9"], path =>
            Assert.StartsWith("HTTP/1.1 422", Ask(monitor, "POST /" + path, "Host: localhost"))
        );
        Assert.All(
            ["POST /save?as=pdf", "POST /track?id=file", "POST /return", "GET /thumbnail", "GET /tracks", "GET /calls"],
            request => Assert.StartsWith("HTTP/1.1 403", Ask(monitor, request, "Host: localhost\r\nOrigin: null"))
        );
    }

    [Theory]
    [InlineData("/open")]
    [InlineData("/scene")]
    [InlineData("/return")]
    [InlineData("/track")]
    public async Task Another_machine_cannot_change_a_monitor_that_was_started_on_a_recording(string path)
    {
        Write("in.y4m", Clip.Scene(256, 2).ToY4m());
        Run("encode @in.y4m @a.hor");
        using var station = new Station(new Dictionary<string, string>());
        await station.StartAsync(At("a.hor"), Cancel);
        using var routes = new Routes(station);

        // The request is made up, and no socket is opened.
        var context = new Microsoft.AspNetCore.Http.DefaultHttpContext
        {
            Request = { Method = "POST", Path = path },
            Connection = { RemoteIpAddress = IPAddress.Parse("192.0.2.1") },
        };
        Assert.Equal(403, (await routes.AnswerAsync(context.Request, Cancel)).Status);
        Assert.Equal("a.hor", station.Source.Name);
    }

    [Theory]
    [InlineData("damage in 2 of 9 pages: 4 concealed; --report says where", "damage in 2 of 9 pages: 4 concealed")]
    [InlineData(
        "there is more: horace in track 3 (--channel 3); --track picks one, and a folder as the output takes all",
        "there is more: horace in track 3; choose one under Tracks"
    )]
    [InlineData("there is more: 1 fax call, which --codec t30 reads", "there is more: 1 fax call")]
    [InlineData("'a --b; c.hor' holds nothing; 'scanlink formats' lists them", "'a --b; c.hor' holds nothing")]
    [InlineData("it was cut short; a mirror port may have done it", "it was cut short; a mirror port may have done it")]
    public void Messages_lose_the_commands_options(string command, string page) =>
        Assert.Equal(page, PageWords.Of(command));

    [Fact]
    public async Task A_browser_that_stops_reading_does_not_hold_up_a_live_decoder()
    {
        const int Pages = 120;
        Write("in.y4m", Clip.Scene(512, Pages).ToY4m());
        Run("encode @in.y4m @a.hor");
        using var monitor = new RunningMonitor("tcp://127.0.0.1:0");
        string link = (string)(await monitor.Json("state"))["feed"]["link"]["address"];
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await stalled.ConnectAsync(IPAddress.Loopback, monitor.Address.Port, Cancel);
        await stalled
            .GetStream()
            .WriteAsync(
                Encoding.ASCII.GetBytes(
                    string.Concat(Enumerable.Repeat("GET /picture?after=-1 HTTP/1.1\r\nHost: localhost\r\n\r\n", 500))
                ),
                Cancel
            );

        Run($"send @a.hor {link} --rate 40M");
        JsonNode feed = (await monitor.StateWhen(state => (int)state["feed"]["pictures"] == Pages))["feed"];
        Assert.Equal((Read("a.hor").Length, 0), ((int)feed["link"]["bytes"], (int)feed["link"]["overflow_bytes"]));
    }

    [Fact]
    public void A_source_that_cannot_be_shown_is_refused_in_a_line()
    {
        Write("noise", BitText.RandomBytes(5000, 1));

        Assert.Contains("holds no stream", Refused("monitor @noise --port 0"));
        Assert.Contains("does not exist", Refused("monitor @absent --port 0"));

        Assert.Contains("does not apply", Refused("monitor --no-conceal --port 0", 2));
        using var other = new RunningMonitor();
        Assert.Contains("--port", Refused($"monitor --port {other.Address.Port}"));
    }

    private static string Ask(RunningMonitor monitor, string request, string headers) =>
        Ask(monitor.Address.Port, request, headers);

    /// <summary>By hand, since HttpClient would tidy the path and the headers.</summary>
    private static string Ask(int port, string request, string headers, string body = "")
    {
        using var client = new TcpClient();
        client.Connect(IPAddress.Loopback, port);
        client
            .GetStream()
            .Write(Encoding.ASCII.GetBytes($"{request} HTTP/1.1\r\n{headers}\r\nConnection: close\r\n\r\n{body}"));
        using var reader = new StreamReader(client.GetStream());
        return reader.ReadToEnd();
    }
}
