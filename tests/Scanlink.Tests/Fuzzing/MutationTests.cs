namespace Scanlink.Tests;

/// <summary>A quick pass of what <c>tests/fuzz.sh</c> does at length.</summary>
public sealed class MutationTests
{
    private const int Mutants = 160;
    private const int CostlyMutants = 40;

    private static readonly byte[] Extremes = [0, 1, 0x7F, 0x80, 0xFF, (byte)'0', (byte)'9', (byte)'-'];

    public static TheoryData<string> Targets => [.. FuzzTarget.All.Select(target => target.Name)];

    [Theory]
    [MemberData(nameof(Targets))]
    public void A_parser_takes_its_seeds_and_survives_their_mutants(string name)
    {
        FuzzTarget target = FuzzTarget.Named(name);
        List<byte[]> seeds = target.MakeSeeds();
        Assert.Contains(seeds, target.Run);
        var random = new Random(210);
        int count = name is "search" or "repairs" or "stills" ? CostlyMutants : Mutants;
        for (int i = 0; i < count; i++)
        {
            byte[] mutant = Mutate(seeds[i % seeds.Count], random);
            Exception failure = Record.Exception(() => target.Run(mutant));
            Assert.True(failure is null, $"mutant {i}: {failure}");
        }
    }

    /// <summary>Headers come first, so places near the start are chosen more often.</summary>
    private static byte[] Mutate(byte[] seed, Random random)
    {
        List<byte> bytes = [.. seed];
        for (int changes = 1 << random.Next(5); changes > 0 && bytes.Count > 0; changes--)
        {
            int at = (int)(bytes.Count * Math.Pow(random.NextDouble(), random.Next(1, 4)));
            int length = Math.Min(bytes.Count - at, 1 << random.Next(10));
            switch (random.Next(8))
            {
                case 0:
                    bytes.RemoveRange(at, length);
                    break;
                case 1:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case 2 or 3 or 4:
                    bytes[at] = Extremes[random.Next(Extremes.Length)];
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. bytes];
    }
}
