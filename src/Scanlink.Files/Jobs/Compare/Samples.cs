using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Where samples come from.</summary>
internal sealed partial class Sample
{
    private const int SceneSeconds = 3;

    /// <exception cref="ScanlinkException">The input holds no picture.</exception>
    public static Sample Load(Input input, double mostSeconds)
    {
        using Footage footage = Sources.OpenFootage(input, isColour: true);
        return Load(footage, input, mostSeconds);
    }

    public static Sample TestScene()
    {
        VideoFormat format = new TestScene(0).Format;
        var pictures = new ColourPicture[(int)(SceneSeconds * format.Rate!.Value.Value)];
        Parallel.For(
            0,
            pictures.Length,
            () => new Picture(format.Width, format.Height),
            (index, _, grey) =>
            {
                Files.TestScene.Draw(grey, index);
                pictures[index] = new ColourPicture(format.Width, format.Height);
                LumaRange.Narrow(grey.Samples, pictures[index].Luma);
                return grey;
            },
            _ => { }
        );
        return new Sample(format, format, [.. pictures]);
    }
}
