using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The files of plain pictures that are coded from.</summary>
internal static class PictureFiles
{
    private static readonly (string Name, Func<ReadOnlySpan<byte>, bool> Recognises, Func<Input, Footage> Open)[] BuiltIn =
    [
        ("y4m", Y4mReader.Recognises, input => new Y4mFootage(input)),
        ("pnm", PnmReader.Recognises, OpenPnm),
        ("png", StbPictures.IsPng, input => OpenOne(input, StbPictures.Read)),
        ("bmp", StbPictures.IsBmp, input => OpenOne(input, StbPictures.Read)),
        ("jpeg", JpegPictures.Recognises, input => OpenOne(input, JpegPictures.Read)),
    ];

    public static bool Recognises(ReadOnlySpan<byte> head) => IndexOf(head) >= 0;

    public static Footage Open(Input input) =>
        input.Head.IsEmpty ? throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} is empty")
        : IndexOf(input.Head) is >= 0 and int index ? BuiltIn[index].Open(input)
        : Format.All.FirstOrDefault(format => format.Probe(input.Head) == Likelihood.Certain) is { } coded
            ? throw new ScanlinkException(ErrorKind.Unsupported, $"{input.Name} is already coded, as {coded.Name}; decode it to a .y4m first")
        : new FfmpegFootage(input);

    public static JsonObject Inspect(Input input, Job job)
    {
        string name = BuiltIn[IndexOf(input.Head)].Name;
        using Footage footage = Open(input);
        long pictures = footage.Stills().LongCount();
        footage.Conclude(pictures, input, job);
        VideoFormat format = footage.Format;
        return new JsonObject
        {
            ["format"] = name,
            ["pictures"] = pictures,
            ["width"] = format.Width,
            ["height"] = format.Height,
            ["pictures_per_second"] = format.Rate is { } rate ? Math.Round(rate.Value, 3) : null,
            ["interlaced"] = format.Scan != Scan.Progressive,
        };
    }

    private static int IndexOf(ReadOnlySpan<byte> head)
    {
        int index = BuiltIn.Length - 1;
        while (index >= 0 && !BuiltIn[index].Recognises(head))
        {
            index--;
        }

        return index;
    }

    private static StillFootage OpenOne(Input input, Func<byte[], (Picture Picture, string? Damage)> read)
    {
        var (picture, damage) = read(input.ReadAll());
        return new StillFootage([new Still(picture, Ratio.One)], () => damage);
    }

    private static StillFootage OpenPnm(Input input)
    {
        var reader = new PnmReader(input);
        return new StillFootage(Read(), () => reader.Damage);

        IEnumerable<Still> Read()
        {
            while (reader.TryRead(out Picture? picture))
            {
                yield return new Still(picture, Ratio.One);
            }
        }
    }
}
