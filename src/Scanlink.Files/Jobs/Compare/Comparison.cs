using Scanlink.Links;
using Scanlink.Media;
using Scanlink.Threading;

namespace Scanlink.Files;

/// <summary>Several codecs on one link.</summary>
/// <param name="sample">The pictures.</param>
/// <param name="rate">The link's bits a second.</param>
/// <param name="channel">Its faults.</param>
/// <param name="isForReport">Whether to try other error ratios too, and keep a picture of each codec.</param>
internal sealed class Comparison(Sample sample, long rate, Impairments channel, bool isForReport)
{
    private static readonly double[] UsualRatios = [1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2];

    private readonly Lock _counting = new();
    private double _share;

    public Sample Sample => sample;

    public JobProgress? Progress { get; set; }

    public long Rate => rate;

    public Impairments Channel => channel;

    /// <summary>The error ratios that are tried, in order. The channel's other faults are there at each.</summary>
    public double[] Ratios { get; } =
    [.. (isForReport ? UsualRatios : []).Append(channel.ErrorRatio).Distinct().Order()];

    /// <summary>The picture that a report shows: late enough for damage to have built up.</summary>
    public int Pictured => 2 * sample.Count / 3;

    /// <summary>The best on the damaged link first, and the yardsticks after all the rest.</summary>
    public IReadOnlyList<Standing> Standings { get; private set; } = [];

    /// <summary>The standings without the yardsticks.</summary>
    public IEnumerable<Standing> Ranked => Standings.Where(standing => !standing.Contender.IsYardstick);

    public List<Absence> Absences { get; } = [];

    public Outcome Damaged(Standing standing) => standing.Curve[Array.IndexOf(Ratios, channel.ErrorRatio)];

    public void Run(IReadOnlyList<Contender> contenders, int threads, CancellationToken stop)
    {
        var standings = new Standing?[contenders.Count];
        var absences = new Absence?[contenders.Count];
        RunHalf(
            "coding with each codec",
            threads,
            [.. Enumerable.Range(0, contenders.Count).Select(i => (Action)(() => Enter(i)))]
        );
        Absences.AddRange(absences.OfType<Absence>());
        RunHalf(
            "decoding through the noisy link",
            threads,
            [.. standings.OfType<Standing>().SelectMany(standing => Receptions(standing, stop))]
        );
        Standings =
        [
            .. standings
                .OfType<Standing>()
                .OrderBy(standing => standing.Contender.IsYardstick)
                .ThenByDescending(standing => Damaged(standing).Psnr),
        ];

        void Enter(int index)
        {
            Contender contender = contenders[index];
            try
            {
                standings[index] = new Standing(contender, contender.Encode(sample, rate, stop), Ratios.Length);
            }
            catch (ScanlinkException exception)
            {
                absences[index] = new Absence(contender.Name, contender.Label, exception.Message);
            }
        }
    }

    /// <summary>Coding and decoding each count as half of the work.</summary>
    private void RunHalf(string activity, int threads, Action[] steps)
    {
        Progress?.Activity = activity;
        Progress?.Share = _share;
        WorkerGroup.Share(threads, [.. steps.Select(step => step + Count)]);

        void Count()
        {
            lock (_counting)
            {
                _share += 0.5 / steps.Length;
                Progress?.Share = Math.Min(1, _share);
            }
        }
    }

    private IEnumerable<Action> Receptions(Standing standing, CancellationToken stop)
    {
        foreach (var (index, ratio) in Ratios.Index().Reverse())
        {
            Action<int, ColourPicture>? shown =
                isForReport && ratio == channel.ErrorRatio ? Keep(picture => standing.DamagedPicture = picture) : null;
            yield return () =>
                standing.Curve[index] = standing.Trial.Receive(channel with { ErrorRatio = ratio }, shown, stop);
        }

        if (isForReport)
        {
            yield return () =>
                standing.Trial.Receive(new Impairments(), Keep(picture => standing.CleanPicture = picture), stop);
        }
    }

    private Action<int, ColourPicture> Keep(Action<ColourPicture> keep) =>
        (index, picture) =>
        {
            if (index == Pictured)
            {
                keep(picture.Clone());
            }
        };
}
