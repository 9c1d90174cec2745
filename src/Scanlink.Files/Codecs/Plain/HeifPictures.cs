using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Puts an AVIF or HEIC still together: its tiles, opacity, cropping and turning. Most versions of ffmpeg would give
/// the first tile alone, opaque and as it is stored.
/// </summary>
internal static class HeifPictures
{
    public static (Still Still, string? Damage) Read(byte[] bytes, string name)
    {
        var file = new HeifFile(bytes);
        var decoder = new HeifTiles(name);
        HeifItem primary = file.Primary;
        Raster raster = Assemble(primary, decoder);
        if (file.Items.FirstOrDefault(item => IsAlphaOf(primary, item)) is { } alpha)
        {
            LayOverWhite(raster, Assemble(alpha, decoder), isPremultiplied: primary.Referenced("prem").Count > 0);
        }

        var still = new Still(raster);
        foreach (var (type, body) in primary.Properties.DistinctBy(property => property.Type))
        {
            still = Transform(still, type, new HeifFields(body));
        }

        return (still, decoder.Complaint is { } complaint ? $"ffmpeg met damage in the input ({complaint})" : null);
    }

    private static bool IsAlphaOf(HeifItem picture, HeifItem item)
    {
        ReadOnlySpan<byte> kind = item.Property("auxC").Span;
        return item.Referenced("auxl").Contains(picture)
            && (kind.IndexOf("auxiliary:alpha"u8) >= 0 || kind.IndexOf("hevc:2015:auxid:1"u8) >= 0);
    }

    /// <summary>A picture that is not a grid (6.6.2.3) is taken as a grid of one tile.</summary>
    private static Raster Assemble(HeifItem item, HeifTiles decoder)
    {
        List<HeifItem> tiles = [item];
        long columns = 1;
        long rows = 1;
        int sizeBytes = 4;
        var fields = new HeifFields(item.Property("ispe"));
        if (item.Type == "grid")
        {
            tiles = item.Referenced("dimg");
            fields = new HeifFields(item.Extents.FirstOrDefault());
            sizeBytes = (fields.Number(2) & 1) == 0 ? 2 : 4;
            rows = fields.Number(1) + 1;
            columns = fields.Number(1) + 1;
        }
        else
        {
            fields.Version();
        }

        long width = fields.Number(sizeBytes);
        long height = fields.Number(sizeBytes);
        Limits.CheckPicture(width, height);
        if (tiles.Count != rows * columns)
        {
            throw HeifFields.Broken();
        }

        if (tiles.Count > Limits.HeifTiles)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"the picture is over the limit of {Limits.HeifTiles} tiles"
            );
        }

        Raster? raster = null;
        foreach (var (index, tile) in decoder.Decode(tiles, item).Index())
        {
            long left = index % columns * tile.Width;
            long top = index / columns * tile.Height;
            if (columns * tile.Width < width || rows * tile.Height < height || left >= width || top >= height)
            {
                throw new ScanlinkException(
                    ErrorKind.Malformed,
                    $"tiles of {tile.Width} x {tile.Height} do not make the picture of {width} x {height}"
                );
            }

            raster ??= new Raster((int)width, (int)height, 3);
            Copy(tile, raster, (int)left, (int)top);
        }

        return raster!;
    }

    /// <summary>Copies what overlaps when the source's corner is at this place in the target.</summary>
    private static void Copy(Raster source, Raster target, int left, int top)
    {
        int first = Math.Max(left, 0);
        int count = Math.Min(left + source.Width, target.Width) - first;
        for (int y = Math.Max(top, 0); y < Math.Min(top + source.Height, target.Height); y++)
        {
            source.Row(y - top).Slice(3 * (first - left), 3 * count).CopyTo(target.Row(y)[(3 * first)..]);
        }
    }

    private static void LayOverWhite(Raster picture, Raster alpha, bool isPremultiplied)
    {
        for (int y = 0; y < picture.Height; y++)
        {
            Span<byte> row = picture.Row(y);
            Span<byte> opacities = alpha.Row(y * alpha.Height / picture.Height);
            for (int i = 0; i < row.Length; i++)
            {
                int opacity = opacities[3 * (i / 3 * alpha.Width / picture.Width)];
                row[i] = isPremultiplied
                    ? byte.CreateSaturating(row[i] + 255 - opacity)
                    : Colour.OverWhite(row[i], opacity);
            }
        }
    }

    private static Still Transform(Still still, string property, HeifFields fields)
    {
        // Exif's numbers for quarter turns against the clock, and for mirroring top to bottom and left to right.
        ReadOnlySpan<int> turns = [1, 8, 3, 6];
        ReadOnlySpan<int> mirrorings = [4, 2];
        return property switch
        {
            "irot" => Orientation.Apply(still, turns[(int)fields.Number(1) & 3]),
            "imir" => Orientation.Apply(still, mirrorings[(int)fields.Number(1) & 1]),
            "clap" => new Still(Crop(still.Raster!, fields)),
            _ => still,
        };
    }

    /// <summary>The clean aperture is a size and the offset of its centre (ISO/IEC 14496-12 12.1.4).</summary>
    private static Raster Crop(Raster raster, HeifFields aperture)
    {
        int width = (int)Math.Clamp(Math.Round(Fraction()), 1, raster.Width);
        int height = (int)Math.Clamp(Math.Round(Fraction()), 1, raster.Height);
        int left = (int)Math.Clamp(Fraction() + ((raster.Width - width) / 2.0), 0, raster.Width - width);
        int top = (int)Math.Clamp(Fraction() + ((raster.Height - height) / 2.0), 0, raster.Height - height);
        var cropped = new Raster(width, height, 3);
        Copy(raster, cropped, -left, -top);
        return cropped;

        double Fraction() => (int)aperture.Number(4) / (double)Math.Max(aperture.Number(4), 1);
    }
}
