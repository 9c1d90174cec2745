namespace Scanlink.H261;

/// <summary>
/// Holds a constant rate. The quantizer steers the transmitter's buffer towards a level, a picture that would overfill
/// it is coded again, stuffing keeps it from running dry, and pictures are skipped only while it is full all the same.
/// </summary>
internal sealed class RateControl(long rate, Layout layout)
{
    /// <summary>How many pictures before the end the buffer starts to empty, so that the stream ends in time.</summary>
    public const int Lookahead = 8;

    private const double Level = 1.6,
        Steering = 0.2,
        LargestStep = 1.12,
        CoarsestScale = 44;
    private const int MostTries = 4,
        SafetyBits = 64;

    private readonly ReferenceDecoder _decoder = new(rate);

    /// <summary>Bits go about as the quantizer to the power of -4/3, so this product changes slowly.</summary>
    private double _complexity;

    public double BitsPerTick => _decoder.BitsPerTick;

    /// <summary>The last picture's quantizer.</summary>
    public double Scale { get; private set; } = 12;

    public bool IsFull(long tick) => Waiting(tick) > ReferenceDecoder.BufferTicks * BitsPerTick;

    /// <summary>Codes a picture, and gives the fewest bits that it may then be left with.</summary>
    /// <param name="code">Codes it at a scale and gives its bits.</param>
    /// <param name="picture">Its ticks, and how near the end it is.</param>
    /// <param name="isIntra">Whether it is coded on its own.</param>
    public long Code(Func<double, long> code, ScheduledPicture picture, bool isIntra)
    {
        long least = Math.Max(_decoder.Carried(picture.Until) - _decoder.Total, _decoder.LeastBits + SafetyBits);
        double room = Room(picture, least, isIntra);
        double target = Target(picture, room, isIntra);
        double scale = Scale;
        if (!isIntra && _complexity != 0)
        {
            scale = Math.Clamp(_complexity / Effect(target), Scale / LargestStep, Scale * LargestStep);
        }

        scale = Math.Clamp(scale, 1, CoarsestScale);
        long bits = code(scale);
        for (int tries = 1; tries < MostTries; tries++)
        {
            double coarsest = isIntra ? CoarsestScale : Coarsest(picture, bits - room);
            bool isTooLarge = bits > room && scale < coarsest;
            bool isTooSmall = tries < MostTries - 1 && scale > 1 && bits < 0.7 * (isIntra ? target : least);
            if (!isTooLarge && !isTooSmall)
            {
                break;
            }

            // Near the end of a short stream there may be less than no room.
            double floor = isIntra ? Math.Max(least, target) : least;
            double excess = bits / Math.Max(bits > room ? (target + room) / 2 : floor, 1);
            scale = Math.Clamp(scale * Math.Max(isIntra ? excess : Effect(excess), 0.4), 1, coarsest);
            bits = code(scale);
        }

        Learn(scale, bits, isIntra);
        return least;
    }

    public void Add(long bits) => _decoder.Add(bits);

    /// <summary>To the power of 3/4, by square roots, which are the same on every processor.</summary>
    private static double Effect(double bits) => Math.Sqrt(bits * Math.Sqrt(bits));

    /// <summary>
    /// Past the quantizer's end a picture only gets emptier. That beats a stream that runs over, and up to a point a
    /// long freeze; but a change of scene that is left out has only to be sent later.
    /// </summary>
    private double Coarsest(ScheduledPicture picture, double excessBits)
    {
        if (excessBits > 0 && picture.Remaining is not null)
        {
            return 20 * CoarsestScale;
        }

        return excessBits > Lookahead * BitsPerTick ? 4 * CoarsestScale : CoarsestScale;
    }

    private double Share(ScheduledPicture picture) => (picture.Until - picture.From) * BitsPerTick;

    /// <summary>The most bits that a picture should have.</summary>
    private double Room(ScheduledPicture picture, long least, bool isIntra)
    {
        double share = Share(picture);
        int ticks = Math.Min(picture.Remaining - 1 ?? int.MaxValue, ReferenceDecoder.BufferTicks);
        double room = Math.Max(share - Waiting(picture.From) + (ticks * BitsPerTick), least);
        if (picture.Remaining is not null)
        {
            room += Math.Min(share / 2, _decoder.Total / 1000.0);
        }
        else if (isIntra)
        {
            // A first picture is worth some skipped pictures after it, where the rate is too low for it otherwise.
            room = Math.Max(room, 110.0 * layout.Columns * layout.Rows);
        }

        return Math.Min(room, layout.MostPictureBits - H261Words.Stuffing.Length);
    }

    private double Target(ScheduledPicture picture, double room, bool isIntra)
    {
        double share = Share(picture);
        double waiting = Waiting(picture.From);
        double steer = picture.Remaining is { } count
            ? -waiting / Math.Max(count - 2, 1)
            : ((Level * BitsPerTick) - waiting) * Steering;
        return Math.Clamp(isIntra ? 0.85 * room : share + steer, share / 8, Math.Max(0.9 * room, share / 8));
    }

    private void Learn(double scale, long bits, bool isIntra)
    {
        Scale = Math.Min(scale, CoarsestScale);
        if (isIntra || scale > CoarsestScale)
        {
            _complexity = 0;
            return;
        }

        double complexity = scale * Effect(bits);
        _complexity = _complexity == 0 ? complexity : (_complexity + complexity) / 2;
    }

    private double Waiting(long tick) => _decoder.Total - _decoder.Carried(tick);
}
