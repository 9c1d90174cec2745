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

    /// <summary>What <c>inspect</c> calls a file that is recognised.</summary>
    public static string NameOf(ReadOnlySpan<byte> head) => BuiltIn[IndexOf(head)].Name;

    /// <summary>What is not built in goes to ffmpeg.</summary>
    public static Footage Open(Input input, bool isColour = false)
    {
        if (input.Head.IsEmpty)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"{input.Name} is empty");
        }

        int index = IndexOf(input.Head);
        return index >= 0 ? BuiltIn[index].Open(input) : new FfmpegFootage(input, isColour);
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
}
