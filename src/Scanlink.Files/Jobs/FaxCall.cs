using System.Diagnostics;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>Sends or receives a call over T.38.</summary>
internal static class FaxCall
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(4);
    private static readonly TimeSpan CallPatience = TimeSpan.FromSeconds(60);

    public static IReadOnlyList<Setting> SendSettings { get; } = [.. FaxSettings.ForCalls, .. OutgoingPages.Settings];

    public static IReadOnlyList<Setting> ReceiveSettings { get; } =
    [.. FaxSettings.ForCalls, Setting.AsCoded, Setting.Strict, Setting.Report, Setting.NoConceal];

    public static void Send(Job job)
    {
        Uri address = Address(job.OutputPath);
        job.Settings.Allow(SendSettings, "sending over T.38");
        using Input input = job.Source ?? new Input(job.InputPath);
        var (options, transport) = FaxSettings.Read(job.Settings, sends: true);
        using var spool = new OutputSet();
        using Input? decoded = EncodeSource.Decoded(input, job, spool);
        OutgoingPage[] pages = OutgoingPages.Prepare(Sources.ReadStills(decoded ?? input, job.Journal), job.Settings);
        T30Terminal terminal = Run(options with { Pages = pages }, transport, address, job, page =>
            OutgoingPages.Tell(page, pages[page.Index], job.Journal)
        );
        string count =
            $"{terminal.Confirmed.Count} of {Words.Count(pages.Length, "page")} confirmed{FarEnd("by", terminal)}";
        if (terminal.Confirmed.Count != pages.Length)
        {
            throw new ScanlinkException(ErrorKind.CallFailed, $"{count}: {terminal.Failure}");
        }

        job.Journal.Note(count);
    }

    /// <summary>Writes the pages that came, even if the call failed.</summary>
    public static void Receive(Job job)
    {
        job.Settings.Allow(ReceiveSettings, "receiving over T.38");
        using var files = new OutputSet(job.Target);
        string? failure = Receive(Address(job.InputPath), job, files);
        files.Commit();
        if (failure is not null)
        {
            throw new ScanlinkException(ErrorKind.CallFailed, failure);
        }
    }

    private static string FarEnd(string preposition, T30Terminal terminal) =>
        terminal.FarIdentity is { Length: > 0 } name ? $" {preposition} '{name}'" : "";

    private static Uri Address(string text)
    {
        if (
            Uri.TryCreate(text, UriKind.Absolute, out Uri? address)
            && address is { Scheme: "t38", Port: >= 0, PathAndQuery: "/", Host.Length: > 0 }
        )
        {
            return address;
        }

        throw Settings.Wrong(
            $"'{text}' is no address; write it as t38://HOST:PORT, or for video udp://HOST:PORT or tcp://HOST:PORT"
        );
    }

    /// <summary>Gives why the call failed, or null.</summary>
    private static string? Receive(Uri address, Job job, OutputSet files)
    {
        var (options, transport) = FaxSettings.Read(job.Settings, sends: false);
        using var context = new FileDecoding(
            ReadSettings.Parse(job.Settings, job.Threads),
            job.Journal,
            files,
            job.Settings
        )
        {
            Destination = new Destination(job.OutputPath),
            IsOnce = true,
        };
        PictureOutput? output = context.OpenPictures(PictureKind.FaxPages);

        // The sender is told that its pages have arrived, so there must be somewhere to put them.
        OutputSet.CheckWritable(job.OutputPath);
        OutputSet.CheckWritable(job.Settings.Text(Setting.Report) ?? "-");
        T30Terminal terminal = Run(options, transport, address, job, _ => { });
        int whole = terminal.Received.Count(page => page.IsAccepted);
        int rest = terminal.Received.Count - whole;
        string count = $"{Words.Count(whole, "page")} received{FarEnd("from", terminal)}";
        try
        {
            using var document = new CallDocument("t38", terminal.Received, facts =>
            {
                facts["far_end"] = terminal.FarIdentity;
                facts["failure"] = terminal.Failure;
            });
            document.Deliver("the call", context, output);
            context.Complete();
        }
        catch (ScanlinkException exception) when (whole == 0 && exception.Kind != ErrorKind.InvalidSettings)
        {
            throw new ScanlinkException(
                ErrorKind.CallFailed,
                $"{count}: {terminal.Failure ?? "the far end sent none"}"
            );
        }

        if (terminal.Failure is null)
        {
            job.Journal.Note(count);
        }

        string kept = rest > 0 ? $", and what came of {rest} more is kept" : "";
        return terminal.Failure is { } cause ? $"{count}{kept}: {cause}" : null;
    }

    private static T30Terminal Run(
        T30Options options,
        T38Options transport,
        Uri address,
        Job job,
        Action<SentPage> confirmed
    )
    {
        using var link = new UdpLink(address, listens: !options.IsCalling);
        var terminal = new T30Terminal(options);
        var t38 = new T38Terminal(terminal, transport);
        if (!options.IsCalling)
        {
            AwaitCall(link, t38, job);
        }

        var clock = Stopwatch.StartNew();
        int told = 0;
        bool isStopped = false;
        while (!t38.HasEnded)
        {
            if (job.Stop.IsCancellationRequested && !isStopped)
            {
                isStopped = true;
                t38.HangUp();
            }

            t38.Receive(link.Receive(Tick), clock.Elapsed);
            while (t38.Poll(clock.Elapsed) is { } datagram)
            {
                link.Send(datagram);
            }

            for (; told < terminal.Confirmed.Count; told++)
            {
                confirmed(terminal.Confirmed[told]);
            }
        }

        return terminal;
    }

    private static void AwaitCall(UdpLink link, T38Terminal t38, Job job)
    {
        job.Journal.Note($"waiting for a call at t38://{link.NearEnd}");
        TimeSpan patience = FaxSettings.Patience(job.Settings) ?? CallPatience;
        for (var clock = Stopwatch.StartNew(); !t38.Receive(link.Receive(25 * Tick), TimeSpan.Zero); )
        {
            if (job.Stop.IsCancellationRequested || clock.Elapsed > patience)
            {
                throw new ScanlinkException(
                    ErrorKind.CallFailed,
                    job.Stop.IsCancellationRequested
                        ? "0 pages: stopped before any call came"
                        : $"0 pages: timed out, with no call in {patience.TotalSeconds} s; --timeout waits longer"
                );
            }
        }

        link.KeepSender();
    }
}
