using Scanlink.Bits;
using Scanlink.Files;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Tests;

/// <summary>Framing on bad links. Lines are compared by their places, so the mender has no part in it.</summary>
public class FadeTests
{
    private const int PageCount = 10;

    private static readonly TimeCode Noon = TimeCode.Irig(TimeSpan.FromHours(12), isGmt: true);

    private static readonly Dictionary<string, Lazy<Sent>> Kinds = new()
    {
        ["plain"] = Send(new() { StartTime = Noon }),
        ["interlaced"] = Send(new() { Interlaced = true }),
        ["idle"] = Send(new() { Rate = 24_000_000, Width = 256 }),
        ["fallback"] = Send(new() { Rate = 5_500_000, Width = 256 }),
        ["tall"] = Send(new() { Lines = 301 }),
        ["tails"] = Send(new() { Tails = new(16, (_, row) => BitString.Parse($"{row * 37:b}")) }),
        ["data"] = Send(
            new()
            {
                Data = new(DataLineOptions.Split(new MemoryStream(BitText.RandomBytes(400, 1)), 200))
                {
                    PacketBits = 200,
                    AfterLines = [50, 240],
                },
            }
        ),
    };

    private static readonly LinkForm Randomized = new() { IsRandomized = true };
    private static readonly LinkForm Differential = new() { Code = LineCode.NrzM };
    private static readonly LinkForm Both = Randomized with { Code = LineCode.NrzM };

    public static TheoryData<string> AllKinds => [.. Kinds.Keys];

    [Theory]
    [MemberData(nameof(AllKinds))]
    public void Lines_are_cut_at_their_places_and_put_in_their_rows(string kind)
    {
        Sent sent = Kinds[kind].Value;
        foreach (
            var (form, ratio, leastShare) in new[]
            {
                (default(LinkForm), 1e-2, 0.995),
                (Differential, 3e-3, 0.995),
                (Both, 1e-2, 0.98),
            }
        )
        {
            List<Page> pages = Read(sent.Bytes.InForm(form).Spoil(new() { ErrorRatio = ratio }));
            AssertSamePages(sent, pages);
            Assert.InRange(ShareInPlace(sent, pages), leastShare, 1);
        }
    }

    [Fact]
    public void A_recording_may_have_been_derandomized_before_it_was_stored()
    {
        Sent sent = Kinds["plain"].Value;
        byte[] recording = sent.Bytes.InForm(Randomized).Spoil(new() { ErrorRatio = 1e-2 });
        List<Page> pages = Read(LinkReader.ReadAll(new LinkLock(Randomized), recording).Span.ToArray());
        AssertSamePages(sent, pages);
        Assert.InRange(ShareInPlace(sent, pages), 0.99, 1);
    }

    [Theory]
    [InlineData("plain", false, 2.5, 2.8)]
    [InlineData("interlaced", false, 1.9, 6.3)]
    [InlineData("data", false, 3.1, 6.5)]
    [InlineData("interlaced", true, 2.4, 5.7)]
    [InlineData("idle", true, 2.7, 5.2)]
    [InlineData("plain", true, 6.5, PageCount)]
    public void Pages_keep_their_number_and_place_through_a_fade(string kind, bool isRandomized, double from, double to)
    {
        Sent sent = Kinds[kind].Value;
        List<Page> pages = Read(Fade(sent.Bytes.InForm(isRandomized ? Randomized : default), from, to, 1e-1));
        AssertSamePages(sent, pages);
        double lost = (isRandomized ? 1 : 0.1) * (to - from + 1) / PageCount;
        Assert.InRange(ShareInPlace(sent, pages), 1 - lost, 1);
    }

    [Fact]
    public void A_page_with_no_legible_line_is_decoded_and_checked()
    {
        byte[] recording = Fade(Kinds["plain"].Value.Bytes.InForm(Both), 2.9, 4.1, 1e-1);
        List<HoracePage> pages = recording.Decode(new() { Conceal = false, CheckConformance = true });
        Assert.Equal(Enumerable.Range(0, PageCount), pages.Select(page => (int)page.Field));
        Assert.All(pages[3].Lines, line => Assert.Equal(LineStatus.Missing, line.Status));
        Assert.Equal("2.1.3", Assert.Single(pages[3].Departures).Clause);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-2)]
    public void Noise_is_no_fade(double ratio)
    {
        Sent sent = Kinds["plain"].Value;
        byte[] recording = Fade(sent.Bytes.Spoil(new() { ErrorRatio = ratio }), 2.5, 6.5, 0.5);
        Assert.Equal(
            [0, 1, 2, 6, 7, 8, 9],
            Read([.. recording, .. BitText.RandomBytes(50_000, 1)]).Select(page => page.Field)
        );
    }

    [Theory]
    [InlineData(13)]
    [InlineData(1000)]
    public void Pieces_of_any_size_give_the_same_pages(int piece)
    {
        byte[] recording = Fade(
            Kinds["data"].Value.Bytes.InForm(Randomized).Spoil(new() { ErrorRatio = 3e-3 }),
            4.5,
            5.5,
            1e-1
        );
        Assert.Equal(
            Read(recording).SelectMany(page => page.Lines),
            Read(recording, piece).SelectMany(page => page.Lines)
        );
    }

    [Fact]
    public void A_live_link_is_prompt_again_after_a_fade()
    {
        var reader = new PageReader(new() { IsLive = true });
        reader.Input.Append(Fade(Kinds["plain"].Value.Bytes, 1.5, 3.5, 1e-1));
        int pages = 0;
        while (reader.Read() is not null)
        {
            pages++;
        }

        Assert.Equal(PageCount, pages);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("idle")]
    public void A_noisy_stream_is_found_in_its_wiring_and_our_reading(string kind) =>
        Assert.All([default, Randomized, Differential, Both], (LinkForm form) =>
        {
            byte[] recording = Kinds[kind].Value.Bytes.InForm(form).Spoil(new() { ErrorRatio = 1e-2 });
            Finding found = Search.Identify(recording);
            Assert.Equal(("horace", form, 0), (found.Format.Name, found.Link.Form, found.Start));
            Assert.Equal(HoraceDialect.Standard, HoraceDialect.Find(LinkReader.ReadAll(found.Link, recording).Span));
        });

    private static Lazy<Sent> Send(HoraceEncoderOptions options) =>
        new(() =>
        {
            byte[] bytes = Clip.Scene(256, PageCount).Encode(options);
            return new Sent(bytes, Read(bytes));
        });

    /// <summary>The places are in pages from the start.</summary>
    private static byte[] Fade(byte[] recording, double from, double to, double ratio)
    {
        int start = (int)(recording.Length * from / PageCount);
        int end = (int)(recording.Length * to / PageCount);
        return
        [
            .. recording[..start],
            .. recording[start..end].Spoil(new() { ErrorRatio = ratio, Seed = start }),
            .. recording[end..],
        ];
    }

    private static List<Page> Read(byte[] recording, int piece = 1 << 15)
    {
        var reader = new PageReader(new());
        List<Page> pages = [];
        foreach (byte[] bytes in recording.Chunk(piece))
        {
            reader.Input.Append(bytes);
            TakePages();
        }

        reader.Complete();
        TakePages();
        return pages;

        void TakePages()
        {
            while (reader.Read() is { } page)
            {
                long[] lines = [.. page.LineOfRow.Select(line => line < 0 ? -1 : page.Store.Lines[line].Position)];
                long[] packets = [.. page.Store.Packets.Select(packet => packet.Position)];
                pages.Add(new Page(page.Field, page.IsFieldTwo, page.Parameters, page.Time, lines, packets));
                reader.Recycle(page);
            }
        }
    }

    private static void AssertSamePages(Sent sent, List<Page> pages)
    {
        Assert.Equal(sent.Pages.Select(Identity), pages.Select(Identity));
        foreach (var (clean, page) in sent.Pages.Zip(pages))
        {
            Assert.Equal(clean.Time, page.Time ?? clean.Time);
            Assert.Subset(clean.Packets.ToHashSet(), page.Packets.ToHashSet());
            Assert.DoesNotContain(page.Lines.Index(), line =>
                line.Item != clean.Lines[line.Index] && clean.Lines.Contains(line.Item)
            );
        }

        static (long, bool, HoraceParameters) Identity(Page page) => (page.Field, page.IsFieldTwo, page.Parameters);
    }

    private static double ShareInPlace(Sent sent, List<Page> pages) =>
        sent
            .Pages.SelectMany(page => page.Lines)
            .Zip(pages.SelectMany(page => page.Lines))
            .Average(pair => pair.First == pair.Second ? 1.0 : 0);

    private sealed record Sent(byte[] Bytes, List<Page> Pages);

    /// <summary>Lines and packets are given by their first bits; a row that never arrived has -1.</summary>
    private sealed record Page(
        long Field,
        bool IsFieldTwo,
        HoraceParameters Parameters,
        TimeCode? Time,
        long[] Lines,
        long[] Packets
    );
}
