using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>A page's height, from its count of lines and what it declares.</summary>
/// <param name="Likeliest">Null if the count is not borne out.</param>
/// <param name="Other">The height to try if that fails, or 0.</param>
internal readonly record struct MeasuredHeight(int? Likeliest, int Other)
{
    /// <summary>
    /// Two pages that a cut has joined are as long as a tall one, but do not say so in bits 245 to 256.
    /// </summary>
    public static MeasuredHeight Of(TrackedPage page, BitSpan bits, int height, int shift, bool isHeightKnown)
    {
        const int MostErrors = 2;
        int declared = 0;
        for (int i = 0; height >= VerticalCodes.LeastDeclaredLines && i < VerticalCodes.Lines.Length; i++)
        {
            bool bit = page.Pictures[VerticalCodes.Lines.Last - 1 - i + shift].Format(bits).VerticalBit;
            declared |= (bit ? 1 : 0) << i;
        }

        int errors = height < VerticalCodes.LeastDeclaredLines ? 0 : int.PopCount(declared ^ height);
        bool isDeclared = errors <= Math.Min(MostErrors, (int.PopCount(height) + 1) / 3);
        // So does a page that has lost a line look like one of 239, but for its counter.
        int wrongCounts = page.Pictures[(height - TrackedPage.LookAhead)..height]
            .ToArray()
            .Count(line => line.HeaderErrors > 0 && !line.HasDamagedStart);
        bool isOdd = height < Syntax.MinExtendedLines && (isHeightKnown || 3 * wrongCounts > TrackedPage.LookAhead);
        int other = 0;
        if (
            declared != height
            && Math.Abs(declared - height) <= MostErrors
            && declared >= VerticalCodes.LeastDeclaredLines
        )
        {
            // Either the count or the last bits are wrong, and only following the page tells which.
            other = height;
            height = declared;
            isDeclared = true;
        }

        bool isBorneOut = height <= Syntax.MaxLines && isDeclared && !isOdd;
        return new MeasuredHeight(isBorneOut ? height : null, other);
    }
}
