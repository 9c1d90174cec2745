using System.Text;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>Bi-level pictures for tests.</summary>
internal static class Pages
{
    public static BilevelPicture Of(params string[] rows)
    {
        var picture = new BilevelPicture(rows[0].Length, rows.Length);
        for (int y = 0; y < rows.Length; y++)
        {
            BitText.ToBytes(rows[y], '0').CopyTo(picture.Row(y));
        }

        return picture;
    }

    public static string[] Text(this BilevelPicture picture) =>
        [.. Enumerable.Range(0, picture.Height).Select(y => BitText.Of(picture.Row(y).ToArray())[..picture.Width])];

    /// <summary>Lines of slanting strokes with white rows between them and a white right margin, as in print.</summary>
    public static BilevelPicture Print(int width, int height, int seed = 1)
    {
        var picture = new BilevelPicture(width, height);
        var random = new Random(seed);
        for (int top = 0; top < height; top += 16)
        {
            for (
                int left = random.Next(20);
                left < width - 30;
                left += random.Next(6, 30) + (random.Next(12) == 0 ? 80 : 0)
            )
            {
                double slant = random.Next(-2, 3) / 3.0;
                int thickness = random.Next(1, 9);
                int end = top + random.Next(4, 14);
                for (int y = top + random.Next(3); y < Math.Min(end, height); y++)
                {
                    Enumerable
                        .Range((int)Math.Max(0, left + (slant * (y - top))), thickness)
                        .ToList()
                        .ForEach(x => picture[x, y] = true);
                }
            }
        }

        return picture;
    }

    /// <summary>
    /// Runs of every scale, touching both edges, each row either new or a small change of the one above.
    /// </summary>
    public static BilevelPicture Wild(int width, int height, int seed)
    {
        var picture = new BilevelPicture(width, height);
        var random = new Random(seed);
        for (int y = 0; y < height; y++)
        {
            bool isBlack = random.Next(2) == 0;
            int longest = 1 << random.Next(1, 14);
            int? shift = y > 0 && random.Next(2) == 0 ? random.Next(-4, 5) : null;
            for (int x = 0, left = 0; x < width; x++, left--)
            {
                (isBlack, left) = left == 0 ? (!isBlack, random.Next(1, longest)) : (isBlack, left);
                picture[x, y] = shift is { } by
                    ? picture[Math.Clamp(x + by, 0, width - 1), y - 1] ^ (left == 1 && longest > 32)
                    : isBlack;
            }
        }

        return picture;
    }

    public static BilevelPicture Negative(this BilevelPicture picture) =>
        Of([.. picture.Text().Select(BitText.Invert)]);

    public static BilevelPicture Part(this BilevelPicture picture, int left, int top, int width, int height) =>
        Of([
            .. picture
                .Text()
                .Concat(Enumerable.Repeat("", height))
                .Skip(top)
                .Take(height)
                .Select(row => row.PadRight(left + width, '0').Substring(left, width)),
        ]);

    public static byte[] Pbm(this BilevelPicture picture) =>
        [.. Encoding.ASCII.GetBytes($"P4\n{picture.Width} {picture.Height}\n"), .. picture.Rows];

    public static List<Still> ReadAll(byte[] pnm)
    {
        var reader = new PnmReader(new MemoryStream(pnm));
        List<Still> stills = [];
        while (reader.ReadStill(null) is { } still)
        {
            stills.Add(still);
        }

        return stills;
    }

    public static FaxPage DecodeFax(this byte[] data, FaxParameters parameters) =>
        new FaxDecoder().Decode(data, parameters);
}
