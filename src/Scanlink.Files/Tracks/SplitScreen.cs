using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>How to show a split-screen picture (H.100 section 4), whose upper half is the left of the room.</summary>
public enum SplitScreenView
{
    /// <summary>As it was sent.</summary>
    Stacked,

    /// <summary>The two halves side by side.</summary>
    Wide,

    /// <summary>The upper half alone.</summary>
    Left,

    /// <summary>The lower half alone.</summary>
    Right,
}

/// <summary>The settings of a split screen, which H.120 and H.261 share.</summary>
internal static class SplitScreen
{
    public static readonly Setting Source = new(
        "split-screen",
        "stacked|wide",
        "Send a split screen: IN is stacked already, or is wide and has its left half put over its right."
    );
    public static readonly Setting Right = new(
        "split-with",
        "file",
        "Send a split screen, with IN in the upper half and this in the lower."
    );
    public static readonly Setting View = new(
        "split-screen",
        "stacked|wide|left|right",
        "Show a split screen as it came, with its halves side by side, or one half alone."
    );

    public static bool IsAsked(Settings settings) => settings.Has(Source) || settings.Has(Right);

    public static SplitScreenView ChosenView(Settings settings) =>
        settings.Choice(View, Enum.GetValues<SplitScreenView>()) ?? SplitScreenView.Stacked;

    /// <summary>Opens the pictures to be coded, which are a split screen if the settings ask for one.</summary>
    /// <param name="input">IN.</param>
    /// <param name="context">Has the settings.</param>
    /// <param name="width">That of a picture that is put together.</param>
    /// <param name="height">Its height, a multiple of eight.</param>
    public static Footage OpenFootage(Input input, EncodeContext context, int width, int height)
    {
        Settings settings = context.Settings;
        ScanlinkException.RequireSetting(
            !settings.Has(Source) || !settings.Has(Right),
            "--split-with makes the split screen from two sources, so leave --split-screen out"
        );
        bool isWide = settings.Choice(Source, false, true) ?? false;

        // H.100 4.5: a half is the central strip of its camera's picture.
        Fit fit = settings.Has(Setting.Fit) ? settings.ChosenFit() : Fit.Crop;
        Footage footage = context.OpenFootage(input, isColour: true);
        if (!isWide && !settings.Has(Right))
        {
            return footage;
        }

        Input? rightFile = null;
        Footage? right = null;
        try
        {
            rightFile = settings.Text(Right) is { } path ? new Input(path) : null;
            right = rightFile is null ? null : context.OpenFootage(rightFile, isColour: true);
            return new SplitFootage(footage, right, rightFile, new VideoFormat(width, height), fit);
        }
        catch
        {
            right?.Dispose();
            rightFile?.Dispose();
            footage.Dispose();
            throw;
        }
    }
}
