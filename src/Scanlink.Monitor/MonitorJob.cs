using System.Net;
using System.Net.Sockets;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>Serves the page for a source until it is stopped.</summary>
internal static class MonitorJob
{
    private const int UsualPort = 8210;

    private static readonly Setting Port = new(
        "port",
        "n",
        $"The port to serve on, or 0 for any; {UsualPort} by default, if it is free."
    );
    private static readonly Setting Listen = new(
        "listen",
        "address",
        "The address to serve on; 127.0.0.1 by default. There is no password."
    );

    /// <summary>Its own, and those decoding options that write no file and leave no picture out.</summary>
    public static IReadOnlyList<Setting> Settings =>
        [
            Port,
            Listen,
            Setting.Codec,
            Setting.Track,
            Setting.NoConceal,
            .. Format
                .All.SelectMany(format => format.DecodeSettings)
                .Where(setting => !setting.IsOutput && setting != HoraceSettings.From && setting != HoraceSettings.To),
        ];

    /// <param name="source">Null for the laboratory.</param>
    /// <param name="job">Gives the options, the log and the signal to stop.</param>
    /// <param name="serving">Is told the page's URL.</param>
    public static void Run(string? source, Job job, Action<string> serving)
    {
        try
        {
            RunAsync(source, job, serving).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException) when (job.Stop.IsCancellationRequested)
        {
            // That is how it ends.
        }
    }

    private static async Task RunAsync(string? source, Job job, Action<string> serving)
    {
        string host = job.Settings.Text(Listen) ?? "127.0.0.1";
        int? port = (int?)job.Settings.Number(Port, 0, ushort.MaxValue);
        IPAddress address = Resolve(host);
        using var station = new Station(
            job.Options.Where(option => option.Key != Port.Name && option.Key != Listen.Name).ToDictionary()
        );
        await station.StartAsync(source, job.Stop);
        await using MonitorServer server = await ListenAsync(station, address, host, port);
        if (!IPAddress.IsLoopback(address))
        {
            string dropping = station.TakesFilesFromAnyone ? " and drop files in" : "";
            job.Journal.Warn($"anyone who can reach {server.Place} can see the pictures{dropping}");
        }

        if (station.Source.Live?.Address is { } link)
        {
            job.Journal.Note($"listening on {link}");
        }

        bool isAnyAddress = address.GetAddressBytes().All(part => part == 0);
        serving(isAnyAddress ? $"http://{Environment.MachineName}:{server.Place.Port}/" : $"http://{server.Place}/");
        job.Journal.Note("open that address in a browser; Ctrl-C ends the monitor");
        await Task.Delay(Timeout.Infinite, job.Stop);
    }

    private static async Task<MonitorServer> ListenAsync(Station station, IPAddress address, string host, int? port)
    {
        try
        {
            return await MonitorServer.StartAsync(station, new IPEndPoint(address, port ?? UsualPort), host);
        }
        catch (IOException) when (port is null)
        {
            return await ListenAsync(station, address, host, 0);
        }
    }

    private static IPAddress Resolve(string host)
    {
        try
        {
            return IPAddress.TryParse(host, out IPAddress? literal)
                ? literal
                : Dns.GetHostAddresses(host).OrderBy(address => address.AddressFamily).First();
        }
        catch (Exception exception)
            when (exception is SocketException or ArgumentException or InvalidOperationException)
        {
            throw Files.Settings.Wrong(
                $"--listen takes an address or name of this machine, such as 0.0.0.0, not '{host}'"
            );
        }
    }
}
