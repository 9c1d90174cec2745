namespace Scanlink.H120;

/// <summary>
/// One step of the encoder's coarseness. It sets a price on a bit, in squared error, and gives each prediction error
/// the level that costs least at that price.
/// </summary>
internal sealed class LevelTable
{
    public const int Coarsest = 56;

    /// <summary>A part of the table has the errors from -256 to 255.</summary>
    public const int PartLength = 512,
        AfterNonZero = PartLength,
        Colour = 2 * PartLength;

    private const double FinestPrice = 0.08,
        StepsPerOctave = 4;

    /// <summary>The shares of a run's code that are charged to the pel that ends the run, and to its first.</summary>
    private const double RunEndBits = 3,
        RunStartBits = 2;

    /// <summary>Colour's signal is smaller than luminance's, and each sample covers more of the picture.</summary>
    private const double ColourPrice = 0.3;

    /// <summary>The prices from which Q1, Q2 and Q3 are used.</summary>
    private static readonly double[] QuantizerPrices = [0.45, 2.5, 6];

    private static readonly LevelTable?[] Made = new LevelTable[Coarsest + 1];

    private LevelTable() { }

    private LevelTable(int step)
    {
        Price = FinestPrice * Math.Pow(2, step / StepsPerOctave);
        Quantizer = QuantizerPrices.Count(least => Price >= least);
        Fill(0, Price, 0, RunEndBits);
        Fill(AfterNonZero, Price, RunStartBits, 0);
        Fill(Colour, ColourPrice * Price, 0, RunEndBits);
        Fill(Colour + AfterNonZero, ColourPrice * Price, RunStartBits, 0);
        LumaDeadZone = DeadZone(0);
        ColourDeadZone = DeadZone(Colour);
    }

    /// <summary>The stop mode (3.6.2.10), in which every level is zero.</summary>
    public static LevelTable Stop { get; } = new();

    public double Price { get; }

    public int Quantizer { get; }

    /// <summary>The largest error that does not end a run.</summary>
    public byte LumaDeadZone { get; } = byte.MaxValue;

    public byte ColourDeadZone { get; } = byte.MaxValue;

    /// <summary>Four parts: luminance after a zero and after another level, and colour likewise.</summary>
    public sbyte[] Levels { get; } = new sbyte[4 * PartLength];

    public static LevelTable Of(int step) => Made[step] ??= new LevelTable(step);

    private byte DeadZone(int part) => (byte)Levels.AsSpan(part + (PartLength / 2) + 1).IndexOfAnyExcept((sbyte)0);

    /// <summary>No level is beyond the nearest, so the loop stays within 8 bits (3.6.2.8).</summary>
    private void Fill(int part, double price, double zeroBits, double extraBits)
    {
        int[] sizes = Quantizers.Sizes[Quantizer];
        for (int error = 1; error < PartLength / 2; error++)
        {
            int best = 0;
            double least = (error * error) + (price * zeroBits);
            for (int level = 1; level < sizes.Length && sizes[level - 1] < error; level++)
            {
                int left = error - sizes[level];
                double cost = (left * left) + (price * (ErrorCodes.V(level).Length + extraBits));
                if (cost < least && sizes[level] - error <= error - sizes[level - 1])
                {
                    least = cost;
                    best = level;
                }
            }

            Levels[part + (PartLength / 2) + error] = (sbyte)best;
            Levels[part + (PartLength / 2) - error] = (sbyte)-best;
        }
    }
}
