using System.Numerics;

namespace Scanlink.H261;

/// <summary>What this stream's encoder tends to send. It starts from what the lengths of the codes imply.</summary>
internal sealed class EncoderStatistics
{
    /// <summary>The mode after the ten of table 2.</summary>
    public const int Skipped = 10;

    public const int MostPadding = 8;

    /// <summary>How likely one part of a vector is to lie each distance from that of a neighbour.</summary>
    private static readonly float[] Nearness =
    [
        .. Enumerable.Range(0, 32).Select(distance => distance == 0 ? 0.58f : 0.14f / MathF.Pow(distance, 1.9f)),
    ];

    /// <summary>By the kinds of the macroblocks to the left, above and in the picture before.</summary>
    public SymbolModel Modes { get; } = new(64, [.. H261Codes.Types.Select(row => Share(row.Code)), 0.5f]);

    /// <summary>The same in a picture that is all intra.</summary>
    public SymbolModel IntraModes { get; } = new(1, [1, 0.1f, .. Enumerable.Repeat(1e-4f, 9)]);

    /// <summary>By the row of table 2.</summary>
    public SymbolModel Patterns { get; } =
        new(H261Codes.Types.Length, [1e-6f, .. H261Codes.Patterns.Order().Select(row => Share(row.Code))]);

    /// <summary>By <see cref="CoefficientContext"/>.</summary>
    public SymbolModel InterCoefficients { get; } = CoefficientModel();

    public SymbolModel IntraCoefficients { get; } = CoefficientModel();

    /// <summary>The <see cref="Size"/> of the step to an intra d.c. level from the one before, by block.</summary>
    public SymbolModel Levels { get; } = new(6, [2, 3, 4, 4, 4, 3, 2, 1, 0.2f], [1, 2, 4, 8, 16, 32, 64, 128, 128]);

    /// <summary>The <see cref="Size"/> of a change of quantizer, for GQUANT and for MQUANT.</summary>
    public SymbolModel Quantizers { get; } = new(2, [16, 6, 3, 1, 0.3f, 0.1f], [1, 2, 4, 6, 10, 12]);

    /// <summary>The zeros after a group, by whether it ends a picture.</summary>
    public SymbolModel Padding { get; } = new(2, [4, 1, 1, 1, 1, 1, 1, 1, 1]);

    /// <summary>The <see cref="Size"/> of a block's count of coefficients, by the detail in its prediction.</summary>
    public SymbolModel Counts { get; } = new(32, [8, 4, 4, 2, 1, 0.5f, 0.2f, 0.1f]);

    /// <summary>The number of bits in a magnitude.</summary>
    public static int Size(int value) => 32 - BitOperations.LeadingZeroCount((uint)Math.Abs(value));

    /// <summary>One of 24, by how far a block has got and how large its last coefficient was.</summary>
    public static int CoefficientContext(int next, int lastLevel) =>
        (3 * Size(next)) + Math.Min(Size(lastLevel >> 1), 2);

    /// <summary>A vector is mostly near that of a neighbour, or near none.</summary>
    public static float VectorCost(MotionVector vector, MotionVector left, MotionVector above, MotionVector before)
    {
        float share = (0.36f * Near(left)) + (0.3f * Near(above)) + (0.24f * Near(before)) + (0.1f * Near(default));
        return -MathF.Log(share + 2e-5f);

        float Near(MotionVector other) =>
            Nearness[Math.Abs(vector.X - other.X)] * Nearness[Math.Abs(vector.Y - other.Y)];
    }

    public SymbolModel Coefficients(bool isIntra) => isIntra ? IntraCoefficients : InterCoefficients;

    public void Update() => Array.ForEach(Models(), model => model.Update());

    public void Visit(Action<Span<byte>> visit) => Array.ForEach(Models(), model => model.Visit(visit));

    private SymbolModel[] Models() =>
        [Modes, IntraModes, Patterns, InterCoefficients, IntraCoefficients, Levels, Quantizers, Padding, Counts];

    private static float Share(string code) => 1f / (1 << code.Length);

    private static SymbolModel CoefficientModel()
    {
        var prior = new float[TrialCodes.Symbols];
        var members = new float[TrialCodes.Symbols];
        for (int symbol = 0; symbol < TrialCodes.EndOfBlock; symbol++)
        {
            prior[symbol] = Share(H261Codes.Coefficients[symbol].Code);
            members[symbol] = 2;
        }

        prior[TrialCodes.EndOfBlock] = Share(H261Codes.EndOfBlock);
        members[TrialCodes.EndOfBlock] = 1;
        for (int run = 0; run < 64; run++)
        {
            for (int level = 1; level < 128; level++)
            {
                int symbol = TrialCodes.EscapeSymbol(run, level);
                prior[symbol] +=
                    symbol == TrialCodes.NeedlessEscape ? 1e-6f : 0.05f / (level * level * (run + 1) * (run + level));
                members[symbol] += 2;
            }
        }

        // Two classes of escape have no members, since the table has all their codes.
        return new SymbolModel(
            24,
            [.. prior.Select(share => share + 1e-7f)],
            [.. members.Select(count => Math.Max(count, 1))]
        );
    }
}
