using Scanlink.Horace;
using Scanlink.Links;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Tests;

/// <summary>Short ways to make, spoil and read HORACE streams.</summary>
internal static class Streams
{
    public static byte[] Encode(
        this Clip clip,
        HoraceEncoderOptions options = null,
        int threads = 1,
        VectorLevel? level = null
    )
    {
        using var output = new MemoryStream();
        new HoraceEncoder(clip.Format, options, level ?? Simd.Best).Encode(clip.Play(), output, threads);
        return output.ToArray();
    }

    public static List<HoracePage> Decode(this byte[] stream, HoraceDecoderOptions options = null) =>
        [.. HoraceDecoder.Decode(new MemoryStream(stream), options)];

    /// <summary>Decodes a stream that must have no departure from the standard.</summary>
    public static List<HoracePage> DecodeStrictly(this byte[] stream)
    {
        List<HoracePage> pages = stream.Decode(new HoraceDecoderOptions { CheckConformance = true });
        Assert.Empty(pages.SelectMany(page => page.Departures));
        return pages;
    }

    public static Clip Present(this byte[] stream)
    {
        var clip = new Clip(null, []);
        var presenter = new HoracePresenter(clip);
        stream.DecodeStrictly().ForEach(presenter.Write);
        presenter.Complete();
        return clip;
    }

    public static IEnumerable<Picture> Pictures(this IEnumerable<HoracePage> pages) =>
        pages.Select(page => page.Picture);

    public static byte[] Samples(this IEnumerable<HoracePage> pages) => Clip.Samples(pages.Pictures());

    public static byte[] InForm(this byte[] stream, LinkForm form)
    {
        using var output = new MemoryStream();
        using var writer = new LinkWriter(output, form);
        writer.Write(stream);
        writer.Complete();
        return output.ToArray();
    }

    public static byte[] Spoil(this byte[] stream, Impairments impairments)
    {
        using var output = new MemoryStream();
        using var channel = new NoisyChannel(output, impairments);
        channel.Write(stream);
        channel.Complete();
        return output.ToArray();
    }

    public static int[] RowsThatDiffer(HoracePage a, HoracePage b) =>
        [.. Enumerable.Range(0, a.Picture.Height).Where(y => !a.Picture.Row(y).SequenceEqual(b.Picture.Row(y)))];
}
