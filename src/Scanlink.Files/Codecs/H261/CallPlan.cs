using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>The modes of a call that is to be written, and the submultiframe at which each starts.</summary>
internal sealed class CallPlan
{
    /// <summary>
    /// A receiver needs two multiframes to align, so a framed mode lasts at least this long before an unframed one.
    /// </summary>
    private const int LeastFramed = FrameSearch.Witnesses + 2;

    /// <summary>The data rate that stands for all that sound leaves.</summary>
    private const int Rest = -1;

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
        int dataRate = settings.Choice(H221Format.DataRate, 300, 1200, 4800, 6400, 8000, 9600, 14_400, 64_000, Rest)
            ?? (settings.Has(H221Format.DataIn) ? 6400 : 0);
        bool hasApplication = settings.Has(H221Format.ApplicationIn);
        bool sharesFirstSlot = hasVideo && Slots == 1;
        bool needsBit7 = sharesFirstSlot || dataRate is >= 8000 and < 64_000;
        bool isMerged = !hasApplication && (sharesFirstSlot || (dataRate == Rest && !hasVideo));
        string usualSound = needsBit7 ? "g722-48" : "g722";
        string sounds = settings.Text(H221Format.SoundMode) ?? (hasSound ? usualSound : "off");
        var mode = new H221Mode(
            0,
            H221Mode.TransferOf(Slots, dataRate == 64_000),
            hasVideo ? H221Mode.H261 : 0,
            dataRate is Rest or 64_000 ? H221Mode.VariableData : H221Mode.DataRates.IndexOf(dataRate)
        );
        foreach (var (asked, sound) in Changes(sounds))
        {
            H221Mode wanted = mode with { Audio = (int)sound };
            long from = asked;
            if (dataRate == Rest && hasVideo && !sharesFirstSlot)
            {
                // The first data rate must have been announced before it changes.
                wanted = wanted with { Data = MostFixedData(wanted, hasApplication) };
                from = asked == 0 ? 0 : Math.Max(asked, H221Mode.Commands + 1);
            }

            if (wanted.IsFramed)
            {
                _modes.Add((from, wanted with { Audio = wanted.Audio | (isMerged ? H221Mode.Merged : 0) }));
                continue;
            }

            if (_modes.Count == 0 || !_modes[^1].Mode.IsFramed)
            {
                H221Sound framed = sound == H221Sound.Wide64 ? H221Sound.Wide56 : sound - 2;
                _modes.Add((from, mode with { Audio = (int)framed }));
            }

            _modes.Add((Math.Max(from, _modes[^1].From + LeastFramed), wanted));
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
            hasApplication && LeastRate(H221Channel.Application) == 0,
            "the application channel",
            "another --data-rate, or a framed --sound-mode"
        );
    }

    public int Slots { get; }

    public bool IsWide => _modes.Exists(each => CallSound.IsWide(each.Mode.Sound));

    public H221Mode At(long submultiframe) => _modes.FindLast(each => each.From <= submultiframe).Mode;

    public int LeastRate(H221Channel channel) => _modes.Min(each => each.Mode.RateOf(channel, Slots));

    /// <summary>Beside video, data has only what a fixed-rate command takes for it (section 5, annex E).</summary>
    private static int MostFixedData(H221Mode mode, bool hasApplication)
    {
        int rate = mode.SoundBits < 7 ? 8000 : 0;
        rate += hasApplication ? 0 : 6400;
        return rate == 0 ? H221Mode.VariableData : H221Mode.DataRates.IndexOf(rate);
    }

    private static List<(long From, H221Sound Sound)> Changes(string text)
    {
        List<(long From, H221Sound Sound)> changes = [];
        foreach (string[] parts in text.Split(',').Select(change => change.Trim().Split('@', 2)))
        {
            double seconds = 0;
            if (parts.Length > 1)
            {
                seconds = Quantity.Seconds(parts[1]) is < 1e9 and double given ? given : -1;
            }

            long from = (long)Math.Round(seconds * ServiceChannel.PerSecond);
            bool isInOrder = changes.Count == 0 ? from == 0 : from > changes[^1].From;
            if (!Sounds.TryGetValue(parts[0], out H221Sound sound) || !isInOrder)
            {
                throw Settings.Wrong(
                    $"--sound-mode takes one of {string.Join(", ", Sounds.Keys)}, "
                        + $"and then any changes in order, as in g722,alaw@2.5; not '{text}'"
                );
            }

            changes.Add((from, sound));
        }

        return changes;
    }

    private static void Check(bool fails, string what, string remedy) =>
        ScanlinkException.RequireSetting(!fails, $"the call has no room for {what}; use {remedy}");
}
