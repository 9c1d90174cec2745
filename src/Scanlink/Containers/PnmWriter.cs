using System.Text;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Writes binary PNM. Pictures written one after another make a file of many.</summary>
public static class PnmWriter
{
    /// <summary>Writes a grey picture as PGM.</summary>
    public static void Write(Picture picture, Stream output)
    {
        ArgumentNullException.ThrowIfNull(picture);
        ArgumentNullException.ThrowIfNull(output);
        output.Write(Encoding.ASCII.GetBytes($"P5\n{picture.Width} {picture.Height}\n255\n"));
        output.Write(picture.Samples);
    }

    /// <summary>Writes a picture as PPM.</summary>
    public static void WriteColour(Picture picture, Stream output)
    {
        ArgumentNullException.ThrowIfNull(picture);
        ArgumentNullException.ThrowIfNull(output);
        output.Write(Encoding.ASCII.GetBytes($"P6\n{picture.Width} {picture.Height}\n255\n"));
        var row = new byte[3 * picture.Width];
        for (int y = 0; y < picture.Height; y++)
        {
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = picture.Row(y)[i / 3];
            }

            output.Write(row);
        }
    }
}
