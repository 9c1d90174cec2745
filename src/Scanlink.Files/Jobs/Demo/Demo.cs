using System.Globalization;
using System.Text;
using Scanlink.Horace;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Sends a test scene over a T1 link, clean and noisy, and shows what arrives.</summary>
public static class Demo
{
    private const int Pictures = 60;
    private const int ShownField = 72;
    private const int Gutter = 6;
    private const long T1 = 1_544_000;
    private const double ErrorRatio = 1e-3;

    /// <summary>
    /// Writes <c>side-by-side.png</c>, <c>figures.txt</c>, <c>clean.hor</c> and <c>noisy.hor</c> into a folder, and
    /// returns the figures.
    /// </summary>
    public static string Run(string folder, int threads)
    {
        var scene = new TestScene(Pictures);
        var encoder = new HoraceEncoder(
            scene.Format,
            new HoraceEncoderOptions
            {
                Rate = T1,
                BestEffort = true,
                StartTime = TimeCode.Irig(TimeSpan.FromHours(12), isGmt: true),
            }
        );
        using MemoryStream clean = new();
        using MemoryStream noisy = new();
        encoder.Encode(scene, clean, threads);
        using var channel = new NoisyChannel(noisy, new Impairments { ErrorRatio = ErrorRatio });
        clean.WriteTo(channel);
        channel.Complete();

        View[] views =
        [
            Watch("T1, clean", clean, new HoraceDecoderOptions(), scene.Format),
            Watch("T1, noisy, as it arrived", noisy, new HoraceDecoderOptions { Conceal = false }, scene.Format),
            Watch("T1, noisy, mended", noisy, new HoraceDecoderOptions(), scene.Format),
        ];
        HoraceParameters page = encoder.Parameters;
        var text = new StringBuilder().AppendLine(
            CultureInfo.InvariantCulture,
            $"HORACE at {Words.Rate(T1)}: {encoder.Pages} pages of {page.Width} x {page.Lines}, "
                + $"skipping {page.Skipping}, {clean.Length} bytes"
        );
        text.AppendLine(
            CultureInfo.InvariantCulture,
            $"The noisy link flipped {channel.Errors} bits, an error ratio of {ErrorRatio:0e0}. "
                + $"PSNR is against the scene."
        );
        foreach (View view in views)
        {
            text.AppendLine(
                CultureInfo.InvariantCulture,
                $"  {view.Name, -26}{view.Psnr:0.0} dB, {Words.Count(view.DamagedLines, "bad line")}"
            );
        }

        Directory.CreateDirectory(folder);
        using var outputs = new OutputSet();
        PngWriter.Write(new Still(Compose(views, scene.Format)), outputs.Open(Path.Join(folder, "side-by-side.png")));
        outputs.Open(Path.Join(folder, "figures.txt")).Write(Encoding.UTF8.GetBytes(text.ToString()));
        clean.WriteTo(outputs.Open(Path.Join(folder, "clean.hor")));
        noisy.WriteTo(outputs.Open(Path.Join(folder, "noisy.hor")));
        outputs.Commit();
        return text.ToString();
    }

    private static View Watch(string name, MemoryStream stream, HoraceDecoderOptions options, VideoFormat format)
    {
        Picture source = new(format.Width, format.Height);
        Picture received = source.Clone();
        Picture shown = source.Clone();
        var quality = new Quality();
        long damaged = 0;
        stream.Position = 0;
        foreach (HoracePage page in HoraceDecoder.Decode(stream, options))
        {
            TestScene.Draw(source, (int)(page.Field / 2));
            new Scaler(page.Picture.Width, page.Picture.Height, format.Width, format.Height).Scale(
                page.Picture,
                received
            );
            quality.Add(source, received);
            damaged += page.DamagedLines;
            shown = page.Field <= ShownField ? received.Clone() : shown;
        }

        return new View(name, shown, quality.Psnr, damaged);
    }

    private static Picture Compose(View[] views, VideoFormat format)
    {
        var source = new Picture(format.Width, format.Height);
        TestScene.Draw(source, ShownField / 2);
        (string Text, Picture Picture)[] panels =
        [
            ("source", source),
            .. views.Select(view =>
                (string.Create(CultureInfo.InvariantCulture, $"{view.Name}: {view.Psnr:0.0} dB"), view.Picture)
            ),
        ];
        int across = format.Width + Gutter;
        int down = format.Height + Caption.Height;
        var sheet = new Picture((2 * across) - Gutter, 2 * down);
        for (int i = 0; i < panels.Length; i++)
        {
            Plane panel = new Plane(sheet).Part(i % 2 * across, i / 2 * down, format.Width, down);
            Caption.Write(panel, panels[i].Text);
            new Plane(panels[i].Picture).CopyTo(panel.Part(0, Caption.Height, format.Width, format.Height));
        }

        return sheet;
    }

    private sealed record View(string Name, Picture Picture, double Psnr, long DamagedLines);
}
