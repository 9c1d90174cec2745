namespace Scanlink.Sound;

/// <summary>Finds what a stream is by decoding part of it in every way.</summary>
internal static class ProgrammeSearch
{
    private const int LeastSamples = 400;
    private const int WindowBytes = 12_000;

    /// <summary>The share of the samples that a framed format gives whole, from 0 to 1.</summary>
    public static double ShareOf(byte[] window, ProgrammeFormat format) => Try(window, format, isNarrow: false).Share;

    public static ProgrammeFormat? Find(ReadOnlySpan<byte> head, bool? isNarrow)
    {
        // Variant B's silence is all ones, which proves nothing.
        for (
            int start = 0;
            head[start..].IndexOfAnyExcept(byte.MaxValue) is >= 0 and int sound;
            start = Math.Min(head.Length, start + WindowBytes)
        )
        {
            start += sound / 12 * 12;
            byte[] window = head[start..Math.Min(head.Length, start + WindowBytes)].ToArray();
            var trials = Enum.GetValues<Companding>()
                .SelectMany(
                    companding => (bool[])[false, true],
                    (companding, isStereo) => Try(window, new(companding) { IsStereo = isStereo }, isNarrow)
                )
                .ToList();
            trials.RemoveAll(trial =>
                trial.Format.Companding < Companding.NearInstantaneous && (trial.Share == 0 || !HasDetail(window))
            );

            if (trials.Max(trial => trial.Share) is > 0.5 and double best)
            {
                // A steady stream can pass for A-law by chance, but has no frames then, and is loud.
                return trials
                    .Where(trial => trial.Share > 0.7 * best)
                    .MinBy(trial => (trial.Format.Companding < Companding.NearInstantaneous, trial.Level))
                    .Format;
            }
        }

        return null;
    }

    /// <summary>Runs of one byte, or of two in turn, fill many files and may have the right parity.</summary>
    private static bool HasDetail(byte[] window) =>
        Enumerable.Range(2, Math.Max(0, window.Length - 2)).Count(i => window[i] != window[i - 2])
        > window.Count(value => value != byte.MaxValue) / 2;

    private static (ProgrammeFormat Format, double Share, double Level) Try(
        byte[] window,
        ProgrammeFormat format,
        bool? isNarrow
    )
    {
        var received = new Received();
        byte[] bytes = window;
        if (format.IsStereo)
        {
            bool isFirstIdle = StreamPair.Take(window, 0).Count(value => value == byte.MaxValue) > window.Length / 4;
            bytes = StreamPair.Take(window, isFirstIdle ? 1 : 0);
        }
        ProgrammeDecoder.NewReader(format, received).Write(bytes, isLast: true);
        float[] good =
        [
            .. received.Samples.Where(sample =>
                float.IsFinite(sample) && (format.Companding != Companding.ALawB || sample != 0.5f)
            ),
        ];
        double expected =
            bytes.Count(value => value != byte.MaxValue)
            * 8.0
            / (format.Companding == Companding.Differential ? 10 : 12);
        format = format with
        {
            IsNarrow =
                !format.IsStereo
                && (
                    received.Flags is { } flags
                        ? flags >= 2
                        : isNarrow
                            ?? (
                                format.Companding < Companding.NearInstantaneous
                                && ALawReader.SeemNarrow([.. received.Samples])
                            )
                ),
            HasEmphasis = received.Flags is not (1 or 3),
        };
        return good.Length < LeastSamples
            ? (format, 0, 0)
            : (format, Math.Min(1, good.Length / expected), good.Average(Math.Abs));
    }
}
