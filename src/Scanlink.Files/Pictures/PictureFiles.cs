using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The files of plain pictures that are coded from.</summary>
internal static class PictureFiles
{
    private static readonly (
        string Name,
        Func<ReadOnlySpan<byte>, bool> Recognises,
        Func<Input, Footage> Open
    )[] BuiltIn =
    [
        ("y4m", Y4mReader.Recognises, input => new Y4mFootage(input)),
        ("pnm", PnmReader.Recognises, OpenPnm),
        ("png", StbPictures.IsPng, input => OpenOne(input, StbPictures.Read)),
        ("bmp", StbPictures.IsBmp, input => OpenOne(input, StbPictures.Read)),
        ("jpeg", JpegPictures.Recognises, input => OpenOne(input, JpegPictures.Read)),
    ];

    public static bool Recognises(ReadOnlySpan<byte> head) => IndexOf(head) >= 0;

    public static Footage Open(Input input, bool isColour = false) =>
        input.Head.IsEmpty ? throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} is empty")
        : IndexOf(input.Head) is >= 0 and int index ? BuiltIn[index].Open(input)
        : Format.BySignature(input.Head) switch
        {
            null => new FfmpegFootage(input, isColour),
            PagedFormat paged => OpenPages(paged.Open(input, Settings.None)),
            Format coded => throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"{input.Name} is already coded, as {coded.Name}; decode it to a .y4m first"
            ),
        };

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

    private static StillFootage OpenOne(Input input, Func<byte[], (Still Still, string? Damage)> read)
    {
        var (still, damage) = read(input.ReadAll());
        return new StillFootage([still], () => damage);
    }

    private static StillFootage OpenPnm(Input input)
    {
        var reader = new PnmReader(input);
        return new StillFootage(Read(), () => reader.Damage);

        IEnumerable<Still> Read()
        {
            while (reader.ReadStill(null) is { } still)
            {
                yield return still;
            }
        }
    }

    private static StillFootage OpenPages(Document document)
    {
        var workspace = new PageWorkspace(new FaxDecoder());
        return new StillFootage(Read(), () =>
            document.Damage
            ?? (
                workspace.DamagedRows.Count + workspace.MissingRows.Count > 0
                    ? "some rows of the input are damaged"
                    : null
            )
        );

        IEnumerable<Still> Read()
        {
            using (document)
            {
                while (document.Next(workspace) is { } page)
                {
                    yield return page.Read(workspace);
                }
            }
        }
    }
}
