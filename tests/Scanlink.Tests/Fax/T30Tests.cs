using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Tests;

public class T30Tests
{
    private static readonly BilevelPicture First = Pages.Print(1728, 200),
        Second = Pages.Print(1728, 120, 2);

    [Fact]
    public void A_frame_has_its_flags_inserted_zeros_and_check_sequence()
    {
        // The published check value of this CRC, for "123456789" sent lowest bit first, is 906E.
        Assert.EndsWith(
            "01110110" + "00001001" + "01111110",
            BitText.Of(Hdlc.Encode([T30Frame.Reversed("123456789"u8)])),
            StringComparison.Ordinal
        );
        byte[] signal = Hdlc.Encode([
            [0xFF, 0xC8, 0x21],
            [0xFF, 0xC8, 0x5F],
        ]);
        Assert.StartsWith(
            "01111110" + "111110111" + "110001000" + "00100001",
            BitText.Of(signal),
            StringComparison.Ordinal
        );
        signal[3] ^= 4;
        Assert.Equal([null, [0xFF, 0xC8, 0x5F]], Hdlc.Decode(signal));
    }

    [Theory]
    [InlineData(false, "DIS DCS CFR MPS MCF EOP MCF DCN")]
    [InlineData(true, "DIS DCS CFR PPS-MPS MCF PPS-EOP MCF DCN")]
    public void A_clean_call_follows_the_flow_chart(bool corrects, string expected) =>
        Assert.Equal(expected, Both(Calls.Sending(First, Second) with { CorrectsErrors = corrects }).Said);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Any_one_signal_may_be_lost(bool corrects)
    {
        for (int lost = 0; lost < 14; lost++)
        {
            int count = 0;
            T30Signal swallowed = null;
            Both(Calls.Sending(First, Second) with { CorrectsErrors = corrects }, signal =>
            {
                // A receiver knows that something went by, from its carrier or from the packet numbers.
                if (count++ == lost)
                {
                    swallowed = signal;
                    return null;
                }

                bool hidesPage = swallowed is { Modem: not FaxModem.V21 } && signal.Modem == FaxModem.V21;
                swallowed = null;
                return signal with { Losses = hidesPage ? 100 : 0 };
            });
        }
    }

    [Fact]
    public void A_failed_training_check_steps_down_through_the_modems()
    {
        var (said, sender) = Both(Calls.Sending(First, Second), signal =>
            signal is { Kind: T30SignalKind.Data, Modem: > FaxModem.V27At4800 }
                ? signal with
                {
                    Data = Enumerable.Range(0, 900).Select(i => (byte)(i % 300 / 299)).ToArray(),
                }
                : signal
        );
        Assert.Equal((6, 4800), (said.Split("FTT").Length - 1, sender.Confirmed[0].Rate));
    }

    [Fact]
    public void A_line_that_never_trains_fails_at_both_ends()
    {
        T30Terminal sender = new(Calls.Sending(First)),
            receiver = new(Calls.Receiving);
        Calls.Converse(sender, receiver, signal =>
            signal.Kind == T30SignalKind.Data ? signal with { Data = new byte[] { 1, 2, 3 } } : signal
        );
        Assert.Equal(
            ("the training check failed at every rate", "the far end hung up before its last page"),
            (sender.Failure, receiver.Failure)
        );
    }

    [Fact]
    public void A_rejected_page_is_sent_again_and_kept_once()
    {
        int pages = 0;
        var (said, _) = Both(
            Calls.Sending(First, Second) with
            {
                CorrectsErrors = false,
                BestCoding = FaxCoding.OneDimensional,
            },
            signal =>
                signal.Kind == T30SignalKind.Data && !signal.IsGoodTraining && pages++ == 0
                    ? signal with
                    {
                        Data = signal
                            .Data.ToArray()
                            .Select((octet, i) => i % 300 == 299 ? (byte)~octet : octet)
                            .ToArray(),
                    }
                    : signal
        );
        Assert.Equal("DIS DCS CFR MPS RTN DCS CFR MPS MCF EOP MCF DCN", said);
    }

    [Fact]
    public void After_four_requests_the_sender_goes_on_more_slowly()
    {
        var (said, sender) = Both(Calls.Sending(First, Second), signal =>
            signal is { Kind: T30SignalKind.Frames, Modem: FaxModem.V17At14400 } ? signal with { Frames = [] } : signal
        );
        Assert.Equal(
            $"DIS DCS CFR {string.Concat(Enumerable.Repeat("PPS-MPS PPR ", 4))}CTC CTR PPS-MPS MCF PPS-EOP MCF DCN",
            said
        );
        Assert.Equal(12_000, sender.Confirmed[0].Rate);
    }

    [Fact]
    public void A_frame_that_never_arrives_ends_in_EOR_and_is_no_success()
    {
        T30Terminal sender =
                new(Calls.Sending(First) with { BestCoding = FaxCoding.OneDimensional, HighestRate = 4800 }),
            receiver = new(Calls.Receiving);
        string said = Calls.Converse(sender, receiver, signal =>
            signal with
            {
                Frames = [.. signal.Frames.Where(frame => frame is not [_, _, 0x60, 0x80, ..])],
            }
        );
        Assert.EndsWith("PPR EOR-EOP ERR DCN", said, StringComparison.Ordinal);
        Assert.Equal(
            (0, "page 1 still had errors after every attempt to correct them", "page 1 did not arrive whole"),
            (sender.Confirmed.Count, sender.Failure, receiver.Failure)
        );
        Assert.InRange(Assert.Single(receiver.Received).Decode().Picture.Height, 150, 200);
    }

    [Theory]
    [InlineData(30, null)]
    [InlineData(999, "timed out: the far end stayed busy")]
    public void A_busy_receiver_is_waited_for_until_T5(int seconds, string? failure)
    {
        T30Terminal sender = new(Calls.Sending(First)),
            receiver = new(Calls.Receiving);
        string said = Calls.Converse(sender, receiver, eachTick: now => receiver.IsBusy = now.TotalSeconds < seconds);
        Assert.Contains("PPS-EOP RNR RR RNR RR", said, StringComparison.Ordinal);
        Assert.Equal((failure, failure is null ? 1 : 0), (sender.Failure, sender.Confirmed.Count));
    }

    [Fact]
    public void A_caller_sends_and_then_polls()
    {
        T30Terminal caller = new(Calls.Sending(First) with { Receives = true }),
            answerer = new(Calls.Sending(Second) with { IsCalling = false, Receives = true });
        Assert.Equal("DIS DCS CFR PPS-EOM MCF DIS DTC DCS CFR PPS-EOP MCF DCN", Calls.Converse(caller, answerer));
        Assert.Equal((null, null), (caller.Failure, answerer.Failure));
        Assert.Equal(
            [Second.Pbm(), First.Pbm()],
            caller.Received.Concat(answerer.Received).Select(page => page.Decode().Picture.Pbm())
        );
    }

    [Theory]
    [InlineData(FreezeFrameForms.All, FreezeFrameForms.All)]
    [InlineData(FreezeFrameForms.Basic, FreezeFrameForms.Basic)]
    [InlineData(FreezeFrameForms.None, null)]
    public void A_freeze_frame_goes_in_a_form_that_the_far_end_offers(
        FreezeFrameForms offered,
        FreezeFrameForms? expected
    )
    {
        var page = new OutgoingPage(First, Resolution.Fine)
        {
            Form = FreezeFrameForms.All,
            FreezeFrame = form => [0xFF, 0xD8, 0xFF, 0xE0, 0, 16, .. "JFIF"u8, (byte)form],
        };
        T30Terminal sender = new(new T30Options { IsCalling = true, Pages = [page] }),
            receiver = new(Calls.Receiving with { FreezeFrames = offered });
        Calls.Converse(sender, receiver);
        Assert.Equal(
            expected,
            Assert.Single(receiver.Received) is { IsFreezeFrame: true } frame
                ? (FreezeFrameForms)frame.Data.Span[10]
                : null
        );
    }

    [Theory]
    [InlineData(1000, 200, 200, 1728, 100, false)]
    [InlineData(2000, 204, 196, 2048, 100, false)]
    [InlineData(2480, 300, 300, 2592, 100, false)]
    [InlineData(4960, 600, 600, 1728, 33, true)]
    [InlineData(600, 72, 72, 1728, 272, true)]
    public void A_page_is_padded_where_its_resolution_is_a_fax_one_and_else_scaled(
        int width,
        int across,
        int down,
        int sentWidth,
        int sentHeight,
        bool isScaled
    )
    {
        BilevelPicture picture = Pages.Print(width, 100);
        T30Terminal sender =
                new(
                    new T30Options
                    {
                        IsCalling = true,
                        Pages = [new OutgoingPage(picture, new Resolution(across, down))],
                    }
                ),
            receiver = new(Calls.Receiving);
        Calls.Converse(sender, receiver);
        BilevelPicture got = receiver.Received[0].Decode().Picture;
        Assert.Equal((sentWidth, sentHeight, isScaled), (got.Width, got.Height, sender.Confirmed[0].IsRescaled));
        Assert.True(isScaled || got.Part(0, 0, width, 100).Pbm().SequenceEqual(picture.Pbm()));
    }

    /// <summary>
    /// The far end behaves until a moment in the call, and from then on repeats one packet, or is silent.
    /// </summary>
    [Theory]
    [InlineData("")]
    [InlineData("04")]
    [InlineData("06")]
    [InlineData("C001800000FF")]
    [InlineData("C002800002FFC87E40")]
    [InlineData("C002800005FFC80100460E40")]
    [InlineData("C002800005FFC8C100440E40")]
    [InlineData("C002800002FFC85840")]
    [InlineData("D001E0000312345A")]
    public void A_silent_or_babbling_far_end_ends_in_a_time_out(string packet)
    {
        foreach (int seconds in new[] { 0, 6, 11, 14 })
        {
            Ours sender = new(Calls.Sending(First, Second)),
                receiver = new(Calls.Receiving);
            Assert.InRange(
                Calls.Run(sender, new FloodingParty(new Ours(Calls.Receiving), seconds, packet))[^1].Time.TotalSeconds,
                0,
                240
            );
            Assert.InRange(
                Calls
                    .Run(new FloodingParty(new Ours(Calls.Sending(First, Second)), seconds, packet), receiver)
                    .Last(sent => !sent.IsFromCaller)
                    .Time.TotalSeconds,
                0,
                240
            );
            Assert.StartsWith("timed out", sender.Terminal.Failure, StringComparison.Ordinal);
            Assert.StartsWith("timed out", receiver.Terminal.Failure, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Spoilt_datagrams_never_throw_or_hang()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            Ours sender = new(Calls.Sending(Second) with { CorrectsErrors = seed % 2 == 0 }),
                receiver = new(Calls.Receiving);
            Calls.Run(sender, receiver, sent =>
            {
                sent.Datagram[random.Next(Math.Min(sent.Datagram.Length, 12))] ^= (byte)(
                    random.Next(25) == 0 ? 1 << random.Next(8) : 0
                );
                return true;
            });
            Assert.True(sender.Terminal.Failure is not null || sender.Terminal.Confirmed.Count == 1, $"seed {seed}");
        }
    }

    /// <summary>Runs a call that must bring both pages across exactly.</summary>
    private static (string Said, T30Terminal Sender) Both(T30Options options, Func<T30Signal, T30Signal> line = null)
    {
        T30Terminal sender = new(options),
            receiver = new(Calls.Receiving);
        string said = Calls.Converse(sender, receiver, line);
        Assert.True(
            sender.Failure is null && receiver.Failure is null && sender.Confirmed.Count == 2,
            $"{said}: {sender.Failure}; {receiver.Failure}"
        );
        Assert.Equal([First.Pbm(), Second.Pbm()], receiver.Received.Select(page => page.Decode().Picture.Pbm()));
        return (said, sender);
    }

    private sealed class FloodingParty(IParty party, int fromSecond, string packet) : IParty
    {
        private int _number;

        public bool HasEnded => true;

        public void Receive(byte[] datagram, TimeSpan now) => party.Receive(datagram, now);

        public IEnumerable<byte[]> Poll(TimeSpan now)
        {
            if (now.TotalSeconds >= fromSecond)
            {
                return packet.Length == 0 || now.Milliseconds % 100 != 0
                    ? []
                    :
                    [
                        [
                            (byte)(++_number >> 8),
                            (byte)_number,
                            (byte)(packet.Length / 2),
                            .. Convert.FromHexString(packet),
                            0,
                            0,
                        ],
                    ];
            }

            byte[][] datagrams = [.. party.Poll(now)];
            _number = datagrams is [.., var last] ? (last[0] << 8) | last[1] : _number;
            return datagrams;
        }
    }
}
