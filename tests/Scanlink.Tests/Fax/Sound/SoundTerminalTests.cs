using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Tests;

public class SoundTerminalTests : Workspace
{
    private static readonly BilevelPicture[] Document = [Pages.Print(1728, 90), Pages.Print(1728, 40, 3)];

    public static MatrixTheoryData<FaxModem, bool> Settings => new(Enum.GetValues<FaxModem>().Skip(1), [false, true]);

    [Theory]
    [MemberData(nameof(Settings))]
    public void Our_pages_reach_spandsp_exactly(FaxModem modem, bool corrects)
    {
        Spandsp.Require();
        var options = Calls.Sending(Document) with { HighestRate = Modem.Of(modem).Rate };
        var ours = new OursInSound(options, new SoundOptions { ProtectsFromEcho = corrects });
        short[] sent;
        using (var peer = new SpandspFax(sends: false, At("got.tif"), Offer(modem), corrects))
        {
            sent = SpandspFax.Run(ours, peer, modem == FaxModem.V17At7200 ? Spoiling(modem) : null).Caller;
            Assert.Equal(
                (null, 0, "spandsp receiver"),
                (ours.Terminal.Failure, peer.Result, ours.Terminal.FarIdentity)
            );
        }

        Assert.Equal((modem, corrects), LastBurst(sent));
        Run("decode @got.tif @got.pbm");
        Assert.Equal(Document.SelectMany(page => page.Pbm()), Read("got.pbm"));
    }

    /// <summary>
    /// spandsp starts at its modem's highest rate, so the line spoils training checks until it has fallen back.
    /// </summary>
    [Theory]
    [MemberData(nameof(Settings))]
    public void Spandsp_s_pages_reach_us_exactly(FaxModem modem, bool corrects)
    {
        Spandsp.Require();
        Write("in.pbm", [.. Document.SelectMany(page => page.Pbm())]);
        Run("encode @in.pbm @in.tif --resolution fine");
        var ours = new OursInSound(Calls.Receiving);
        using var peer = new SpandspFax(sends: true, At("in.tif"), Offer(modem), corrects, protectsFromEcho: !corrects);

        short[] sent = SpandspFax.Run(peer, ours, Spoiling(modem)).Caller;

        Assert.Equal((null, 0), (ours.Terminal.Failure, peer.Result));
        Assert.Equal((modem, corrects), LastBurst(sent));
        Assert.Equal(Document.Select(page => page.Pbm()), ours.Pictures);
    }

    [Theory]
    [InlineData(5, false)]
    [InlineData(280, false)]
    [InlineData(280, true)]
    public void A_call_survives_delay_each_end_s_own_echo_and_lost_packets(int milliseconds, bool polls)
    {
        var sender = new OursInSound(Calls.Sending(Pages.Print(1728, 300)) with { IsCalling = !polls });
        var receiver = new OursInSound(Calls.Receiving with { IsCalling = polls });
        int delay = 8 * milliseconds;
        List<short>[] said =
        [
            [.. new short[(2 * delay) + 160]],
            [.. new short[(2 * delay) + 160]],
        ];
        var random = new Random(milliseconds);

        SpandspFax.Run(polls ? receiver : sender, polls ? sender : receiver, (packet, isForCaller) =>
        {
            List<short> far = said[isForCaller ? 0 : 1];
            List<short> own = said[isForCaller ? 1 : 0];
            far.AddRange(packet);
            bool isLost = random.NextDouble() < 0.005;
            for (int i = 0; i < packet.Length; i++)
            {
                int now = far.Count - packet.Length + i;
                packet[i] = (short)(
                    isLost ? 0 : (0.4 * far[now - delay]) + (0.2 * own[now - (2 * delay) - 160]) + random.Next(-12, 13)
                );
            }
        });

        Assert.Equal((null, null), (sender.Terminal.Failure, receiver.Terminal.Failure));
        Assert.Equal([Pages.Print(1728, 300).Pbm()], receiver.Pictures);
    }

    [Fact]
    public void A_noisy_line_makes_the_call_fall_back()
    {
        var sender = new OursInSound(Calls.Sending(Document));
        var receiver = new OursInSound(Calls.Receiving);
        int seed = 0;

        SpandspFax.Run(sender, receiver, (packet, _) => packet.Noisy(1.3e7, 14, seed++).CopyTo(packet, 0));

        Assert.Equal(Document.Select(page => page.Pbm()), receiver.Pictures);
        Assert.All(sender.Terminal.Confirmed, page => Assert.InRange(page.Rate, 7200, 9600));
    }

    [Fact]
    public void Hanging_up_in_mid_page_keeps_what_came_and_tells_the_far_end()
    {
        var sender = new OursInSound(Calls.Sending(Pages.Print(1728, 600)) with { CorrectsErrors = false });
        var receiver = new OursInSound(Calls.Receiving);
        int packets = 0;

        short[] answers = SpandspFax
            .Run(sender, receiver, (_, isForCaller) =>
            {
                if (isForCaller && ++packets == 50 * 16)
                {
                    receiver.Modem.HangUp();
                }
            })
            .Answerer;

        IncomingPage part = Assert.Single(receiver.Terminal.Received);
        Assert.False(part.IsAccepted);
        Assert.InRange(part.Decode().Picture.Height, 20, 500);
        Assert.Equal(T30Function.Dcn, answers.Hear()[^1].Signal.Final.Function);
        Assert.NotNull(sender.Terminal.Failure);
    }

    [Fact]
    public void A_page_that_stops_short_is_not_confirmed()
    {
        T30Options sending = Calls.Sending(Pages.Print(1728, 300)) with { CorrectsErrors = false };
        var sender = new OursInSound(sending);
        var receiver = new OursInSound(Calls.Receiving);
        short[] undisturbed = SpandspFax.Run(new OursInSound(sending), new OursInSound(Calls.Receiving)).Caller;
        int end = (int)(
            50 * undisturbed.Hear().Last(heard => heard.Signal.Kind == T30SignalKind.Data).End.TotalSeconds
        );
        int packets = 0;

        short[] answers = SpandspFax
            .Run(sender, receiver, (packet, isForCaller) =>
            {
                if (!isForCaller && ++packets > end - 25 && packets <= end + 1)
                {
                    Array.Clear(packet);
                }
            })
            .Answerer;

        Assert.Contains(answers.Hear(), heard => heard.Signal.Final?.Function == T30Function.Rtn);
        Assert.Equal([Pages.Print(1728, 300).Pbm()], receiver.Pictures);
    }

    [Fact]
    public void A_level_that_no_line_allows_is_refused() =>
        Assert.Throws<ScanlinkException>(() => new OursInSound(Calls.Receiving, new SoundOptions { Level = 0 }));

    private static int Offer(FaxModem modem) =>
        modem switch
        {
            >= FaxModem.V17At7200 => SpandspFax.V17 | SpandspFax.V29 | SpandspFax.V27,
            >= FaxModem.V29At7200 => SpandspFax.V29 | SpandspFax.V27,
            _ => SpandspFax.V27,
        };

    private static (FaxModem, bool) LastBurst(short[] sent)
    {
        T30Signal burst = sent.Hear().Last(heard => heard.Signal.Modem != FaxModem.V21).Signal;
        return (burst.Modem, burst.Kind == T30SignalKind.Frames);
    }

    /// <summary>A line that drops every tenth packet of a training check, unless the DCS named one modem.</summary>
    private static Action<short[], bool> Spoiling(FaxModem wanted)
    {
        var listener = new FaxListener();
        int left = 0;
        return (packet, isForCaller) =>
        {
            if (isForCaller)
            {
                return;
            }

            listener.Write(packet);
            if (listener.Read()?.Signal?.Final is { Function: T30Function.Dcs } dcs)
            {
                Modem named = Modem.OfCode(new FaxField(dcs.Information)[FaxField.Rate, 4]);
                int training = named.HasLongTraining ? Modem.LongTraining : named.Training;
                left = named.Kind == wanted ? 0 : (training + 1500) / 20;
            }

            if (left-- is > 0 and < 60 && left % 10 == 0)
            {
                packet.Reverse().ToArray().CopyTo(packet, 0);
            }
        };
    }
}
