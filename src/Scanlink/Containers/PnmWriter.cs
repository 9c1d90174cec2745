using System.Text;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Writes binary PNM. Pictures written one after another make a file of many.</summary>
public static class PnmWriter
{
    /// <summary>Writes a grey picture as PGM.</summary>
    public static void Write(Picture picture, Stream output) =>
        Write(new Still(picture ?? throw new ArgumentNullException(nameof(picture))), output);

    /// <summary>Writes a bi-level picture as PBM.</summary>
    public static void Write(BilevelPicture picture, Stream output) =>
        Write(new Still(picture ?? throw new ArgumentNullException(nameof(picture))), output);

    /// <summary>Writes a picture as PPM.</summary>
    public static void WriteColour(Picture picture, Stream output) =>
        WriteColour(new Still(picture ?? throw new ArgumentNullException(nameof(picture))), output);

    /// <summary>Writes the kind of PNM that holds the picture as it is.</summary>
    internal static void Write(Still still, Stream output)
    {
        ArgumentNullException.ThrowIfNull(output);
        string size = $"{still.Width} {still.Height}";
        int kind = still.Channels == 1 ? 5 : 6;
        string header = still.Bilevel is not null
            ? $"P4\n{size}\n"
            : $"P{kind}\n{size}\n{still.Raster?.White ?? 255}\n";
        output.Write(Encoding.ASCII.GetBytes(header));
        output.Write(still.Bytes);
    }

    internal static void WriteGrey(Still still, Stream output) =>
        Write(still.Raster is { Channels: 1 } ? still : new Still(still.ToGrey()), output);

    internal static void WriteColour(Still still, Stream output)
    {
        if (still.Channels == 1)
        {
            Span<byte> grey = still.ToGrey().Samples;
            still = new Still(new Raster(still.Width, still.Height, 3));
            Span<byte> colour = still.Bytes;
            for (int i = 0; i < colour.Length; i++)
            {
                colour[i] = grey[i / 3];
            }
        }

        Write(still, output);
    }
}
