using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Tests;

public class SpandspTests : Workspace
{
    /// <summary>The second page takes more than one block of error correction.</summary>
    private static readonly BilevelPicture[] Document =
    [
        Pages.Print(1728, 300),
        Pages.Wild(1728, 420, 2),
        Pages.Print(1728, 80, 3),
    ];

    public static TheoryData<int, bool, double, int> Cases =>
        new()
        {
            { Spandsp.OneDimensional, false, 0, 0 },
            { Spandsp.TwoDimensional, false, 0, 0 },
            { Spandsp.TwoDimensional, false, 0, 3 },
            { Spandsp.OneDimensional, true, 0, 0 },
            { Spandsp.TwoDimensional, true, 0, 0 },
            { Spandsp.T6, true, 0, 0 },
            { Spandsp.T6, true, 0, 3 },
            { Spandsp.OneDimensional, true, 0.1, 0 },
            { Spandsp.TwoDimensional, true, 0.1, 3 },
            { Spandsp.T6, true, 0.1, 0 },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Our_pages_reach_it_exactly(int coding, bool corrects, double loss, int version)
    {
        var ours = new Ours(Calls.Sending(Document));
        using (var peer = new Spandsp(false, null, At("got.tif"), corrects, coding, version, rowMilliseconds: 10))
        {
            Calls.Run(ours, peer, Calls.Losing(loss, coding));
            Assert.Equal((null, 0, "spandsp"), (ours.Terminal.Failure, peer.Result, ours.Terminal.FarIdentity));
        }

        Assert.Equal(
            Enumerable.Repeat((NameOf(coding), corrects), 3),
            ours.Terminal.Confirmed.Select(page => (page.Coding, page.IsCorrected))
        );
        Assert.Equal(Document.SelectMany(page => page.Pbm()), Got());
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Its_pages_reach_us_exactly(int coding, bool corrects, double loss, int version)
    {
        var ours = new Ours(Calls.Receiving);
        using var peer = new Spandsp(true, Tiff(Document), null, corrects, coding, version);
        Calls.Run(peer, ours, Calls.Losing(loss, coding));
        Assert.Equal((null, 0), (ours.Terminal.Failure, peer.Result));
        Assert.All(ours.Terminal.Received, page =>
            Assert.Equal((NameOf(coding), Resolution.Fine), (page.Coding, page.Resolution))
        );
        Assert.Equal(Document.Select(page => page.Pbm()), ours.Pictures);
    }

    /// <summary>With little or no redundancy, it is T.30's own retries and PPR that get the pages across.</summary>
    [Theory]
    [InlineData(1, 0.1, 1)]
    [InlineData(1, 0.1, 2)]
    [InlineData(1, 0.1, 3)]
    [InlineData(0, 0.02, 4)]
    public void Error_correction_mends_what_redundancy_cannot(int redundancy, double loss, int seed)
    {
        Ours sender = new(Calls.Sending(Document), new T38Options { Redundancy = redundancy }),
            receiver = new(Calls.Receiving);
        using (
            Spandsp taker = new(false, null, At("got.tif"), true, Spandsp.T6),
                giver = new(true, Tiff(Document), null, true, Spandsp.T6, redundancy: redundancy)
        )
        {
            Calls.Run(sender, taker, Calls.Losing(loss, seed));
            Calls.Run(giver, receiver, Calls.Losing(loss, seed));
            Assert.Equal((null, null, 0), (sender.Terminal.Failure, receiver.Terminal.Failure, giver.Result));
        }

        Assert.Equal(Document.SelectMany(page => page.Pbm()), Got());
        Assert.Equal(Document.Select(page => page.Pbm()), receiver.Pictures);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Either_side_polls_the_other(bool corrects)
    {
        Ours poller = new(Calls.Receiving with { IsCalling = true }),
            polled = new(Calls.Sending(Document[0]) with { IsCalling = false });
        using (
            Spandsp giver = new(false, Tiff(Document[2]), null, corrects, Spandsp.T6),
                taker = new(true, null, At("got.tif"), corrects, Spandsp.T6)
        )
        {
            Calls.Run(poller, giver);
            Calls.Run(taker, polled);
            Assert.Equal(
                (null, null, 0, 0),
                (poller.Terminal.Failure, polled.Terminal.Failure, giver.Result, taker.Result)
            );
        }

        Assert.Equal([Document[2].Pbm()], poller.Pictures);
        Assert.Equal(Document[0].Pbm(), Got());
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 3)]
    public void The_resolution_changes_between_pages_in_both_directions(bool corrects, int modems)
    {
        Resolution[] resolutions = [Resolution.Standard, Resolution.Fine, new(204, 391)];
        Ours sender =
                new(
                    new T30Options
                    {
                        IsCalling = true,
                        Pages = [.. resolutions.Select(resolution => new OutgoingPage(Document[2], resolution))],
                    }
                ),
            receiver = new(Calls.Receiving);
        using (
            var taker = new Spandsp(
                false,
                null,
                At("got.tif"),
                corrects,
                Spandsp.TwoDimensional,
                modems: modems,
                busyCount: corrects ? 2 : 0
            )
        )
        {
            Calls.Run(sender, taker);
            Assert.Equal(
                (null, 0, modems == 1 ? 4800 : 9600),
                (sender.Terminal.Failure, taker.Result, sender.Terminal.Confirmed[0].Rate)
            );
        }

        using var giver = new Spandsp(true, At("got.tif"), null, corrects, Spandsp.TwoDimensional, modems: modems);
        Calls.Run(giver, receiver);
        Assert.Null(receiver.Terminal.Failure);
        Assert.Equal(resolutions, receiver.Terminal.Received.Select(page => page.Resolution.Value));
        Assert.Equal(Enumerable.Repeat(Document[2].Pbm(), 3), receiver.Pictures);
    }

    [Fact]
    public void It_gets_the_page_in_place_of_a_freeze_frame()
    {
        var ours = new Ours(
            new T30Options
            {
                IsCalling = true,
                Pages =
                [
                    new OutgoingPage(Document[2], Resolution.Fine)
                    {
                        FreezeFrame = _ => throw new InvalidOperationException(),
                    },
                ],
            }
        );
        using (var peer = new Spandsp(false, null, At("got.tif"), true, Spandsp.T6))
        {
            Calls.Run(ours, peer);
        }

        Assert.Equal(Document[2].Pbm(), Got());
    }

    [Theory]
    [InlineData(Spandsp.T6, true, 0, 0.15)]
    [InlineData(Spandsp.T6, true, 3, 0)]
    [InlineData(Spandsp.TwoDimensional, false, 0, 0)]
    [InlineData(Spandsp.OneDimensional, false, 3, 0)]
    public void A_call_between_two_of_them_is_recovered_from_a_capture(
        int coding,
        bool corrects,
        int version,
        double loss
    )
    {
        using Spandsp giver = new(true, Tiff(Document), null, corrects, coding, version, redundancy: loss > 0 ? 1 : 0),
            taker = new(false, null, At("got.tif"), corrects, coding, version);
        List<Sent> log = Calls.Run(giver, taker, Calls.Losing(loss, 5));
        Assert.Equal(0, giver.Result);
        foreach (
            byte[] capture in new[]
            {
                Calls.Capture(log),
                Calls.Capture(
                    log.Where(sent => sent.IsFromCaller).SelectMany(sent => new[] { sent, sent }),
                    linkType: 113
                ),
            }
        )
        {
            Write("call.pcap", capture);
            Assert.Empty(Run("decode @call.pcap @out.tif"));
            Assert.Equal(Document.SelectMany(page => page.Pbm()), Got("out.tif"));
        }
    }

    [Fact]
    public void Its_HDLC_receiver_takes_our_frames()
    {
        byte[][] frames =
        [
            [0xFF, 0xC0, 0x02, 0x7E, 0xFF, 0xFF, 0x1F],
            [0xFF, 0xC8, 0x21],
        ];
        Assert.Equal(
            frames,
            Spandsp.Deframe(Hdlc.Encode(frames, openingFlags: 8)).Select(frame => T30Frame.Reversed(frame))
        );
    }

    private static string NameOf(int coding) =>
        coding switch
        {
            Spandsp.T6 => "T.6",
            Spandsp.TwoDimensional => "2-D",
            _ => "1-D",
        };

    private string Tiff(params BilevelPicture[] pages)
    {
        Write("in.pbm", [.. pages.SelectMany(page => page.Pbm())]);
        Run("encode @in.pbm @in.tif --resolution fine");
        return At("in.tif");
    }

    private byte[] Got(string name = "got.tif")
    {
        Run($"decode @{name} @got.pbm");
        return Read("got.pbm");
    }
}
