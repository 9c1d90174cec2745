namespace Scanlink.H261;

/// <summary>
/// Holds a constant rate. The quantizer steers the transmitter's buffer towards a level, a picture that would overfill it is
/// coded again, stuffing keeps it from running dry, and pictures are skipped only while it is full all the same.
/// </summary>
internal sealed class RateControl(long rate, Layout layout)
{
    /// <summary>How many pictures before the end the buffer starts to be emptied, so that the stream is as long as its source.</summary>
    public const int Lookahead = 8;

    private const double Level = 1.6,
        Steering = 0.2,
        LargestStep = 1.12,
        CoarsestScale = 44;
    private const int MostTries = 4;

    private readonly ReferenceDecoder _decoder = new(rate);

    /// <summary>Bits go about as the quantizer to the power of -4/3, so this product stays much the same from picture to picture.</summary>
    private double _complexity,
        _scale = 12;

    public double BitsPerTick => _decoder.BitsPerTick;

    public bool IsFull(long tick) => Waiting(tick) > ReferenceDecoder.BufferTicks * BitsPerTick;

    /// <summary>Codes a picture that lasts from one tick to another, and gives the fewest bits that it may then be left with.</summary>
    /// <param name="code">Codes it at a scale and gives its bits.</param>
    /// <param name="from">Its tick.</param>
    /// <param name="until">That of the next.</param>
    /// <param name="remaining">The pictures from this one to the end, if that is in sight.</param>
    /// <param name="isIntra">Whether it is coded on its own.</param>
    public long Code(Func<double, long> code, long from, long until, int? remaining, bool isIntra)
    {
        const int SafetyBits = 64;
        double share = (until - from) * BitsPerTick,
            waiting = Waiting(from),
            most = layout.MostPictureBits - H261Words.Stuffing.Length;
        long least = Math.Max(_decoder.Carried(until) - _decoder.Total, _decoder.LeastBits + SafetyBits);
        double target =
            share
            + (
                remaining is { } count
                    ? -waiting / Math.Max(count - 2, 1)
                    : ((Level * BitsPerTick) - waiting) * Steering
            );
        double room = Math.Max(
            share - waiting + (Math.Min(remaining - 1 ?? int.MaxValue, ReferenceDecoder.BufferTicks) * BitsPerTick),
            least
        );
        room += remaining is null ? 0 : Math.Min(share / 2, _decoder.Total / 1000.0);

        // A first picture is worth some skipped pictures after it, where the rate is too low for it otherwise.
        room = Math.Min(
            isIntra && remaining is null ? Math.Max(room, 110.0 * layout.Columns * layout.Rows) : room,
            most
        );
        target = Math.Clamp(isIntra ? 0.85 * room : target, share / 8, Math.Max(0.9 * room, share / 8));
        double scale =
            isIntra || _complexity == 0
                ? _scale
                : Math.Clamp(_complexity / Effect(target), _scale / LargestStep, _scale * LargestStep);
        long bits = code(scale = Math.Clamp(scale, 1, CoarsestScale));
        for (
            int tries = 1;
            tries < MostTries
                && (
                    (bits > room && scale < Coarsest())
                    || (tries < MostTries - 1 && scale > 1 && bits < 0.7 * (isIntra ? target : least))
                );
            tries++
        )
        {
            // Near the end of a short stream there may be less than no room.
            double aim = bits > room ? Math.Max((target + room) / 2, 1) : Math.Max(least, isIntra ? target : 0),
                change = Effect(bits / aim);
            bits = code(
                scale = Math.Clamp(
                    scale * Math.Max(isIntra ? bits / aim : change, 0.4),
                    1,
                    bits > room ? Coarsest() : CoarsestScale
                )
            );
        }

        _complexity =
            isIntra || scale > CoarsestScale ? 0
            : _complexity == 0 ? scale * Effect(bits)
            : (_complexity + (scale * Effect(bits))) / 2;
        _scale = Math.Min(scale, CoarsestScale);
        return least;

        // Past the quantizer's end a picture only gets emptier, which is still better than a long freeze or a stream that runs over.
        double Coarsest() =>
            !isIntra && (remaining is not null || bits > room + (Lookahead * BitsPerTick))
                ? 20 * CoarsestScale
                : CoarsestScale;
    }

    public void Add(long bits) => _decoder.Add(bits);

    /// <summary>To the power of 3/4, by square roots, which are the same on every processor.</summary>
    private static double Effect(double bits) => Math.Sqrt(bits * Math.Sqrt(bits));

    private double Waiting(long tick) => _decoder.Total - _decoder.Carried(tick);
}
