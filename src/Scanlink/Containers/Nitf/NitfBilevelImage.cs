using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Reads a NITF image that is coded by MIL-STD-188-196: C1, or M1 with a mask.</summary>
internal static class NitfBilevelImage
{
    public static BilevelPicture Read(NitfImage image, PageWorkspace workspace)
    {
        BilevelPicture page = workspace.NewPage(image.Width, image.Height);
        page.Rows.Clear();
        string mode = image["COMRAT"].ToUpperInvariant();
        FaxParameters parameters = FaxParameters.ForNitf(
            mode is "2DS" or "2DH" ? mode : "1D",
            image.BlockWidth,
            image.BlockHeight
        );
        bool isBlocked = image.BlocksAcross > 1 || image.BlocksDown > 1;
        var bits = new FaxBits();
        image.ForEachBlock(workspace, [0], (block, offset) =>
        {
            if (block.Band > 0)
            {
                return 0;
            }

            // Nothing states a block's length. It is less than a byte a pixel, and ends with its RTC if it has one.
            Span<byte> data = workspace.Fetch(
                image.Source,
                offset,
                Math.Min(image.DataEnd - offset, ((image.BlockWidth + 1024L) * image.BlockHeight) + 1024)
            );
            int end = isBlocked
                ? RawFax.PageEnds(bits.Load(data, isReversed: false), parameters.K).FirstOrDefault()
                : 0;
            BilevelPicture target = isBlocked ? workspace.NewTile(image.BlockWidth, image.BlockHeight) : page;
            FaxResult result = workspace.Decoder.Decode(
                end > 0 ? data[..end] : data,
                parameters,
                target.Rows,
                target.Width,
                target.Height
            );
            workspace.Note(result, block.Top, page.Height);
            if (isBlocked)
            {
                page.Place(target, block.Left, block.Top);
            }

            return end > 0 && (!result.IsWhole || result.BytesConsumed + 16 >= end) ? end : result.BytesConsumed;
        });

        // A white run is pixel value 0 (5.2.6), and shows as white unless a look-up table says otherwise.
        if (
            image.Bands is [{ Tables: [{ Length: >= 2 }, ..] tables }, ..]
            && tables.Sum(table => table[0]) < tables.Sum(table => table[1])
        )
        {
            BilevelPicture.Invert(page.Rows, page.Width);
        }

        return page;
    }
}
