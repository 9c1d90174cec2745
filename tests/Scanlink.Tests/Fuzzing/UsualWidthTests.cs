using Scanlink.Bilevel;

namespace Scanlink.Tests;

/// <summary>A short burst of noise in a call must not cost a search of 20,000 widths.</summary>
public sealed class UsualWidthTests
{
    [Theory]
    [InlineData(1728, true)]
    [InlineData(4864, true)]
    [InlineData(777, false)]
    public void Only_the_usual_widths_are_tried_for_a_call(int width, bool isFound)
    {
        byte[] data = FaxEncoder.Encode(Pages.Wild(width, 40, 1), new FaxParameters { K = -1 });
        Assert.Equal(width, RawFax.Detect(data, default).Parameters.Columns);

        FaxGuess guess = RawFax.Detect(data, new FaxHints { HasUsualWidth = true });
        Assert.Equal(isFound, guess?.Parameters.Columns == width);
    }
}
