using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// The chance that an encoder sends each code of one mode, given a guess at the pixel. The true pixel lies around the
/// guess with heavy tails, and the encoder takes the jump that comes nearest to it. A line that has just missed its
/// guess is likely to miss it in the same way again. How unsure a guess is, is its grade: the mean squared error
/// doubles from each to the next.
/// </summary>
internal sealed unsafe class CodeModel
{
    /// <summary>A grade above all others, from which nothing strays.</summary>
    public const int NoGrade = GradesTabled - 1;

    private const int Codes = 8,
        Grades = 12,
        GradesTabled = 32;

    /// <summary>Wanted steps are tabled in quarters of a level, from minus this many.</summary>
    private const int MostStep = 256;

    private const int HalfLength = 2 * MostStep * Codes,
        GradeLength = 2 * HalfLength;

    /// <summary>A small share of pixels lies in a far wider spread, and no code is ever ruled out.</summary>
    private const double WideShare = 0.0235,
        WideSpread = 11.4,
        LeastChance = 0.0058;

    /// <summary>
    /// The guess is wrong in much the same way at neighbouring pixels, so each counts for about half.
    /// </summary>
    private const double Temper = 0.556;

    /// <summary>
    /// The bits that a pixel costs for each grade by which its miss is beyond its guess's, past the first few.
    /// </summary>
    private const float StrayingCost = 0.136f;

    private const int FreeStraying = 2,
        MostStraying = 6;

    private static readonly CodeModel?[] Made = new CodeModel?[16];

    private readonly AlignedBuffer _chances = new(Spreads.Length * GradeLength * sizeof(float));
    private readonly AlignedBuffer _next = new(128 * Codes * Codes * sizeof(ushort));
    private readonly AlignedBuffer _byGrade = new(5 * GradesTabled * sizeof(int));
    private readonly float* _table,
        _straying;
    private readonly int* _lastShares,
        _driftShares,
        _middles;

    private CodeModel(LineMode mode, HoraceDialect dialect)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode, dialect);
        Next = (ushort*)_next.Pointer;
        for (int i = 0; i < 128 * Codes * Codes; i++)
        {
            int code = mode.IsTwoBit() ? i % jumps.Length : Kernel.CodeOf(CodeOf(i), i % Codes);
            Next[i] = (ushort)CoderOf(Kernel.Step(jumps, ValueOf(i), code), code);
        }

        _table = (float*)_chances.Pointer;
        _lastShares = (int*)_byGrade.Pointer;
        _driftShares = _lastShares + GradesTabled;
        _middles = _driftShares + GradesTabled;
        SurpriseWeights = _middles + GradesTabled;
        _straying = (float*)SurpriseWeights + GradesTabled;
        for (int grade = 0; grade < GradesTabled; grade++)
        {
            int known = Math.Min(grade, Grades - 1);
            _lastShares[grade] = LastShares[known];
            _driftShares[grade] = DriftShares[known];
            _middles[grade] = (Math.Min(grade, Spreads.Length - 1) * GradeLength) + (MostStep * Codes);
            SurpriseWeights[grade] = (int)(2048 / (0.58f + (float)Math.Pow(2, 0.56f * (grade - 1))));
            _straying[grade] = (float)Math.Pow(2, -StrayingCost * Math.Clamp(grade - FreeStraying, 0, MostStraying));
        }

        // Steps are wider apart on these lines, and the guess is of lines that are not like them.
        float widening = mode.IsSubsampled() ? 1.3f : 1;
        widening *= mode.IsTwoBit() ? 1.5f : 1;
        for (int grade = 0; grade < Spreads.Length; grade++)
        {
            Tabulate(jumps, widening * Spreads[grade], _table + (grade * GradeLength));
        }
    }

    /// <summary>
    /// A coder's state is its value and last code. This has the next state at each state plus a symbol.
    /// </summary>
    public ushort* Next { get; }

    /// <summary>For each grade, how much a miss is to surprise a <see cref="DivergenceDetector"/>.</summary>
    public int* SurpriseWeights { get; }

    /// <summary>For each grade, the 256ths of the last pixel's miss that the next is likely to have too.</summary>
    private static ReadOnlySpan<int> LastShares => [52, 46, 40, 35, 49, 63, 78, 103, 128, 152, 152, 256];

    /// <summary>The same of the drift.</summary>
    private static ReadOnlySpan<int> DriftShares => [126, 97, 65, 32, 56, 77, 93, 61, 35, 16, 16, 0];

    /// <summary>The scale, in 7-bit levels, of what is left. The last is that of all higher grades.</summary>
    private static ReadOnlySpan<float> Spreads => [0.115f, 0.184f, 0.3f, 0.5f, 0.85f, 1.43f, 2.44f, 3.5f];

    public static CodeModel Of(LineMode mode, HoraceDialect dialect) =>
        Made[(int)mode + (dialect.SwapsTwoBitCodes ? 8 : 0)] ??= new CodeModel(mode, dialect);

    public static int CoderOf(int value, int code) => (value << 6) | (code << 3);

    public static int ValueOf(int coder) => coder >> 6;

    public static int CodeOf(int coder) => (coder >> 3) & 7;

    public static byte PixelOf(int coder) => Kernel.ToEightBits(coder >> 6);

    /// <param name="variance">At least 32, in the units of <see cref="LinePrior.Variances"/>.</param>
    public static int GradeOf(int variance) => 26 - BitOperations.LeadingZeroCount((uint)variance);

    /// <summary>A running mean of how far a line has lain from its guess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int NextDrift(int drift, int miss) => drift + ((miss - drift + 4) >> 3);

    /// <summary>
    /// The chance of each code after a 7-bit value that lay <paramref name="miss"/> from its own guess.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float* Chances(int guess, int variance, int value, int miss, int drift)
    {
        int change = miss - drift;
        variance += (miss * miss) >> 2;
        nint carry = GradeOf(variance + (drift * drift));
        nint grade = GradeOf(variance + ((change * change) >> 2));
        int wanted =
            guess - (value * LinePrior.Scale) + (((_lastShares[carry] * miss) + (_driftShares[carry] * drift)) >> 8);
        int quarter = wanted >> 2;
        if ((uint)(quarter + MostStep) >= 2 * MostStep)
        {
            quarter = quarter < 0 ? -MostStep : MostStep - 1;
        }

        // The maximum jump falls in the upper half of the scale.
        return _table + (_middles[grade] + ((value >> 6) * HalfLength) + (quarter * Codes));
    }

    /// <summary>
    /// A miss that is carried on costs little at each step, so this makes a long, gross one unlikely.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float ChanceOfStraying(int grade, int miss) =>
        _straying[Branchless.Max(0, GradeOf((miss * miss) | 32) - grade)];

    private static void Tabulate(ReadOnlySpan<sbyte> jumps, float spread, float* table)
    {
        Span<int> steps = stackalloc int[jumps.Length];
        for (int half = 0; half < 2; half++)
        {
            for (int code = 0; code < jumps.Length; code++)
            {
                steps[code] = code == Kernel.MaximumJump && half == 1 ? -jumps[code] : jumps[code];
            }

            for (int code = 0; code < jumps.Length; code++)
            {
                var (from, to) = Interval(steps, steps[code]);
                for (int quarter = -MostStep; quarter < MostStep; quarter++)
                {
                    double wanted = (quarter + 0.5) / 4;
                    double narrow = Between(from - wanted, to - wanted, spread);
                    double wide = Between(from - wanted, to - wanted, WideSpread * spread);
                    double chance = narrow + (WideShare * (wide - narrow)) + LeastChance;
                    table[(half * HalfLength) + ((quarter + MostStep) * Codes) + code] = (float)
                        Math.Pow(chance, Temper);
                }
            }
        }
    }

    /// <summary>The wanted steps for which a step is the nearest; of two as near, the smaller is taken.</summary>
    private static (double From, double To) Interval(ReadOnlySpan<int> steps, int step)
    {
        double from = -1e4;
        double to = 1e4;
        foreach (int other in steps)
        {
            int sum = step + other;
            double border = Math.Sign(sum) * ((Math.Abs(sum) / 2) + 0.5);
            from = other < step ? Math.Max(from, border) : from;
            to = other > step ? Math.Min(to, border) : to;
        }

        return (from, to);
    }

    /// <summary>
    /// The share of Student's distribution, with four degrees of freedom, that lies between two points.
    /// </summary>
    private static double Between(double from, double to, double spread)
    {
        return FromMiddle(to / spread) - FromMiddle(from / spread);

        static double FromMiddle(double t)
        {
            double u = t / Math.Sqrt(4 + (t * t));
            return (0.75 * u) - (0.25 * u * u * u);
        }
    }
}
