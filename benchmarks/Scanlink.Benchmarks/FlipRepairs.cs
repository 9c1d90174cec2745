using System.Numerics;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Benchmarks;

/// <summary>Damages coded pages at seeded random places, and counts how well they decode.</summary>
internal static class FlipRepairs
{
    /// <param name="trials">How often each page is damaged.</param>
    /// <param name="kinds">
    /// Pairs such as <c>g4:5</c>, with commas between. The coding is g4, 1d or 2d, with <c>-raw</c> for no stated
    /// height, or <c>-strip</c> for 64 rows alone. The damage is a number of flips,
    /// a <c>burst</c> or <c>loss</c> of 2 to 16 bytes, or one error through a <c>modem</c>'s descrambler.
    /// </param>
    /// <param name="files">TIFF files, whose first pages are used.</param>
    public static void Run(int trials, string kinds, string[] files)
    {
        BilevelPicture[] pages = [.. files.Select(Load)];
        Console.WriteLine(
            "coding:damage   pages  exact  <0.05%  <0.5%  unseen  repaired  of those exact  "
                + "mean wrong  mean ms  most ms"
        );
        foreach (string kind in kinds.Split(','))
        {
            string[] parts = kind.Split(':');
            Trial[] all =
            [
                .. pages.SelectMany(
                    (page, index) =>
                        Enumerable.Range(index * trials, trials).Select(seed => Try(page, parts[0], parts[1], seed))
                ),
            ];
            Trial[] repaired = Array.FindAll(all, trial => trial.IsRepaired);
            Console.WriteLine(
                $"{kind, -14} {all.Length, 6} {Share(all, trial => trial.Wrong == 0), 6} "
                    + $"{Share(all, trial => trial.Wrong < 0.0005), 7} {Share(all, trial => trial.Wrong < 0.005), 6} "
                    + $"{Share(all, trial => trial.IsUnseen), 7} {Share(all, trial => trial.IsRepaired), 9} "
                    + $"{Share(repaired, trial => trial.Wrong == 0), 15} "
                    + $"{100 * all.Average(trial => trial.Wrong), 10:F4}% "
                    + $"{all.Average(trial => trial.Milliseconds), 8:F0} {all.Max(trial => trial.Milliseconds), 8:F0}"
            );
        }
    }

    private static string Share(Trial[] trials, Func<Trial, bool> holds) =>
        $"{100.0 * trials.Count(holds) / Math.Max(trials.Length, 1):F1}%";

    private static BilevelPicture Load(string file)
    {
        var source = new MemorySource(File.ReadAllBytes(file));
        TiffDirectory directory = TiffDirectory.Chain(source, _ => { }).First();
        return TiffBilevelPage.Read(source, directory, new PageWorkspace(new FaxDecoder()));
    }

    private static Trial Try(BilevelPicture page, string coding, string damage, int seed)
    {
        var random = new Random(seed);
        page = coding.EndsWith("-strip", StringComparison.Ordinal) ? Strip(page, random) : page;
        var parameters = new FaxParameters
        {
            K = coding[..2] switch
            {
                "1d" => 0,
                "2d" => 4,
                _ => -1,
            },
            EndOfLine = coding[..2] != "g4",
            Columns = page.Width,
            Rows = coding.EndsWith("-raw", StringComparison.Ordinal) ? 0 : page.Height,
        };
        byte[] data = Damage(FaxEncoder.Encode(page, parameters), damage, random);

        TimeSpan before = Environment.CpuUsage.TotalTime;
        FaxPage got = new FaxDecoder().Decode(data, parameters);
        TimeSpan taken = Environment.CpuUsage.TotalTime - before;
        double wrong = WrongPixels(page, got.Picture) / ((double)page.Width * page.Height);
        return new Trial(
            wrong,
            IsUnseen: wrong > 0 && got.Result is { IsWhole: true, Departures: [] },
            IsRepaired: got.Result is { RepairedBits.Count: > 0, DamagedRows: [], MissingRows: 0 },
            taken.TotalMilliseconds
        );
    }

    private static BilevelPicture Strip(BilevelPicture page, Random random)
    {
        var strip = new BilevelPicture(page.Width, Math.Min(64, page.Height));
        page.Rows.Slice(random.Next(page.Height - strip.Height + 1) * page.Stride, strip.Rows.Length)
            .CopyTo(strip.Rows);
        return strip;
    }

    private static byte[] Damage(byte[] data, string damage, Random random)
    {
        if (damage is "burst" or "loss")
        {
            int length = random.Next(2, 17);
            int at = random.Next(data.Length - length);
            random.NextBytes(data.AsSpan(at, length));
            return damage == "burst" ? data : [.. data[..at], .. data[(at + length)..]];
        }

        if (damage == "modem")
        {
            // A descrambler makes three wrong bits of each one on the line.
            int first = random.Next((8 * data.Length) - 23);
            foreach (int bit in (int[])[first, first + 18, first + 23])
            {
                data[bit >> 3] ^= (byte)(0x80 >> (bit & 7));
            }

            return data;
        }

        for (int left = int.Parse(damage, System.Globalization.CultureInfo.InvariantCulture); left > 0; left--)
        {
            data[random.Next(data.Length)] ^= (byte)(1 << random.Next(8));
        }

        return data;
    }

    /// <summary>A row that only one of the two has is wrong throughout.</summary>
    private static long WrongPixels(BilevelPicture sent, BilevelPicture got)
    {
        long wrong = (long)Math.Abs(sent.Height - got.Height) * sent.Width;
        for (int i = 0; i < Math.Min(sent.Rows.Length, got.Rows.Length); i++)
        {
            wrong += BitOperations.PopCount((uint)(sent.Rows[i] ^ got.Rows[i]));
        }

        return wrong;
    }

    /// <param name="Wrong">The share of pixels that are wrong.</param>
    /// <param name="IsUnseen">Whether some are, and nothing was reported.</param>
    /// <param name="IsRepaired">Whether repairs were reported, and no other damage.</param>
    /// <param name="Milliseconds">The processor's time.</param>
    private sealed record Trial(double Wrong, bool IsUnseen, bool IsRepaired, double Milliseconds);
}
