using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>The modes of a call that is to be written, and the submultiframe at which each starts.</summary>
internal sealed class CallPlan
{
    /// <summary>
    /// A receiver needs two multiframes to align, so a framed mode lasts at least this long before an unframed one.
    /// </summary>
    private const int LeastFramed = FrameSearch.Witnesses + 2;

    private static readonly Dictionary<string, H221Sound> Sounds = new(StringComparer.OrdinalIgnoreCase)
    {
        ["g722"] = H221Sound.Wide56,
        ["g722-56"] = H221Sound.Wide56,
        ["g722-48"] = H221Sound.Wide48,
        ["g722-64"] = H221Sound.Wide64,
        ["alaw"] = H221Sound.ALaw56,
        ["ulaw"] = H221Sound.MuLaw56,
        ["alaw-64"] = H221Sound.ALaw64,
        ["ulaw-64"] = H221Sound.MuLaw64,
        ["off"] = H221Sound.Off,
    };

    private readonly List<(long From, H221Mode Mode)> _modes = [];

    public CallPlan(Settings settings, bool hasVideo, bool hasSound)
    {
        long rate = settings.Rate(Setting.Rate) ?? (hasVideo ? 384_000 : 64_000);
        Slots =
            rate % 64_000 == 0 && rate <= 1_920_000 && H221Mode.SlotCounts.Contains((int)(rate / 64_000))
                ? (int)(rate / 64_000)
                : throw Settings.Wrong("a call's rate is 64k, 128k, 384k, 768k, 1152k, 1536k or 1920k");
        int dataRate = settings.Choice(H221Format.DataRate, 300, 1200, 4800, 6400, 8000, 9600, 14_400, 64_000, -1)
            ?? (settings.Has(H221Format.DataIn) ? 6400 : 0);
        bool needsBit7 = (hasVideo && Slots == 1) || dataRate is >= 8000 and < 64_000,
            isMerged = ((hasVideo && Slots == 1) || dataRate < 0) && !settings.Has(H221Format.ApplicationIn);
        var mode = new H221Mode(
            0,
            H221Mode.TransferOf(Slots, dataRate == 64_000),
            hasVideo ? H221Mode.H261 : 0,
            Math.Max(H221Mode.DataRates.IndexOf(dataRate), 0)
        );
        foreach (
            var (from, sound) in Changes(
                settings.Text(H221Format.SoundMode)
                    ?? (
                        !hasSound ? "off"
                        : needsBit7 ? "g722-48"
                        : "g722"
                    )
            )
        )
        {
            H221Mode wanted = mode with { Audio = (int)sound };
            if (!wanted.IsFramed && (_modes.Count == 0 || !_modes[^1].Mode.IsFramed))
            {
                _modes.Add(
                    (from, mode with { Audio = (int)(sound == H221Sound.Wide64 ? H221Sound.Wide56 : sound - 2) })
                );
            }

            _modes.Add(
                wanted.IsFramed
                    ? (from, wanted with { Audio = wanted.Audio | (isMerged ? H221Mode.Merged : 0) })
                    : (Math.Max(from, _modes[^1].From + LeastFramed), wanted)
            );
        }

        Check(
            hasVideo && LeastRate(H221Channel.Video) < 6400,
            "video",
            "a higher --rate, or --sound-mode g722-48 or off"
        );
        Check(
            dataRate != 0 && LeastRate(H221Channel.Data) < Math.Max(dataRate, 1),
            "that much data",
            "a lower --data-rate, a higher --rate, or --sound-mode g722-48"
        );
        Check(
            settings.Has(H221Format.ApplicationIn) && LeastRate(H221Channel.Application) == 0,
            "the application channel",
            "another --data-rate, or a framed --sound-mode"
        );
    }

    public int Slots { get; }

    public bool IsWide => _modes.Exists(each => CallSound.IsWide(each.Mode.Sound));

    public H221Mode At(long submultiframe) => _modes.FindLast(each => each.From <= submultiframe).Mode;

    public int LeastRate(H221Channel channel) => _modes.Min(each => each.Mode.RateOf(channel, Slots));

    private static List<(long From, H221Sound Sound)> Changes(string text)
    {
        List<(long From, H221Sound Sound)> changes = [];
        foreach (string[] parts in text.Split(',').Select(change => change.Trim().Split('@', 2)))
        {
            double seconds =
                parts.Length == 1 ? 0
                : Settings.ParseReal(parts[1]) is < 1e9 and double given ? given
                : -1;
            long from = (long)Math.Round(seconds * ServiceChannel.PerSecond);
            changes.Add(
                Sounds.TryGetValue(parts[0], out H221Sound sound)
                && (changes.Count == 0 ? from == 0 : from > changes[^1].From)
                    ? (from, sound)
                    : throw Settings.Wrong(
                        $"--sound-mode takes one of {string.Join(", ", Sounds.Keys)}, and then any changes in order, as in g722,alaw@2.5; not '{text}'"
                    )
            );
        }

        return changes;
    }

    private static void Check(bool fails, string what, string remedy) =>
        ScanlinkException.RequireSetting(!fails, $"the call has no room for {what}; use {remedy}");
}
