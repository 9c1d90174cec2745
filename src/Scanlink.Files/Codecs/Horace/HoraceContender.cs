using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// HORACE, with the width and skipping that its encoder picks for the rate, or with narrower pages twice as often,
/// which suits movement.
/// </summary>
internal sealed class HoraceContender() : Contender("horace", "HORACE", 300, 44_736_000)
{
    /// <summary>The receiver is wired for its link, so noise cannot pass for another form of recording.</summary>
    private static readonly HoraceDecoderOptions Receiver = new()
    {
        Link = new()
        {
            IsRandomized = false,
            Code = LineCode.NrzL,
            IsInverted = false,
            Packing = Packing.MsbFirst,
        },
    };

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        var usual = new HoraceEncoder(sample.Format, new HoraceEncoderOptions { Rate = rate });
        yield return Encode(sample, usual, rate, stop);

        // Less skipping than one page for each of the sample's pictures would only send them twice.
        int least = Math.Max(1, (int)((usual.FieldRate.Value / sample.Clock.Value) + 0.01)),
            ratio = usual.Parameters.Skipping.Ratio;
        if (ratio > least && WithSkipping(sample, rate, (ratio + (2 * least) - 1) / (2 * least) * least) is { } faster)
        {
            yield return Encode(sample, faster, rate, stop);
        }
    }

    /// <summary>Null if no width fits the rate.</summary>
    private static HoraceEncoder? WithSkipping(Sample sample, long rate, int ratio)
    {
        try
        {
            return new HoraceEncoder(
                sample.Format,
                new HoraceEncoderOptions { Rate = rate, Skipping = new Skipping(ratio) }
            );
        }
        catch (ScanlinkException)
        {
            return null;
        }
    }

    private static Transmission Encode(Sample sample, HoraceEncoder encoder, long rate, CancellationToken stop)
    {
        using var stream = new MemoryStream();
        encoder.Encode(new Camera(sample, sample.Format.Rate, stop), stream);
        HoraceParameters page = encoder.Parameters;
        var fieldRate = encoder.FieldRate;
        var clock = sample.Clock;

        // With variable skipping the next page is taken when the link is free, so a page lasts as long as it takes to
        // send.
        double seconds = page.Skipping.IsVariable
            ? (double)encoder.Bits / rate
            : encoder.Pages * page.Skipping.Ratio / fieldRate.Value;
        string skipping = page.Skipping switch
        {
            _ when sample.IsStill => "sent once",
            { IsVariable: true } => "variable skipping",
            { Ratio: 1 } => "every field",
            _ => $"one field in {page.Skipping.Ratio}",
        };
        return new Transmission(
            Transmission.Written(stream),
            seconds,
            $"{page.Width} x {page.Lines} grey, {skipping}",
            (reception, screen) =>
                new HoraceDecoder(Receiver).Decode(
                    reception,
                    decoded =>
                    {
                        screen.Show(
                            decoded.Picture,
                            reception.TimeOf(decoded.BitOffset),
                            (long)((decoded.Field * clock.Value / fieldRate.Value) + 1e-6)
                        );
                        return true;
                    },
                    threads: 1
                )
        );
    }
}
